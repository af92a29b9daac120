// Package psk is the coherent demodulator that the other satellites' BPSK and
// π/4-QPSK modes share.
//
// It has no tracking loops. It works on overlapping windows of the input, and in
// each estimates frequency, symbol rate, timing and phase from both sides of every
// symbol. So it needs no preamble, and the start of a burst is as good as the rest.
package psk

import "github.com/qomodem/qomodem/legacy/format"

// Waveform describes a signal.
type Waveform struct {
	SymbolRateHz float64
	// RollOff is that of the root-raised-cosine matched filter.
	RollOff float64
	// Manchester sends each symbol as two opposite chips, each with that pulse.
	Manchester bool
	// Quadrature is π/4-QPSK; otherwise the signal is BPSK.
	Quadrature bool
	// HoldSymbols is the longest fade through which the symbols stay counted.
	HoldSymbols int
}

// BandwidthHz returns the width of the signal, edge to edge.
func (w Waveform) BandwidthHz() float64 {
	if w.Manchester {
		return 2 * w.SymbolRateHz * (1 + w.RollOff)
	}
	return w.SymbolRateHz * (1 + w.RollOff)
}

// imageGuardHz is how near a centre may lie to either end of audio. Any nearer, a signal cannot be told
// from its image; and the two together pass for one signal, stronger than either, centred on that end.
func (w Waveform) imageGuardHz() float64 { return w.BandwidthHz() / 4 }

// Deframer finds frames in the symbols of one signal.
//
// The symbols are scaled to log-likelihood ratios, and are near 0 in a fade. In
// BPSK the real part is ln(P(+1)/P(-1)). In π/4-QPSK symbol n has been turned back
// by n times 45°, so that the points lie on the diagonals, and the real and the
// imaginary part are each such a ratio. The carrier's phase is known only up to
// the constellation's symmetry, and may slip by that now and then.
type Deframer interface {
	// Push takes the next symbols, which it must not keep.
	Push(symbols []complex64) []Found
	// Flush ends the symbols.
	Flush() []Found
}

// Found is a frame from a Deframer. The receiver fills in its time, frequency and C/N0.
type Found struct {
	format.Frame
	// First is the index of its first symbol among all that were pushed, negative if it began
	// before them, and Symbols its length. It is found at most MaxLagSymbols after First.
	First   int64
	Symbols int
	// Flaws counts what is amiss in it, such as a missing header or bad blocks. Of two readings of the same
	// symbols, the one with fewer is believed.
	Flaws int
}

// MaxLagSymbols is how far back the receiver remembers when symbols arrived.
const MaxLagSymbols = 1 << 17
