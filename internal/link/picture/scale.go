package picture

import (
	"image"
	"image/draw"
	"iter"
)

// Within returns the picture upright, on white, and scaled down if need be to fit a square.
func (p Picture) Within(sidePixels int) *image.RGBA {
	bounds := p.pixels.Bounds()
	return upright(resize(p.pixels, bounds, within(bounds.Size(), sidePixels)), p.orientation)
}

// Filling returns the picture upright, on white, cut about its middle to the shape of a size, and scaled to that.
func (p Picture) Filling(size image.Point) *image.RGBA {
	if swapsAxes(p.orientation) {
		size.X, size.Y = size.Y, size.X
	}
	bounds := p.pixels.Bounds()
	whole := bounds.Size()
	kept := image.Pt(min(whole.X, max(whole.Y*size.X/size.Y, 1)), min(whole.Y, max(whole.X*size.Y/size.X, 1)))
	part := image.Rectangle{Max: kept}.Add(bounds.Min).Add(whole.Sub(kept).Div(2))
	return upright(resize(p.pixels, part, size), p.orientation)
}

func longSide(size image.Point) int { return max(size.X, size.Y) }

// within scales a size down to fit a square.
func within(size image.Point, sidePixels int) image.Point {
	long := longSide(size)
	scaled := func(pixels int) int { return max(1, (pixels*min(sidePixels, long)+long/2)/long) }
	return image.Pt(scaled(size.X), scaled(size.Y))
}

// resize puts a part of img on white, and makes each pixel of the result the mean of the area that it covers.
// It works a row at a time: a filter that holds the whole of a photograph takes hundreds of megabytes.
func resize(img image.Image, bounds image.Rectangle, size image.Point) *image.RGBA {
	out := image.NewRGBA(image.Rectangle{Max: size})
	line := image.NewRGBA(image.Rect(0, 0, bounds.Dx(), 1))
	sums := make([]float32, len(line.Pix))
	for y := range size.Y {
		clear(sums)
		for from, share := range covered(y, size.Y, bounds.Dy()) {
			draw.Draw(line, line.Rect, img, bounds.Min.Add(image.Pt(0, from)), draw.Src)
			for i := 0; i < len(line.Pix); i += 4 {
				pixel, sum := line.Pix[i:i+4:i+4], sums[i:i+4:i+4]
				white := 0xff - pixel[3] // The colours are premultiplied.
				sum[0] += share * float32(pixel[0]+white)
				sum[1] += share * float32(pixel[1]+white)
				sum[2] += share * float32(pixel[2]+white)
			}
		}
		for x := range size.X {
			var red, green, blue float32
			for from, share := range covered(x, size.X, bounds.Dx()) {
				red, green, blue = red+share*sums[4*from], green+share*sums[4*from+1], blue+share*sums[4*from+2]
			}
			pixel := out.Pix[out.PixOffset(x, y):]
			pixel[0], pixel[1], pixel[2], pixel[3] = uint8(red+0.5), uint8(green+0.5), uint8(blue+0.5), 0xff
		}
	}
	return out
}

// covered yields the pixels of a line of sourcePixels that lie under one of a line of
// scaledPixels, each with its share of that.
func covered(index, scaledPixels, sourcePixels int) iter.Seq2[int, float32] {
	return func(yield func(int, float32) bool) {
		start, end := index*sourcePixels, (index+1)*sourcePixels
		for from := start / scaledPixels; from*scaledPixels < end; from++ {
			overlap := min(end, (from+1)*scaledPixels) - max(start, from*scaledPixels)
			if !yield(from, float32(overlap)/float32(sourcePixels)) {
				return
			}
		}
	}
}
