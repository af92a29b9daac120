package afsk

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
)

// workspace is the memory that the branches use in turn.
type workspace struct {
	correlator correlator
	timing     timing
	detector   detector
	soft       []complex64
}

// branch demodulates the tones of one path under one tilt.
type branch struct {
	tones    *dsp.History
	tilt     tilt
	deframer psk.Deframer
	// lines is the timing's memory of the symbol rate.
	lines []float64
	// past describes the symbols that were pushed, from number first on.
	past     []symbol
	first    int64
	clearest view
}

// symbol is when one had its middle, and the Es/N0 about it.
type symbol struct{ seconds, esN0 float64 }

// view is the best part of a hop, for a display.
type view struct {
	symbol
	symbols []complex64
}

// demodulate appends the frames that end in the hop from sample start.
func (b *branch) demodulate(found []heard, w *workspace, start int64) []heard {
	w.correlator.load(b.tones, start-margin, b.tilt)
	times, step := w.timing.find(&w.correlator, &b.lines)
	llrs, esN0s := w.detector.detect(&w.correlator, times, step, w.timing.contrast[:])

	// Both windows at a seam see nearly the same times, so no symbol is lost or doubled there.
	from := float64(margin)
	if n := len(b.past); n > 0 {
		from = b.past[n-1].seconds*rateHz - float64(start-margin) + step/2
	}
	if len(b.past) > 2*psk.MaxLagSymbols {
		b.past, b.first = slices.Delete(b.past, 0, psk.MaxLagSymbols), b.first+psk.MaxLagSymbols
	}
	w.soft, b.clearest.symbol = w.soft[:0], symbol{}
	best := 0
	for k, t := range times {
		if t >= from && t < margin+hop {
			s := symbol{(t + float64(start-margin)) / rateHz, esN0s[k]}
			if s.esN0 > b.clearest.esN0 {
				b.clearest.symbol, best = s, len(w.soft)
			}
			w.soft, b.past = append(w.soft, complex(float32(llrs[k]), 0)), append(b.past, s)
		}
	}
	shown := w.soft[max(min(best-shownSymbols/2, len(w.soft)-shownSymbols), 0):]
	b.clearest.symbols = append(b.clearest.symbols[:0], shown[:min(len(shown), shownSymbols)]...)
	return b.locate(found, b.deframer.Push(w.soft))
}

// esN0During returns the mean Es/N0 over the time of a frame, which may be another branch's.
func (b *branch) esN0During(h heard) float64 {
	bySeconds := func(s symbol, seconds float64) int { return cmp.Compare(s.seconds, seconds) }
	from, _ := slices.BinarySearchFunc(b.past, h.StartSeconds, bySeconds)
	to, _ := slices.BinarySearchFunc(b.past, h.endSeconds, bySeconds)
	var sum float64
	for _, s := range b.past[from:to] {
		sum += s.esN0
	}
	return sum / float64(max(to-from, 1))
}

// locate appends frames with their times.
func (b *branch) locate(found []heard, frames []psk.Found) []heard {
	at := func(number int64) symbol { return b.past[min(max(number-b.first, 0), int64(len(b.past)-1))] }
	for _, f := range frames {
		f.StartSeconds = math.Max(at(f.First).seconds-0.5/SymbolRateHz, 0)
		found = append(found, heard{f.Frame, b, at(f.First + int64(f.Symbols)).seconds})
	}
	return found
}
