package pilots

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// minEfficiency bounds the Newton step where decisions say very little.
	minEfficiency = 0.15
	// maxStep bounds one step of phase or log gain, far from which the
	// likelihood is no parabola.
	maxStep = 1.0
	// settledChange is a change of the symbols, against the noise, that no longer
	// matters.
	settledChange = 1e-3
)

// inflations multiply the noise variance that the smoother is given, for the pilots and
// then for the first steps of Refine. More narrows it, so that a short stretch where the
// pilots were well off cannot slip by a constellation point; less follows phase noise.
var inflations = [...]float64{2, 8, 3}

// phaseNoiseInflation replaces them where phase noise is expected, and accepts the slips.
const phaseNoiseInflation = 0.7

func (e *Estimator) noiseInflation(step int) float64 {
	if step >= len(inflations) {
		return 1
	} else if e.prior.Restless {
		return phaseNoiseInflation
	}
	return inflations[step]
}

// Refine improves every estimate from decisions on the DataSymbols data symbols:
// their posterior means, and the mean variance about those, weighted by Trust, which is
// 0 for known data. It reports whether the estimates have settled.
//
// This is one step of expectation-maximisation (Noels et al., "Turbo
// synchronization: an EM algorithm interpretation", 2003), lengthened to a Newton
// step by the information that uncertain decisions lack (T. Louis, "Finding the
// observed information matrix when using the EM algorithm", 1982).
func (e *Estimator) Refine(means []complex64, variance float64) bool {
	symbols := e.Symbols()
	sent := e.sequence.Insert(means)
	e.slopes = dsp.Filter(e.slopes, e.padded, slopeTaps)

	const dataShare = float64(DataSymbols) / FrameSymbols
	efficiency := max(1-dataShare*variance/e.noise, minEfficiency)
	variance *= dataShare
	var squaredError, trusted float64
	for n, y := range symbols {
		squaredError += float64(e.weight(n) * dsp.Power(y-sent[n]))
		trusted += float64(e.weight(n))
	}
	noise := max(squaredError/max(trusted, 1)+variance, minNoise)

	var timing timingEvidence
	phase, logGain := e.phase, e.logGain
	weight := blockSymbols * efficiency
	// The efficiency is the mean of those along and across a ring. In dense APSK
	// nearly all is across, where a step of full length would overshoot.
	gainWeight := blockSymbols * min(2*efficiency, 1)
	for b := range blocks {
		var fit complex64
		var late, trusted float32
		for n := b * blockSymbols; n < (b+1)*blockSymbols; n++ {
			miss := dsp.Scale(symbols[n]-sent[n], e.weight(n))
			trusted += e.weight(n)
			fit += dsp.MulConj(miss, sent[n])
			late += real(dsp.MulConj(miss, e.slopes[n]))
		}
		phase[b] += bounded(float64(imag(fit)) / weight)
		logGain[b] += bounded((float64(real(fit)) - float64(trusted)*variance) / gainWeight)
		timing.add(firstCentre+b*blockSymbols, -2*float64(late)/noise, 2*slopePower*weight/noise)
	}
	e.refinements++
	measurementNoise := e.noiseInflation(e.refinements) * noise / (2 * weight)
	if variance == 0 {
		whole := phase
		for n, wander := range e.wander[:] {
			whole[n/blockSymbols] += wander / blockSymbols
		}
		e.walk = blockSmoother().walk(whole[:], noise/(2*weight)) / blockSymbols
	}
	blockSmoother().smooth(phase[:], measurementNoise)
	blockSmoother().smooth(logGain[:], measurementNoise)
	shift := timing.step(e.shift, e.spread)

	change := slopePower * (square(shift.middle-e.shift.middle) + square(shift.ends-e.shift.ends)/3)
	var gainChange float64
	for b := range blocks {
		change += (square(phase[b]-e.phase[b]) + square(logGain[b]-e.logGain[b])) / blocks
		gainChange += (logGain[b] - e.logGain[b]) / blocks
	}
	e.phase, e.logGain, e.shift = phase, logGain, shift
	// The step removes the part of the error that it explains.
	e.noise = max((noise-min(efficiency*change, noise/2))*math.Exp(-2*gainChange), minNoise)
	e.resample()
	return e.refinements >= len(inflations) && change < settledChange*e.noise
}

// RefineKnown is Refine with the data symbols that were sent. Those cannot slip, so one call is enough, even
// straight after Lock.
func (e *Estimator) RefineKnown(data []complex64) {
	e.refinements = max(e.refinements, len(inflations))
	e.Refine(data, 0)
}

func bounded(step float64) float64 {
	if math.IsNaN(step) {
		return 0
	}
	return min(max(step, -maxStep), maxStep)
}

func square(x float64) float64 { return x * x }
