package picture

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"sort"

	"golang.org/x/image/draw"
)

const (
	// Below baseQuality JPEG's blocks show, so pixels are given up instead.
	baseQuality = 60
	topQuality  = 95
	// A blank JPEG takes about a byte for 64 pixels, and a photograph one for 10.
	maxPixelsPerByte = 64
	minSidePixels    = 16
	sizeSteps        = 128
)

// FitJPEG encodes img in at most maxBytes: as large as fits at a fair quality,
// then at the best quality that fits at that size. Transparency becomes white.
func FitJPEG(img image.Image, maxBytes int) ([]byte, error) {
	flat := flatten(img)
	for longSide(flat) > 2*minSidePixels && flat.Rect.Dx()*flat.Rect.Dy()/(4*maxPixelsPerByte) > maxBytes {
		flat = halve(flat)
	}

	// Size is only nearly monotonic in scale and quality, so keep what was seen to fit.
	var best []byte
	var bestImage *image.RGBA
	fits := func(candidate *image.RGBA, quality int) bool {
		var out bytes.Buffer
		if jpeg.Encode(&out, candidate, &jpeg.Options{Quality: quality}) != nil || out.Len() > maxBytes {
			return false
		}
		best, bestImage = out.Bytes(), candidate
		return true
	}
	if !fits(flat, baseQuality) {
		smallest := min(minSidePixels, longSide(flat))
		sort.Search(sizeSteps, func(step int) bool {
			return !fits(shrink(flat, smallest+(longSide(flat)-smallest)*step/sizeSteps), baseQuality)
		})
	}
	if best == nil {
		return nil, fmt.Errorf("no picture fits in %d bytes", maxBytes)
	}
	sort.Search(topQuality-baseQuality, func(step int) bool { return !fits(bestImage, baseQuality+1+step) })
	return best, nil
}

// Preview is Decode for a display: it refuses a picture of more than maxPixels, and
// scales any other down to fit a square.
func Preview(data []byte, maxPixels, sidePixels int) (image.Image, error) {
	img, err := decode(data, maxPixels)
	if err != nil {
		return nil, err
	}
	if flat := flatten(img); longSide(flat) > sidePixels {
		return shrink(flat, sidePixels), nil
	}
	return img, nil
}

// flatten puts a picture on white.
func flatten(img image.Image) *image.RGBA {
	flat := image.NewRGBA(image.Rectangle{Max: img.Bounds().Size()})
	draw.Draw(flat, flat.Rect, image.White, image.Point{}, draw.Src)
	draw.Draw(flat, flat.Rect, img, img.Bounds().Min, draw.Over)
	return flat
}

func longSide(img *image.RGBA) int { return max(img.Rect.Dx(), img.Rect.Dy()) }

// shrink scales img so that its longer side is sidePixels. Halving first spares
// the good filter most of its time and memory.
func shrink(img *image.RGBA, sidePixels int) *image.RGBA {
	scaled := func(pixels int) int { return max(1, (pixels*sidePixels+longSide(img)/2)/longSide(img)) }
	out := image.NewRGBA(image.Rect(0, 0, scaled(img.Rect.Dx()), scaled(img.Rect.Dy())))
	for longSide(img) >= 2*sidePixels {
		img = halve(img)
	}
	draw.CatmullRom.Scale(out, out.Rect, img, img.Rect, draw.Src, nil)
	return out
}

// halve averages each square of four pixels, which is what bilinear sampling does at 2:1.
func halve(img *image.RGBA) *image.RGBA {
	out := image.NewRGBA(image.Rect(0, 0, (img.Rect.Dx()+1)/2, (img.Rect.Dy()+1)/2))
	draw.ApproxBiLinear.Scale(out, out.Rect, img, img.Rect, draw.Src, nil)
	return out
}
