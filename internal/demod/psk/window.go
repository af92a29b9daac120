package psk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// A window is long enough to show the symbol rate at an Es/N0 of 0 dB, and
	// short enough that 150 Hz/s at 1200 baud stays within the matched filter.
	windowSymbols = 1024
	hopSymbols    = windowSymbols / 2
	// pulseHalfSpan is where the matched filter ends, in symbols or chips.
	pulseHalfSpan = 6
)

// window is a stretch of the input, tuned to one frequency. Times within it are
// in nominal symbols from its start.
type window struct {
	Waveform
	input   *dsp.History
	inputHz float64
	perSym  float64 // input samples a nominal symbol
	matched *dsp.Interpolator

	start  float64 // in nominal symbols from the start of the input
	origin float64 // the position of that in mixed
	mixer  dsp.Mixer
	mixed  []complex64
	// filtered is the matched filter's output, scaled down from filteredPower to 1.
	filtered      [clockSamples * windowSymbols]complex64
	filteredPower float64
}

func newWindow(w Waveform, input *dsp.History, inputHz float64) *window {
	perSym := inputHz / w.SymbolRateHz
	return &window{
		Waveform: w, input: input, inputHz: inputHz, perSym: perSym, matched: dsp.NewInterpolator(w.pulse(perSym)),
	}
}

// pulse returns the matched filter. Its taper costs next to nothing in the match,
// and keeps out strong signals elsewhere in the input.
func (w Waveform) pulse(perSymbol float64) dsp.Kernel {
	perChip := perSymbol
	if w.Manchester {
		perChip /= 2
	}
	root := dsp.RootRaisedCosine(w.RollOff, perChip, pulseHalfSpan)
	chip := func(t float64) float64 {
		if math.Abs(t) >= root.HalfSpan {
			return 0
		}
		return root.At(t) * (1 - math.Pow(t/root.HalfSpan, 4))
	}
	if !w.Manchester {
		return dsp.Kernel{At: chip, HalfSpan: root.HalfSpan, Bandwidth: root.Bandwidth}
	}
	return dsp.Kernel{
		At:       func(t float64) float64 { return chip(t+perChip/2) - chip(t-perChip/2) },
		HalfSpan: root.HalfSpan + perChip/2, Bandwidth: root.Bandwidth,
	}
}

// order is how many phases a symbol can take, once π/4-QPSK is turned back.
func (w Waveform) order() float64 {
	if w.Quadrature {
		return 4
	}
	return 2
}

// span returns the input samples that the window needs.
func (w *window) span() (first, end int64) {
	reach := int64(w.matched.Reach() + 2)
	return int64(math.Floor(w.start*w.perSym)) - reach, int64(math.Ceil((w.start+windowSymbols)*w.perSym)) + reach
}

// tune moves a frequency of the input to 0 Hz, and filters it.
func (w *window) tune(centreHz float64) {
	first, end := w.span()
	w.origin = w.start*w.perSym - float64(first)
	w.mixed = dsp.Resize(w.mixed, int(end-first))
	w.input.Read(w.mixed, first)
	w.mixer.Reset(w.inputHz, -centreHz)
	w.mixer.Mix(w.mixed, w.mixed)
	w.matched.Read(w.filtered[:], w.mixed, w.origin, w.perSym/clockSamples)
	w.filteredPower = dsp.Normalise(w.filtered[:])
}

// at returns the matched filter's output at a time from 0 to windowSymbols.
func (w *window) at(time float64) complex64 { return w.matched.At(w.mixed, w.origin+time*w.perSym) }
