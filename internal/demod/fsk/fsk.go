// Package fsk demodulates binary frequency-shift keying, from I/Q or from the audio of an FM or SSB receiver.
//
// It has no tracking loops. It works on overlapping windows of the input, and in each finds the carrier, the
// clock and the deviation from both sides of every symbol, so it needs no preamble. Detectors then read the
// symbols, the cheapest first, until one is sure of them all. If none is, each has a deframer of its own, and their
// frames are merged.
package fsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// A window gives the symbols of its hop, and has a margin on each side.
	hopSymbols, marginSymbols = 768, 128
	windowSymbols             = hopSymbols + 2*marginSymbols
	// maxRateError is the share by which the symbol rate may be off.
	maxRateError = 0.025
)

// Waveform describes a signal.
type Waveform struct {
	SymbolRateHz float64
	// MaxDeviationHz is the furthest that a tone may lie from the carrier: at most twice the symbol rate.
	MaxDeviationHz float64
	// Coded is set if a framing corrects errors, and so can use a signal whose eye is nearly shut.
	Coded bool
}

// BandwidthHz returns the width of the signal at the usual deviation, a quarter of the symbol rate.
func (w Waveform) BandwidthHz() float64 { return 1.25 * w.SymbolRateHz }

// NewDeframer returns a deframer for one detector, whose symbols are real log-likelihood ratios of either
// polarity. riskShare, from 0 to 1, is its part of the wrong frames that repairs may cause in all.
type NewDeframer func(riskShare float64) psk.Deframer

// tiny keeps silence from dividing by zero.
const tiny = 1e-30

func weightedMean(x, weights []float64) float64 {
	var sum, total float64
	for i, w := range weights {
		sum, total = sum+w*x[i], total+w
	}
	return sum / (total + tiny)
}

// evenly is weights for any number of symbols that a window can hold.
var evenly = slices.Repeat([]float64{1}, 2*windowSymbols)

func sign(x float64) float64 { return math.Copysign(1, x) }

// cubic returns the first of the four samples around a position, held within a length, and their weights
// (Catmull and Rom, "A class of local interpolating splines", 1974).
func cubic(position float64, length int) (first int, a, b, c, d float32) {
	first = min(max(int(position)-1, 0), length-4)
	t := min(max(float32(position-float64(first+1)), 0), 1)
	return first, t * (t*(1-t/2) - 0.5), 1 + t*t*(1.5*t-2.5), t * (0.5 + t*(2-1.5*t)), t * t * (t - 1) / 2
}

func valueAt(x []float32, position float64) float64 {
	i, a, b, c, d := cubic(position, len(x))
	return float64(a*x[i] + b*x[i+1] + c*x[i+2] + d*x[i+3])
}

// lowPassTaps returns a Hann-windowed sinc of unit gain. Its cutoff is in symbol rates.
func lowPassTaps(cutoff float64, perSymbol int) []float32 {
	const halfSpanSymbols = 3
	half := halfSpanSymbols * perSymbol
	taps := make([]float32, 2*half-1)
	var sum float32
	for i := range taps {
		t := float64(i+1-half) / float64(perSymbol)
		taps[i] = float32(dsp.Sinc(2*cutoff*t) * (1 + math.Cos(math.Pi*t/halfSpanSymbols)))
		sum += taps[i]
	}
	for i := range taps {
		taps[i] /= sum
	}
	return taps
}
