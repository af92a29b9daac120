package gui

import (
	"image"
	"image/color"

	"fyne.io/fyne/v2/canvas"
	"gonum.org/v1/plot/palette/moreland"

	"github.com/qomodem/qomodem/internal/view/scope"
)

// The pictures have a fixed size, and the graphics card scales them.
const spectrumRows = 110

// heat maps a level to a colour whose lightness rises evenly (K. Moreland, "Why we
// use bad color maps and what you can do about it", 2016).
var heat = func() (table [256]color.NRGBA) {
	colours, err := moreland.NewLuminance([]color.Color{
		colourScreen,
		color.NRGBA{0x14, 0x2b, 0x5c, 0xff},
		color.NRGBA{0x1f, 0x6f, 0x9c, 0xff},
		color.NRGBA{0x3f, 0xb8, 0xa6, 0xff},
		color.NRGBA{0xe4, 0xe0, 0x6c, 0xff},
		color.NRGBA{0xff, 0xfb, 0xe8, 0xff},
	})
	if err != nil {
		panic(err) // The colours above do not rise in lightness.
	}
	colours.SetMax(1)
	for i, c := range colours.Palette(len(table)).Colors() {
		table[i], _ = color.NRGBAModel.Convert(c).(color.NRGBA)
	}
	return table
}()

// bitmap is a picture that is drawn pixel by pixel.
type bitmap struct {
	*image.RGBA
	object *canvas.Image
}

func newBitmap(width, height int) bitmap {
	b := bitmap{RGBA: image.NewRGBA(image.Rect(0, 0, width, height))}
	b.object = canvas.NewImageFromImage(b.RGBA)
	b.object.ScaleMode = canvas.ImageScaleFastest // The other modes scale on the CPU.
	b.clear()
	return b
}

func (b bitmap) put(x, y int, c color.NRGBA) {
	pixel := b.Pix[y*b.Stride+4*x:][:4]
	pixel[0], pixel[1], pixel[2], pixel[3] = c.R, c.G, c.B, 0xff
}

func (b bitmap) clear() {
	b.put(0, 0, colourScreen)
	for filled := 4; filled < len(b.Pix); filled *= 2 {
		copy(b.Pix[filled:], b.Pix[:filled])
	}
}

// blend returns the colour a share of the way from one to another.
func blend(from, to color.NRGBA, share float32) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(float32(a) + share*(float32(b)-float32(a))) }
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 0xff}
}

// trace draws levels from 0 to 1, one for each column, as a filled curve.
func (b bitmap) trace(levels []float32) {
	b.clear()
	height := b.Rect.Dy()
	top := func(x int) int { return int((1 - levels[x]) * float32(height-1)) }
	shades := make([]color.NRGBA, height)
	for y := range shades {
		shades[y] = blend(colourScreen, screenAccent, 0.06+0.3*float32(height-y)/float32(height))
	}
	for x := range levels {
		here, before := top(x), top(max(x-1, 0))
		for y := here; y < height; y++ {
			b.put(x, y, shades[y])
		}
		for y := min(here, before); y <= max(here, before); y++ {
			b.put(x, y, screenAccent)
		}
	}
}

// waterfall draws a spectrum, and its history.
type waterfall struct {
	scope.Waterfall
	spectrum, history bitmap
}

func newWaterfall() *waterfall {
	return &waterfall{spectrum: newBitmap(scope.Columns, spectrumRows), history: newBitmap(scope.Columns, scope.Rows)}
}

// draw moves the history down by so many rows, and paints them.
func (w *waterfall) draw(rows int) {
	if rows == 0 {
		return
	}
	var levels [scope.Columns]float32
	copy(w.history.Pix[rows*w.history.Stride:], w.history.Pix)
	for y := range rows {
		w.Row(levels[:], y)
		for x, level := range levels {
			w.history.put(x, y, heat[int(level*float32(len(heat)-1))])
		}
	}
	w.Trace(levels[:])
	w.spectrum.trace(levels[:])
	w.spectrum.object.Refresh()
	w.history.object.Refresh()
}

// rescale moves what has been drawn for one span of frequencies to another.
func (w *waterfall) rescale(from, to span) {
	w.Move(from.share(to.lowHz), from.share(to.highHz))
	w.draw(scope.Rows)
}
