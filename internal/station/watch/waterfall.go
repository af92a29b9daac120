package watch

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"
	"time"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
)

const (
	columns, mostRows = 512, 1024
	// firstRowTime is doubled whenever the rows run out, so a pass of any length takes the same memory.
	firstRowTime = 50 * time.Millisecond
	// The colours span from so far under the noise to the strongest signal, or to leastTopDB over the noise.
	underNoiseDB, leastTopDB = 1, 12
	// shades are few, so that noise does not make the file large.
	shades                      = 32
	paper, ink                  = shades, shades + 1
	leftPixels, topPixels       = 68, 44
	marginPixels, tickPixels    = 16, 4
	glyphPixels, labelRowPixels = 7, 40
)

// waterfall is the spectrum of a channel over time.
type waterfall struct {
	dialHz, rateHz float64
	start          time.Time
	rowTime        time.Duration
	rows           []row

	fft    *dsp.FFT
	window []float32
	// pending are windowed samples that do not yet fill a transform.
	pending []complex64
}

// row is the sum of so many spectra, from the lowest frequency up. It has none where the input was lost.
type row struct {
	power   [columns]float32
	spectra int
}

func (w *waterfall) add(samples []complex64, rateHz float64, at time.Time) {
	if w.fft == nil {
		w.rateHz, w.start, w.rowTime, w.fft = rateHz, at, firstRowTime, dsp.NewFFT(columns)
		for i := range columns {
			w.window = append(w.window, float32(0.5-0.5*math.Cos(2*math.Pi*float64(i)/columns)))
		}
	}
	for i, v := range samples {
		weight := w.window[len(w.pending)]
		if w.pending = append(w.pending, complex(real(v)*weight, imag(v)*weight)); len(w.pending) < columns {
			continue
		}
		if r := w.rowAt(at.Add(duration(float64(i) / rateHz))); r != nil {
			w.fft.Forward(w.pending)
			for bin, v := range w.pending {
				r.power[(bin+columns/2)%columns] += real(v)*real(v) + imag(v)*imag(v)
			}
			r.spectra++
		}
		w.pending = w.pending[:0]
	}
}

// rowAt returns nil for a time before the start, to which the clock may have jumped.
func (w *waterfall) rowAt(at time.Time) *row {
	since := at.Sub(w.start)
	if since < 0 {
		return nil
	}
	for since/w.rowTime >= mostRows {
		for i, r := range w.rows {
			into := &w.rows[i/2]
			if i%2 == 0 {
				*into = r
				continue
			}
			for bin, power := range r.power {
				into.power[bin] += power
			}
			into.spectra += r.spectra
		}
		w.rows, w.rowTime = w.rows[:(len(w.rows)+1)/2], 2*w.rowTime
	}
	i := int(since / w.rowTime)
	for len(w.rows) <= i {
		w.rows = append(w.rows, row{})
	}
	return &w.rows[i]
}

func (r *row) levelDB(column int) float64 {
	const silence = 1e-20
	return dsp.DB(float64(r.power[column])/float64(r.spectra) + silence)
}

// spanDB returns the levels of the darkest and the brightest shade.
func (w *waterfall) spanDB() (low, high float64) {
	// The edges lie on the skirt of the channel's filter, and the middle may be all signal.
	const edge, stride = columns / 8, 5
	var levels []float64
	for i := range w.rows {
		for column := edge + i%stride; column < columns-edge && w.rows[i].spectra > 0; column += stride {
			levels = append(levels, w.rows[i].levelDB(column))
		}
	}
	slices.Sort(levels)
	noise := levels[len(levels)/4]
	return noise - underNoiseDB, max(noise+leastTopDB, levels[len(levels)*999/1000])
}

// png returns nil if there is nothing to show.
func (w *waterfall) png(name string) []byte {
	if len(w.rows) == 0 {
		return nil
	}
	size := image.Rect(0, 0, leftPixels+columns+marginPixels, topPixels+len(w.rows)+marginPixels)
	picture := canvas{image.NewPaletted(size, palette())}
	picture.fill(size, paper)
	low, high := w.spanDB()
	for y := range w.rows {
		for x := 0; x < columns && w.rows[y].spectra > 0; x++ {
			shade := min(max((w.rows[y].levelDB(x)-low)/(high-low)*shades, 0), shades-1)
			picture.SetColorIndex(leftPixels+x, topPixels+y, uint8(shade))
		}
	}
	picture.write(tickPixels, 15, fmt.Sprintf("%s  %s UTC  kHz from %s MHz, Doppler removed",
		name, w.start.UTC().Format(time.DateOnly), catalogue.MHz(w.dialHz)))
	w.markFrequencies(picture)
	w.markTimes(picture)
	var file bytes.Buffer
	if png.Encode(&file, picture.Paletted) != nil {
		return nil
	}
	return file.Bytes()
}

func (w *waterfall) markFrequencies(picture canvas) {
	stepHz := firstOver(w.rateHz/12, 1e3, 2e3, 5e3, 10e3, 20e3, 50e3, 100e3, 200e3)
	for n := -int(w.rateHz / 2 / stepHz); float64(n)*stepHz < w.rateHz/2; n++ {
		x := leftPixels + columns/2 + int(math.Round(float64(n)*stepHz/w.rateHz*columns))
		label := fmt.Sprintf("%+.0f", float64(n)*stepHz/1e3)
		if n == 0 {
			label = "0"
		}
		picture.fill(image.Rect(x, topPixels-tickPixels, x+1, topPixels), ink)
		picture.write(x-len(label)*glyphPixels/2, topPixels-2*tickPixels, label)
	}
}

func (w *waterfall) markTimes(picture canvas) {
	step := duration(firstOver(labelRowPixels*w.rowTime.Seconds(), 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600))
	for at := w.start.Truncate(step).Add(step); int(at.Sub(w.start)/w.rowTime) < len(w.rows); at = at.Add(step) {
		y := topPixels + int(at.Sub(w.start)/w.rowTime)
		picture.fill(image.Rect(leftPixels-tickPixels, y, leftPixels, y+1), ink)
		picture.write(tickPixels, y+5, at.UTC().Format(time.TimeOnly))
	}
}

// firstOver returns the first step that is at least so large, or else the last.
func firstOver(least float64, steps ...float64) float64 {
	i, _ := slices.BinarySearch(steps, least)
	return steps[min(i, len(steps)-1)]
}

// palette has the shades, which grow steadily lighter, and then paper and ink.
func palette() (p color.Palette) {
	stops := [][3]float64{{8, 12, 40}, {30, 70, 150}, {30, 170, 170}, {240, 220, 70}, {255, 255, 255}}
	for shade := range shades {
		at := float64(shade) / (shades - 1) * float64(len(stops)-1)
		i := min(int(at), len(stops)-2)
		mix := func(c int) uint8 { return uint8(stops[i][c] + (at-float64(i))*(stops[i+1][c]-stops[i][c])) }
		p = append(p, color.RGBA{mix(0), mix(1), mix(2), 255})
	}
	return append(p, color.RGBA{0, 0, 0, 255}, color.RGBA{220, 220, 220, 255})
}

type canvas struct{ *image.Paletted }

func (c canvas) fill(r image.Rectangle, index uint8) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			c.SetColorIndex(x, y, index)
		}
	}
}

func (c canvas) write(x, baseline int, text string) {
	pen := font.Drawer{Dst: c.Paletted, Src: image.NewUniform(c.Palette[ink]), Face: basicfont.Face7x13}
	pen.Dot = fixed.P(x, baseline)
	pen.DrawString(text)
}
