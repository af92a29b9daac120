// Drawdemo draws the demo picture, the same on every run, and saves it as the
// JPEG file named by its argument.
package main

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"log"
	"os"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

const (
	width, height = 480, 320
	quality       = 68
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: drawdemo FILE.jpg")
	}
	if err := save(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func save(path string) error {
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	drawSky(picture)
	drawEarth(picture)
	drawSatellite(picture)
	if err := drawText(picture, gobold.TTF, 44, image.Pt(22, 268), color.White, "qomodem"); err != nil {
		return err
	}
	paleBlue := color.RGBA{150, 200, 255, 255}
	if err := drawText(picture, goregular.TTF, 16, image.Pt(24, 298), paleBlue, "32APSK through QO-100"); err != nil {
		return err
	}
	var file bytes.Buffer
	if err := jpeg.Encode(&file, picture, &jpeg.Options{Quality: quality}); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o666)
}

func drawText(dst *image.RGBA, ttf []byte, sizePx float64, at image.Point, ink color.Color, text string) error {
	parsed, err := opentype.Parse(ttf)
	if err != nil {
		return err
	}
	face, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: sizePx, DPI: 72})
	if err != nil {
		return err
	}
	drawer := font.Drawer{Dst: dst, Src: image.NewUniform(ink), Face: face, Dot: fixed.P(at.X, at.Y)}
	drawer.DrawString(text)
	return face.Close()
}
