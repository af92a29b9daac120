package kglink

import (
	"image"
	"math"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
)

// A picture is 320 × 240 pixels, in blocks that each stand alone.
const (
	blockSide     = 2 * unitSide
	columns, rows = 20, 15
	pictureBlocks = columns * rows
	// usualScale leaves JPEG's steps as they are.
	usualScale = 10
)

var (
	pictureSize = image.Pt(columns*blockSide, rows*blockSide)
	// stepFactors has, for each scale, what the steps are multiplied by. The products are not rounded.
	stepFactors = [16]float64{.07, .08, .09, .1, .2, .3, .4, .5, .6, .8, 1, 1.2, 1.4, 1.6, 1.8, 2}
	// steps are those of ITU-T T.81, tables K.1 and K.2, row by row.
	steps = [2]samples{
		{
			16, 11, 10, 16, 24, 40, 51, 61, 12, 12, 14, 19, 26, 58, 60, 55,
			14, 13, 16, 24, 40, 57, 69, 56, 14, 17, 22, 29, 51, 87, 80, 62,
			18, 22, 37, 56, 68, 109, 103, 77, 24, 35, 55, 64, 81, 104, 113, 92,
			49, 64, 78, 87, 103, 121, 120, 101, 72, 92, 95, 98, 112, 100, 103, 99,
		},
		{
			17, 18, 24, 47, 99, 99, 99, 99, 18, 21, 26, 66, 99, 99, 99, 99,
			24, 26, 56, 99, 99, 99, 99, 99, 47, 66, 99, 99, 99, 99, 99, 99,
			99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99,
			99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99,
		},
	}
	// zigzag has the place of each coefficient in turn (T.81, figure 5).
	zigzag = [unitValues]int{
		0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25, 18, 11, 4, 5, 12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6, 7, 14, 21, 28,
		35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47,
		55, 62, 63,
	}
	forwardDCT, inverseDCT = dctMatrices()
)

// samples are the values of a unit, or its coefficients, row by row.
type samples [unitValues]float64

// dctMatrices returns the orthonormal DCT-II of T.81, A.3.3, and its transpose.
func dctMatrices() (forward, inverse *samples) {
	forward, inverse = &samples{}, &samples{}
	for k := range unitSide {
		for n := range unitSide {
			value := math.Cos(float64((2*n+1)*k)*math.Pi/(2*unitSide)) / 2
			if k == 0 {
				value /= math.Sqrt2
			}
			forward[k*unitSide+n], inverse[n*unitSide+k] = value, value
		}
	}
	return forward, inverse
}

// transform applies a matrix to the rows, and then to the columns. Each pass transposes.
func (s *samples) transform(matrix *samples) {
	for range 2 {
		var out samples
		for i, value := range s {
			if value == 0 {
				continue // Most coefficients are.
			}
			for k := range unitSide {
				out[k*unitSide+i/unitSide] += value * matrix[k*unitSide+i%unitSide]
			}
		}
		*s = out
	}
}

// placesOf returns where a block's pixel lies in the units of luminance, and in those of colour.
func placesOf(x, y int) (unit, luma, colour int) {
	return y/unitSide*2 + x/unitSide, y%unitSide*unitSide + x%unitSide, y/2*unitSide + x/2
}

// encodeBlock returns the frame of a block. The colour equations are JFIF's, but with red and blue exchanged.
func encodeBlock(img *image.RGBA, column, row, scale int) kgstv.Frame {
	var units [blockUnits]samples
	for y := range blockSide {
		for x := range blockSide {
			pixel := img.RGBAAt(column*blockSide+x, row*blockSide+y)
			r, g, b := float64(pixel.R), float64(pixel.G), float64(pixel.B)
			unit, luma, colour := placesOf(x, y)
			units[unit][luma] = 0.114*r + 0.587*g + 0.299*b - 128
			units[lumaUnits][colour] += (0.5*r - 0.331264*g - 0.168736*b) / 4
			units[lumaUnits+1][colour] += (-0.081312*r - 0.418688*g + 0.5*b) / 4
		}
	}
	var l levels
	for unit := range units {
		units[unit].transform(forwardDCT)
		for i, place := range zigzag {
			l[unit][i] = int(math.Round(units[unit][place] / (steps[tableOf(unit)][place] * stepFactors[scale])))
		}
	}
	f := kgstv.Frame{Command: kgstv.Block, X: column, Y: row, Scale: scale}
	f.Data, f.Bits = l.encode()
	return f
}

// placeOf returns the number of the block that a frame names, and false if a picture has no such block.
func placeOf(f kgstv.Frame) (int, bool) { return f.Y*columns + f.X, f.X < columns && f.Y < rows }

// soundBlock reports whether a frame holds a block that can be drawn.
func soundBlock(f kgstv.Frame) bool {
	_, inside := placeOf(f)
	_, whole := parseLevels(f.Data, f.Bits)
	return inside && whole
}

// drawBlock draws a sound one. It drops the fractions, as the original program does.
func drawBlock(img *image.RGBA, f kgstv.Frame) {
	l, _ := parseLevels(f.Data, f.Bits)
	var units [blockUnits]samples
	for unit := range units {
		for i, place := range zigzag {
			units[unit][place] = float64(l[unit][i]) * steps[tableOf(unit)][place] * stepFactors[f.Scale]
		}
		units[unit].transform(inverseDCT)
	}
	// A whole number must not lose 1 to the rounding of the transform.
	limit := func(value float64) uint8 { return uint8(min(max(int(value+1e-6), 0), 255)) }
	for y := range blockSide {
		for x := range blockSide {
			unit, luma, colour := placesOf(x, y)
			grey, p, q := units[unit][luma]+128, units[lumaUnits][colour], units[lumaUnits+1][colour]
			pixel := img.Pix[img.PixOffset(f.X*blockSide+x, f.Y*blockSide+y):]
			pixel[0], pixel[1], pixel[2] = limit(grey+1.772*p), limit(grey-0.344136*p-0.714136*q), limit(grey+1.402*q)
		}
	}
}

// blocks are the frames of a picture, by rows. One that is missing has no bits.
type blocks [pictureBlocks]kgstv.Frame

// draw returns the picture, black where it lacks a block.
func (b *blocks) draw() *image.RGBA {
	img := image.NewRGBA(image.Rectangle{Max: pictureSize})
	for alpha := 3; alpha < len(img.Pix); alpha += 4 {
		img.Pix[alpha] = 0xff
	}
	for _, f := range b {
		if f.Bits > 0 {
			drawBlock(img, f)
		}
	}
	return img
}
