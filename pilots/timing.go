package pilots

import (
	"math"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Timing places the symbols of a frame among its samples.
type Timing struct {
	// Start is the position of the first symbol.
	Start float64
	// Step is the distance from one symbol to the next.
	Step float64
}

// Margin is how many samples an Estimator needs before a frame's first symbol
// and after its last.
const Margin = 16

const (
	middleSymbol = (FrameSymbols - 1) / 2.0
	// maxShiftSymbols bounds how far estimation moves the middle, and the ends
	// against it, so that it stays within Margin.
	maxShiftSymbols = 1.5
	// slopePower is the mean square slope of a unit signal, for a time in
	// symbols: π²/3 less the band edges, which slopeTaps do not reach.
	slopePower = 3.0
)

// Standard deviations, in symbols, of the error in a Timing given to Lock.
var (
	searchedSpread = timingShift{middle: 0.3, ends: 0.15} // 200 ppm
	trackedSpread  = timingShift{middle: 0.03, ends: 0.008}
)

// interpolator reads between the samples of the matched filter's output.
var interpolator = sync.OnceValue(func() *dsp.Interpolator {
	const edge = 0.55 // cycles a symbol
	return dsp.NewInterpolator(dsp.LowPass(SamplesPerSymbol, edge, SamplesPerSymbol-edge))
})

// slopeTaps give the signal's slope at a symbol from its neighbours. With so
// small a roll-off the symbols describe the whole signal, and the slope is that
// of a sum of sincs.
var slopeTaps = func() []float32 {
	const half = 16
	taps := make([]float32, 2*half+1)
	for k := 1; k <= half; k++ {
		tap := float32(-math.Cos(math.Pi*float64(k)) / float64(k) * math.Cos(math.Pi/2*float64(k)/(half+1)))
		taps[half+k], taps[half-k] = tap, -tap
	}
	return taps
}()

// timingShift is a change of timing in symbols: of the middle of the frame, and
// of its end against the middle.
type timingShift struct{ middle, ends float64 }

func (t Timing) shifted(s timingShift) Timing {
	return Timing{Start: t.Start + (s.middle-s.ends)*t.Step, Step: t.Step * (1 + s.ends/middleSymbol)}
}

func (t Timing) position(symbol int) float64 { return t.Start + t.Step*float64(symbol) }

// timingEvidence is the gradient and curvature of the log-likelihood with respect
// to a timingShift. Its two parts are taken as independent.
type timingEvidence struct{ gradient, curvature timingShift }

func (e *timingEvidence) add(symbol int, gradient, curvature float64) {
	lever := float64(symbol)/middleSymbol - 1
	e.gradient.middle += gradient
	e.gradient.ends += gradient * lever
	e.curvature.middle += curvature
	e.curvature.ends += curvature * lever * lever
}

// step returns the shift after one Newton step, under a Gaussian prior.
func (e *timingEvidence) step(from, spread timingShift) timingShift {
	newton := func(x, gradient, curvature, spread float64) float64 {
		prior := 1 / (spread * spread)
		x += (gradient - prior*x) / (curvature + prior)
		if math.IsNaN(x) {
			return 0
		}
		return min(max(x, -maxShiftSymbols), maxShiftSymbols)
	}
	return timingShift{
		middle: newton(from.middle, e.gradient.middle, e.curvature.middle, spread.middle),
		ends:   newton(from.ends, e.gradient.ends, e.curvature.ends, spread.ends),
	}
}
