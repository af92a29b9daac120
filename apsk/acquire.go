package apsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

const (
	// resolvedLLR is the aliasLLR that settles the frequency. Less would track wrong
	// aliases; more would keep weak frames ambiguous.
	resolvedLLR = 0.03
	// maxAliases is how many pilot rates to each side the carrier is sought. Each
	// widens the pull-in range, and costs a synchronisation.
	maxAliases = 6
	// The spectrum puts the carrier within nearAliases. Those are all tried on the
	// code if the data cannot choose, as a dense constellation in much noise cannot.
	nearAliases = 3
	// blindGain is the least by which blind equalisation must lower the noise on the
	// pilots, which took no part in it, to show that there is a filter to undo.
	blindGain = 1.5
)

// acquire demodulates a frame that a search has found. The sender may be a new
// one, so what was learnt of the last is only a first guess.
func (d *demodulator) acquire(at syncParams) outcome {
	q := &at.front.equaliser
	before, compressionBefore := q.equaliserState, d.compression.c
	q.weights, d.compression.frames = 0, 0
	var best outcome
	if q.active {
		best = d.tryAliases(at, d.load)
	}
	if !best.Decoded {
		q.active, d.compression.c = false, 0
		best = d.tryAliases(at, d.load)
	}
	if !best.Decoded && best.coherence >= likelyCoherence && !d.effort.Empty() {
		flat := q.equaliserState
		if d.loadBlind(at) > blindGain {
			o := d.tryAliases(at, func(at syncParams) { d.loadBlind(at) })
			if o.Decoded || o.synchronised() && o.MERdB > best.MERdB {
				return o
			}
		}
		q.equaliserState = flat
	}
	if !best.synchronised() {
		q.equaliserState, d.compression.c = before, compressionBefore
	}
	return best
}

// alias moves the carrier up by so many pilot rates.
func (p syncParams) alias(rates int) syncParams {
	p.centreHz += float64(rates) * p.mode.symbolRateHz / pilots.Spacing
	return p
}

// worthAcquiring reports whether the frame in hand, locked to its pilots, may be ours. The
// more has failed of late, the plainer that must be.
func (d *demodulator) worthAcquiring(coherence float64) bool {
	switch {
	case coherence < d.at.mode.minCoherence() || d.foreign():
		return false
	case coherence >= sureCoherence:
		return true
	case coherence < likelyCoherence && (gaussian(d.estimator.Symbols()) || !d.onTime()):
		return false
	}
	return d.effortAmple() || !d.effort.Empty() && d.onTime()
}

// tryAliases resolves the frequency ambiguity on the data: the pilots sample the
// carrier, so frequencies a pilot rate apart are aliases to them.
func (d *demodulator) tryAliases(at syncParams, load func(syncParams)) outcome {
	load(at)
	aliases := maxAliases
	coherence := d.lock(at.mode)
	if !d.worthAcquiring(coherence) {
		if len(d.capture.tones) > 0 {
			d.effort.Spend(keyedCost)
		}
		return outcome{}
	}
	if coherence < likelyCoherence || d.effort.Empty() {
		aliases = nearAliases - 1 // It is probably chance, or too weak, and not worth more.
	}
	at, d.uncoded = d.measured(), 0
	q := &at.front.equaliser
	var best outcome
	var bestState equaliserState
	// Aliases are compared as they are before decoding, whose adapting flatters any.
	bestLLR := resolvedLLR
	for i := range 2*aliases + 1 {
		load(at.alias(dsp.Zigzag(i)))
		coherence := d.lock(at.mode)
		d.converge()
		llr := d.aliasLLR()
		better := i == 0 || llr > bestLLR
		ruledOut := bestLLR >= 2*resolvedLLR || i > 2*nearAliases || d.tooWeak() && !q.active || d.effort.Empty()
		if !better && ruledOut {
			continue
		}
		state := q.equaliserState
		o := d.decode(coherence)
		if o.Decoded || better && d.uncoded > 0 && o.llr >= 2*resolvedLLR {
			return o
		} else if better {
			best, bestState, bestLLR = o, q.equaliserState, max(llr, resolvedLLR)
		}
		q.equaliserState = state
	}
	q.equaliserState = bestState
	return best
}

// loadBlind is load for a filter so narrow that no decision is right until it is
// undone. It returns by what factor that has lowered the noise on the pilots.
func (d *demodulator) loadBlind(at syncParams) float64 {
	q := &at.front.equaliser
	q.active = false
	d.load(at)
	d.lock(at.mode)
	before := d.estimator.Noise()
	q.accumulate(&d.estimator, d.raw, 0)
	q.trainBlind()
	d.effort.Spend(trainCost)
	d.samples = q.apply(d.raw)
	d.lock(at.mode)
	return before / d.estimator.Noise()
}

// aliasLikelihood returns the log-likelihood of the data, in nats a symbol, if the
// carrier is really so many pilot rates higher. At 0 they stand as they are.
func (d *demodulator) aliasLikelihood(rates int) float64 {
	var turns [pilots.Spacing - 1]complex64
	for i := range turns {
		turns[i] = dsp.Phasor(-2 * math.Pi * float64(rates*(i+1)) / pilots.Spacing)
	}
	d.data = pilots.AppendData(d.data[:0], d.estimator.Symbols())
	for i, symbol := range d.data {
		d.data[i] = dsp.Mul(symbol, turns[i%len(turns)])
	}
	d.observeData(false)
	return d.demapper.LogLikelihood()
}

// aliasLLR returns the log-likelihood ratio of the present carrier to the next alias,
// in nats a symbol. It is about 0 at a wrong frequency.
func (d *demodulator) aliasLLR() float64 { return d.aliasLikelihood(0) - d.aliasLikelihood(1) }
