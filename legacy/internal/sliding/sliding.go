// Package sliding is the common part of the deframers that look for blocks of a
// fixed length in differentially coded BPSK.
package sliding

import (
	"math"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/legacy/format"
)

// maxLLR limits the trust in any one symbol, as real noise has clicks.
const maxLLR = 20

// Window holds the latest symbols, oldest first. It begins full of zeros, which
// stand for symbols that were missed.
type Window struct {
	length    int
	llr, soft []float32
	// received counts the symbols of the signal, and end the padding too.
	received, end int64
}

// NewWindow returns a window of so many symbols.
func NewWindow(length int) *Window {
	return &Window{length: length, llr: make([]float32, length, 2*length), soft: make([]float32, length, 2*length)}
}

// Push slides the window over symbols, and gathers what detect finds at each step.
func (w *Window) Push(symbols []complex64, detect func() []psk.Found) []psk.Found {
	var found []psk.Found
	for _, symbol := range symbols {
		w.received++
		w.step(real(symbol))
		found = append(found, detect()...)
	}
	return found
}

// Pad is Push for so many missed symbols after the end of the signal.
func (w *Window) Pad(symbols int, detect func() []psk.Found) []psk.Found {
	var found []psk.Found
	for range symbols {
		w.step(0)
		found = append(found, detect()...)
	}
	return found
}

func (w *Window) step(llr float32) {
	if math.IsNaN(float64(llr)) {
		llr = 0
	}
	if len(w.llr) == cap(w.llr) {
		w.llr, w.soft = append(w.llr[:0], w.LLR()...), append(w.soft[:0], w.Soft()...)
	}
	llr = max(-maxLLR, min(llr, maxLLR))
	w.llr, w.soft = append(w.llr, llr), append(w.soft, float32(math.Tanh(float64(llr)/2)))
	w.end++
}

// LLR returns the symbols as log-likelihood ratios, until the next step.
func (w *Window) LLR() []float32 { return w.llr[len(w.llr)-w.length:] }

// Soft returns the symbols' expected values, from -1 to 1, until the next step.
func (w *Window) Soft() []float32 { return w.soft[len(w.soft)-w.length:] }

// End returns how many steps the window has made.
func (w *Window) End() int64 { return w.end }

// Found places a frame that lies at an index of the window, cut to end with the symbols
// that were received. One whose start was missed keeps its time.
func (w *Window) Found(frame format.Frame, index, symbols int) []psk.Found {
	start := w.end - int64(w.length-index)
	return []psk.Found{{Frame: frame, First: start, Symbols: int(min(int64(symbols), w.received-start))}}
}

// Phases returns the symbols, a reference first, that send the low bits of word,
// highest first, when a bit of value reversing turns the phase over.
func Phases(word uint32, bits int, reversing uint32) []float32 {
	phases := []float32{1}
	for i := range bits {
		phase := phases[i]
		if word>>(bits-1-i)&1 == reversing {
			phase = -phase
		}
		phases = append(phases, phase)
	}
	return phases
}

// Matches reports whether soft begins with the phases, of either sign, by more
// than so many standard deviations of a chance correlation.
func Matches(soft, phases []float32, deviations float32) bool {
	var sum, energy float32
	for i, s := range soft[:len(phases)] {
		sum += s * phases[i]
		energy += s * s
	}
	return sum*sum > deviations*deviations*energy
}
