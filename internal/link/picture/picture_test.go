package picture

import (
	"bytes"
	"errors"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/draw"
)

// marked is black, 48 × 32, with a white top left corner.
func marked(t *testing.T, encode func(io.Writer, image.Image) error) []byte {
	img := image.NewGray(image.Rect(0, 0, 48, 32))
	draw.Draw(img, image.Rect(0, 0, 16, 16), image.White, image.Point{}, draw.Src)
	var out bytes.Buffer
	if err := encode(&out, img); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func encodeJPEG(w io.Writer, img image.Image) error { return jpeg.Encode(w, img, nil) }
func encodeGIF(w io.Writer, img image.Image) error  { return gif.Encode(w, img, nil) }

func bright(img image.Image, at image.Point) bool {
	red, _, _, _ := img.At(at.X, at.Y).RGBA()
	return red > 0xc000
}

func TestFormats(t *testing.T) {
	for i, encode := range []func(io.Writer, image.Image) error{encodeJPEG, encodeGIF, png.Encode, bmp.Encode} {
		data := marked(t, encode)
		if img, err := Decode(data); err != nil || !bright(img.Within(MaxSidePixels), image.Point{}) {
			t.Errorf("format %d: %v", i, err)
		}
		if _, err := Decode(data[:len(data)/2]); err == nil {
			t.Errorf("format %d: half a picture was accepted", i)
		}
	}
	if _, err := Decode([]byte("text")); !errors.Is(err, ErrFormat) {
		t.Errorf("text gave %v", err)
	}
}

func TestHugeDimensionsAreRefused(t *testing.T) {
	data := marked(t, encodeGIF)
	copy(data[6:], "\x00\x70\x00\x70")
	if _, err := Decode(data); err == nil || !strings.Contains(err.Error(), "28672 × 28672") {
		t.Errorf("got %v", err)
	}
}

func TestOrientation(t *testing.T) {
	plain := marked(t, encodeJPEG)
	// Where EXIF says that row 0, column 0 is seen, for orientations 1 to 8.
	for i, corner := range []image.Point{{0, 0}, {47, 0}, {47, 31}, {0, 31}, {0, 0}, {31, 0}, {31, 47}, {0, 47}} {
		value := string(rune(i + 1))
		for _, tiff := range []string{
			"MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00" + value + "\x00\x00",
			"II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00" + value + "\x00\x00\x00",
		} {
			img, err := Decode(slices.Concat(plain[:2], []byte("\xff\xe1\x00\x1eExif\x00\x00"+tiff), plain[2:]))
			if err != nil {
				t.Fatal(err)
			}
			if upended := img.Size().Y == 48; !bright(img.Within(48), corner) || upended != (i >= 4) {
				t.Errorf("orientation %d: bounds %v, mark not at %v", i+1, img.Size(), corner)
			}
		}
	}
}

func TestTransparencyBecomesWhite(t *testing.T) {
	data, err := Picture{pixels: image.NewNRGBA(image.Rect(0, 0, 3000, 2))}.FitJPEG(700)
	if err != nil || len(data) > 700 {
		t.Fatalf("%d bytes, %v", len(data), err)
	}
	if img, err := Decode(data); err != nil || !bright(img.Within(MaxSidePixels), image.Point{}) {
		t.Errorf("not white: %v", err)
	}
}
