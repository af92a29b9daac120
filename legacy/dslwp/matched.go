package dslwp

import (
	"math"
	"sync"

	"github.com/qomodem/qomodem/internal/demod/gmsk"
	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	samplesPerSymbol = 4
	// padSymbols lie on each side of a frame's samples, for the filter and the clock's error.
	padSymbols = 16

	pulseHalfSymbols = 2
)

// pulse is the main pulse of the signal's expansion as OQPSK, which holds nearly
// all its energy (Laurent, IEEE Trans. Commun. 34(2), 1986).
func pulse(symbols float64) float64 {
	sigma := math.Sqrt(math.Ln2) / (2 * math.Pi * gmsk.BT)
	ramp := func(x float64) float64 { // max(x, 0), through the Gaussian filter
		u := x / sigma
		return x*math.Erfc(-u/math.Sqrt2)/2 + sigma*math.Exp(-u*u/2)/math.Sqrt(2*math.Pi)
	}
	product := 1.0
	for _, t := range []float64{symbols, -symbols, 1 + symbols, 1 - symbols} {
		product *= math.Sin(math.Pi / 2 * (ramp(t+1) - ramp(t)))
	}
	return product
}

var (
	matchedKernel = dsp.Kernel{
		At:        func(t float64) float64 { return pulse(t/samplesPerSymbol) / samplesPerSymbol },
		HalfSpan:  pulseHalfSymbols * samplesPerSymbol,
		Bandwidth: 1.0 / samplesPerSymbol,
	}
	// matchedFilter is built on first use, as it would take a third of every program's start.
	matchedFilter = sync.OnceValue(func() *dsp.Interpolator { return dsp.NewInterpolator(matchedKernel) })
)

// squareGain is the mean square of a unit symbol. It is less than 1 because the
// two neighbours leak into the imaginary part.
var squareGain = func() float64 {
	taps := matchedKernel.Taps()
	var own, neighbour float64
	for i, tap := range taps {
		own += float64(tap * tap)
		if i >= samplesPerSymbol {
			neighbour += float64(tap * taps[i-samplesPerSymbol])
		}
	}
	return 1 - 2*(neighbour/own)*(neighbour/own)
}()

// matchedSymbols takes out the carrier and clock that a survey found, and returns
// one value for each channel bit. But for the carrier's remaining phase, the bit
// is the sign of the real part.
func (w *waveform) matchedSymbols(baseband []complex64, s survey) []complex64 {
	steady := make([]complex64, len(baseband))
	for i, x := range baseband {
		seconds := (float64(i)/samplesPerSymbol - padSymbols) / w.baud
		steady[i] = dsp.MulConj(x, dsp.Phasor(2*math.Pi*seconds*(s.offsetHz+s.driftHzPerS*seconds/2)))
	}
	symbols := make([]complex64, w.frameSymbols())
	for k := range symbols {
		z := matchedFilter().At(steady, samplesPerSymbol*(padSymbols+s.position(k+1)))
		if k%2 == 0 {
			z = complex(imag(z), -real(z))
		}
		symbols[k] = z
	}
	return symbols
}
