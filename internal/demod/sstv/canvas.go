package sstv

import (
	"image"
	"image/draw"
	"slices"
)

// canvas holds the levels of a picture's three planes.
type canvas struct {
	mode   *mode
	planes [3][]float32
	// samples has a sample of each pixel's noise, and noise the spectrum of each row's.
	samples [3][]float32
	noise   [3][]spectrum
}

func newCanvas(m *mode) *canvas {
	c := &canvas{mode: m}
	for i := range c.planes {
		rows := m.height() / c.rowsPerRow(i)
		c.planes[i], c.noise[i] = slices.Repeat([]float32{128}, rows*m.width), make([]spectrum, rows)
		c.samples[i] = make([]float32, rows*m.width)
	}
	return c
}

// rowsPerRow is how many of the picture's rows share one of a plane.
func (c *canvas) rowsPerRow(plane int) int {
	if plane == 0 {
		return 1
	}
	return c.mode.rowsPerColour
}

// put reads line n from a reader that has loaded it. stretch is the length of the sender's second.
func (c *canvas) put(n int, r *lineReader, syncSeconds, stretch float64) {
	m := c.mode
	for _, s := range m.scans {
		if m.markerSeconds != 0 && s.plane != 0 {
			s.plane += n % 2
		}
		row := (n*m.rowsPerLine + s.row) / c.rowsPerRow(s.plane)
		levels, sample := c.planes[s.plane][row*m.width:][:m.width], c.samples[s.plane][row*m.width:][:m.width]
		r.read(levels, sample, syncSeconds+stretch*s.startSeconds, stretch*s.seconds)
		noise, pixelRateHz := spectrumOf(sample), float64(m.width)/s.seconds
		for k := range noise {
			if float64(k)*pixelRateHz/(2*patch) < r.halfHz {
				noise[k] += float32(r.clickVariance(pixelRateHz))
			}
		}
		c.noise[s.plane][row] = noise
	}
}

// denoise filters some of the picture's rows.
func (c *canvas) denoise(from, to int) {
	width := c.mode.width
	for i, plane := range c.planes {
		first, end := from/c.rowsPerRow(i)*width, to/c.rowsPerRow(i)*width
		patchBursts(plane[first:end], c.samples[i][first:end], width)
	}
	if c.mode.rgb {
		// Most detail is in the brightness. This turn is orthonormal, so noise stays as strong.
		const a, b, d = 0.57735, 0.707107, 0.408248 // 1/√3, 1/√2 and 1/√6
		c.turn([3][3]float32{{a, a, a}, {b, 0, -b}, {d, -2 * d, d}})
		defer c.turn([3][3]float32{{a, b, d}, {a, 0, -2 * d}, {a, -b, d}})
		for y := from; y < to; y++ {
			for k := range patch {
				mean := (c.noise[0][y][k] + c.noise[1][y][k] + c.noise[2][y][k]) / 3
				c.noise[0][y][k], c.noise[1][y][k], c.noise[2][y][k] = mean, mean, mean
			}
		}
	}
	for i, plane := range c.planes {
		if first, end := from/c.rowsPerRow(i), to/c.rowsPerRow(i); first < end {
			denoise(plane[first*width:], width, c.noise[i][first:end])
		}
	}
}

func (c *canvas) turn(matrix [3][3]float32) {
	for i := range c.planes[0] {
		x, y, z := c.planes[0][i], c.planes[1][i], c.planes[2][i]
		for j, row := range matrix {
			c.planes[j][i] = row[0]*x + row[1]*y + row[2]*z
		}
	}
}

func (m *mode) blank() *image.RGBA {
	picture := image.NewRGBA(image.Rect(0, 0, m.width, m.height()))
	draw.Draw(picture, picture.Rect, image.Black, image.Point{}, draw.Src)
	return picture
}

// paint puts some rows in a picture. Y, V and U are those of BT.601, with black at 16, as MMSSTV sends them.
func (c *canvas) paint(picture *image.RGBA, from, to int) {
	width := c.mode.width
	for y := from; y < to; y++ {
		colour := y / c.mode.rowsPerColour * width
		for x := range width {
			r, g, b := c.planes[0][y*width+x], c.planes[1][colour+x], c.planes[2][colour+x]
			if !c.mode.rgb {
				luma, v, u := 1.1644*(r-16), g-128, b-128
				r, g, b = luma+1.596*v, luma-0.813*v-0.392*u, luma+2.017*u
			}
			pixel := picture.Pix[y*picture.Stride+4*x:]
			pixel[0], pixel[1], pixel[2] = level(r), level(g), level(b)
		}
	}
}

func level(v float32) uint8 { return uint8(min(max(v+0.5, 0), 255)) }
