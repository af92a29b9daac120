package pilots

import "github.com/qomodem/qomodem/internal/dsp"

// leastTrust is the weight under which a symbol is left out of a fit that cannot weigh it.
const leastTrust = 0.3

// SetTrust gives a reliability weight from 0 to 1 to each of the FrameSymbols symbols: the
// frame's noise variance over that symbol's own. Nil weights them all by 1. It holds from the
// next Lock until it is set again, and the weights must not change meanwhile.
func (e *Estimator) SetTrust(weights []float32) { e.givenTrust = weights }

// Trust returns the present weights, or nil if all symbols are trusted.
func (e *Estimator) Trust() []float32 {
	if len(e.trust) == 0 {
		return nil
	}
	return e.trust
}

// Doubt down-weights a symbol, as a soft erasure: its weight (see [Estimator.SetTrust]) is at most the
// given one until the next Lock.
func (e *Estimator) Doubt(symbol int, weight float32) {
	if !(weight < e.weight(symbol)) {
		return
	}
	for len(e.trust) < FrameSymbols {
		e.trust = append(e.trust, 1)
	}
	e.trust[symbol] = weight
}

func (e *Estimator) weight(symbol int) float32 {
	if len(e.trust) == 0 {
		return 1
	}
	return e.trust[symbol]
}

func (e *Estimator) trusts(symbol int) bool { return e.weight(symbol) >= leastTrust }

// trustedPilots counts them, but gives at least half: a few would cohere by chance.
func (e *Estimator) trustedPilots() float64 {
	count := 0
	for k := range PerFrame {
		if e.trusts(k * Spacing) {
			count++
		}
	}
	return float64(max(count, PerFrame/2))
}

// Cancel takes an estimate of interference from each of the FrameSymbols symbols, on top
// of any earlier one and until the next Lock or Follow. noise is the variance that is left.
func (e *Estimator) Cancel(interference []complex64, noise float64) {
	if len(e.cancelled) == 0 {
		e.cancelled = dsp.Resize(e.cancelled, FrameSymbols)
		clear(e.cancelled)
	}
	symbols := e.Symbols()
	for n, v := range interference {
		e.cancelled[n] += v
		symbols[n] -= v
	}
	e.noise = max(noise, minNoise)
}

// restart forgets what Doubt, Cancel and Follow have done.
func (e *Estimator) restart() {
	e.trust, e.cancelled = append(e.trust[:0], e.givenTrust...), e.cancelled[:0]
	clear(e.wander[:])
	e.turned = e.steps != nil
	if e.turned {
		for n := range e.turns {
			e.turns[n] = dsp.Phasor(-e.steps.at(float64(n) / Spacing))
		}
	}
}
