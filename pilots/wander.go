package pilots

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/phasewalk"
)

// Follow tracks phase noise that is too fast for Refine, symbol by symbol. The data are
// drawn from points with the given probabilities, in noise of the given variance. The
// linewidth is in cycles a symbol.
//
// No symbol has a say in its own phase, which would only confirm its nearest point. Where
// the phase stays uncertain, the symbols lose weight.
func (e *Estimator) Follow(points []complex64, probabilities []float64, noise, linewidth float64) {
	noise = max(noise, phasewalk.LeastNoise)
	e.restart()
	e.resample()
	e.trellis.Observe(phasewalk.Frame{
		Symbols: e.Symbols(), Pilots: e.sequence[:], Trust: e.Trust(),
		Points: points, Probabilities: probabilities, Noise: noise,
	})
	e.trellis.SetLinewidth(linewidth)
	var means [FrameSymbols]complex64
	e.trellis.Smooth(means[:])

	var variances [FrameSymbols]float64
	var previous float64
	for n, mean := range slices.Backward(means[:]) {
		previous += math.Remainder(dsp.Angle(mean)-previous, 2*math.Pi)
		e.wander[n], variances[n] = previous, 1-float64(dsp.Power(mean))
	}
	typical := dsp.Mean(variances[:])
	for n, variance := range variances {
		e.Doubt(n, float32((noise+typical)/(noise+variance)))
		e.turns[n] = dsp.Phasor(-e.wander[n] - e.steps.at(float64(n)/Spacing))
	}
	e.turned, e.noise = true, min(e.noise, noise+typical)
	e.resample()
}
