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
// the phase stays in doubt, the symbols lose trust.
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

	var doubts [FrameSymbols]float64
	var previous float64
	for n, mean := range slices.Backward(means[:]) {
		previous += math.Remainder(dsp.Angle(mean)-previous, 2*math.Pi)
		e.wander[n], doubts[n] = previous, 1-float64(dsp.Power(mean))
	}
	typical := dsp.Mean(doubts[:])
	for n, doubt := range doubts {
		e.Doubt(n, float32((noise+typical)/(noise+doubt)))
		e.turns[n] = dsp.Phasor(-e.wander[n] - e.course.at(float64(n)/Spacing))
	}
	e.turned, e.noise = true, min(e.noise, noise+typical)
	e.resample()
}
