package apsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/ldpc"
	"github.com/qomodem/qomodem/pilots"
)

const (
	// skipBelowDB is how far below a mode's threshold decoding is not tried: more
	// spends time on frames that fail, less drops some that would decode.
	// At QPSK's levels a first fit can be poor enough to overstate the noise by more.
	skipBelowDB, skipBelowQPSKdB = 2.0, 3
	// distortedDB is how far below it a signal may seem, and still be worth equalising.
	distortedDB = 6
	// hopelessDB is how far below it no remedy is tried at all.
	hopelessDB = 9
	// strongDB is how far above it a frame should decode at the first try. Less spends two more
	// decodings on frames that need decoder-aided resynchronisation.
	strongDB = 3.5
	// maxAidedRounds bounds decoder-aided resynchronisation. Each round costs a
	// decoding, but only on a frame that has failed.
	maxAidedRounds = 5
	// maxAdaptations bounds the rounds of fitting the channel to one frame.
	maxAdaptations = 10
	// leastLinewidthHz is the least phase noise that is followed from symbol to symbol: more
	// follows the rest of a step better, and more of the noise.
	leastLinewidthHz = 0.2
	// A new estimate must gain worthNats on a frame, as its freedom fits noise too.
	worthNats = 3.0
)

// decode finishes a frame whose estimates have converged. It first sees to what plainly
// is not white noise. If decoding fails, it tries wider models of the channel: phase
// noise, and then ISI and compression.
func (d *demodulator) decode(coherence float64) (o outcome) {
	defer d.ease.note(&o)
	// A failed decoding may pull the estimates astray, so note them first.
	failed, likelihood := d.describe(Frame{Mode: d.at.mode}, coherence), d.aliasLikelihood(0)
	failed.llr = likelihood - d.aliasLikelihood(1)
	earlier := d.uncoded
	d.uncoded = 0
	if failed.CN0dB < d.at.mode.thresholdCN0dB-hopelessDB || d.tooErased() {
		return failed
	}
	smoothed := fit{likelihood, d.pilotLikelihood()}
	jointFirst := d.linewidthHz > jointFirstHz
	if jointFirst && failed.llr >= resolvedLLR {
		if good, ok := d.decodeJointly(coherence); ok {
			return good
		}
	}
	phaseNoise := d.estimator.Linewidth() > 0 || d.linewidthHz > leastLinewidthHz
	phaseFollowed := phaseNoise && d.followPhase(smoothed.beatenBy)
	cleaned := d.cleanResidual()
	d.parityShown = false
	if good, ok := d.decodeEitherSense(coherence); ok {
		good.plain = !phaseFollowed && !cleaned
		return good
	}
	if !d.parityShown && failed.llr >= resolvedLLR && failed.CN0dB >= d.at.mode.thresholdCN0dB {
		d.uncoded = earlier + 1
	}
	if d.effort.Empty() || d.uncoded > 0 && earlier%uncodedRetryFrames != 0 {
		return failed
	}
	o = d.retry(failed, smoothed, jointFirst, phaseFollowed)
	if o.MERdB > failed.MERdB {
		d.uncoded = 0 // The next frame may gain more.
	}
	return o
}

// retry tries the models that decode has not yet, on a frame that has failed with the fit of the smoother.
func (d *demodulator) retry(failed outcome, smoothed fit, jointTried, phaseFollowed bool) outcome {
	coherence := failed.coherence
	plausible := failed.llr >= resolvedLLR || coherence >= sureCoherence && !d.tooWeak()
	if !jointTried && failed.llr >= resolvedLLR {
		if good, ok := d.decodeJointly(coherence); ok {
			return good
		}
	}
	if !phaseFollowed && plausible && d.followPhase(smoothed.beatenOnPilotsBy) {
		d.cleanResidual()
		if good, ok := d.decodeEitherSense(coherence); ok {
			return good
		}
	}
	return d.retryForDistortion(failed, smoothed.data)
}

// fit is the log-likelihood of a frame's data and of its pilots, both in nats a data symbol.
type fit struct{ data, pilots float64 }

func (f fit) beatenBy(other fit) bool { return likelier(other.data+other.pilots, f.data+f.pilots) }

// beatenOnPilotsBy is beatenBy for a fit that has failed to decode, where better pilots are enough. After
// a cycle slip by one point of a ring, the data fit nearly as well, and only the pilots tell.
func (f fit) beatenOnPilotsBy(other fit) bool {
	return f.beatenBy(other) || likelier(other.pilots, f.pilots)
}

// followPhase synchronises afresh, following the phase from symbol to symbol, and reports
// whether that fit is better. If not, it goes back to the smoother.
func (d *demodulator) followPhase(better func(fit) bool) bool {
	const passes = 2 // The second has the gain, timing and noise that the first made possible.
	mode, e := d.at.mode, &d.estimator
	prior := d.prior()
	prior.Restless = true
	e.Lock(d.samples, mode.pilots, prior)
	linewidth := max(d.linewidthHz, leastLinewidthHz) / mode.symbolRateHz
	if e.Linewidth() > 2*linewidth { // The pilots give it only to a factor of two.
		linewidth = e.Linewidth()
	}
	for range passes {
		// A frame with more noise than the threshold's is lost anyway, so the rest is phase.
		points := d.compression.distort(mode.constellation, false)
		e.Follow(points.Points, points.Probabilities, min(e.Noise(), mode.thresholdNoise()), linewidth)
		d.effort.Spend(followCost)
		d.converge()
	}
	if better(fit{d.aliasLikelihood(0), d.pilotLikelihood()}) {
		return true
	}
	d.lock(mode)
	d.converge()
	return false
}

// pilotLikelihood returns the log-likelihood of the pilots, but for a constant, in nats a data symbol.
func (d *demodulator) pilotLikelihood() (nats float64) {
	e := &d.estimator
	symbols, trust := e.Symbols(), e.Trust()
	for k, pilot := range d.at.mode.pilots {
		miss := dsp.Power(symbols[k*pilots.Spacing] - complex(pilot, 0))
		if trust != nil {
			miss *= trust[k*pilots.Spacing]
		}
		nats -= float64(miss)/e.Noise() + math.Log(e.Noise())
	}
	return nats / DataSymbols
}

// retryForDistortion decodes with an equaliser and a compression that are fitted to
// this frame. If they do not help, it restores both and returns failed.
func (d *demodulator) retryForDistortion(failed outcome, likelihood float64) outcome {
	q := &d.at.front.equaliser
	before, compressionBefore := q.equaliserState, d.compression.c
	if failed.llr > -resolvedLLR && failed.CN0dB > d.at.mode.thresholdCN0dB-distortedDB && d.adapt(likelihood) {
		adapted := d.describe(Frame{Mode: d.at.mode}, failed.coherence)
		if good, ok := d.decodeEitherSense(failed.coherence); ok {
			return good
		}
		// Without a codeword to confirm it, only a plain gain is kept.
		const plainGainDB = 0.5
		adapted.llr = d.aliasLLR()
		if adapted.MERdB > failed.MERdB+plainGainDB && adapted.llr >= resolvedLLR {
			return adapted
		}
	}
	q.equaliserState, d.compression.c = before, compressionBefore
	d.samples = q.apply(d.raw)
	return failed
}

// likelier compares two log-likelihoods, in nats a symbol.
func likelier(after, before float64) bool { return after > before+worthNats/DataSymbols }

// adapt fits the equaliser and the compression to the soft decisions of this frame
// alone, and reports whether the data have become likelier than they were.
func (d *demodulator) adapt(likelihood float64) bool {
	q, latest := &d.at.front.equaliser, likelihood
	for range maxAdaptations {
		d.observe(false)
		d.expect(nil, false)
		d.compression.learnBlind(d.data, &d.demapper)
		q.accumulate(&d.estimator, d.raw, 0)
		q.train(d.at.mode.pilots.Insert(d.means))
		d.effort.Spend(trainCost)
		d.samples = q.apply(d.raw)
		d.lock(d.at.mode)
		d.converge()
		previous := latest
		latest = d.aliasLikelihood(0)
		if !likelier(latest, previous) {
			break
		}
	}
	q.weights = 0 // Training on decoded frames is better, and starts afresh.
	return likelier(latest, likelihood)
}

func (d *demodulator) tooWeak() bool {
	mode, belowDB := d.at.mode, skipBelowDB
	if mode.constellation.Bits() == 2 {
		belowDB = skipBelowQPSKdB
	}
	return dsp.DB(mode.symbolRateHz/d.estimator.Noise()) < mode.thresholdCN0dB-belowDB
}

// tooErased reports whether the gaps in the frame leave fewer bits than its message has.
func (d *demodulator) tooErased() bool {
	const leastTrust = 0.005
	left := pilots.FrameSymbols
	for _, trust := range d.trust {
		if trust < leastTrust {
			left--
		}
	}
	return left*d.at.mode.constellation.Bits() < d.at.mode.messageBits()
}

// decodeEitherSense tries the spectrum in the sense of the last good frame, then inverted.
func (d *demodulator) decodeEitherSense(coherence float64) (outcome, bool) {
	if d.tooWeak() {
		return outcome{}, false
	}
	passes := []int{maxAidedRounds}
	// In the wrong sense, the decoder's LLRs contradict a strong signal so plainly that aided
	// rounds take all of it for bursts. So such a signal is first tried in both without them.
	if mode := d.at.mode; dsp.DB(mode.symbolRateHz/d.estimator.Noise()) > mode.thresholdCN0dB+strongDB {
		passes = []int{0, maxAidedRounds}
	}
	for _, rounds := range passes {
		for _, mirrored := range []bool{d.mirrored, !d.mirrored} {
			if frame, ok := d.decodeAided(mirrored, rounds); ok {
				return d.accept(frame, mirrored, coherence), true
			}
		}
	}
	return outcome{}, false
}

// accept reports a frame that has decoded, in the given sense.
func (d *demodulator) accept(frame Frame, mirrored bool, coherence float64) outcome {
	d.mirrored, d.uncoded = mirrored, 0
	d.effort.Earn(frameReward)
	good := d.describe(frame, coherence)
	good.Decoded = true
	return good
}

// runDecoder decodes what a demapper has observed.
func (d *demodulator) runDecoder(demapper ldpc.Demapper) ldpc.Result {
	mode := d.at.mode
	if d.decoders[mode.coding] == nil {
		d.decoders[mode.coding] = ldpc.NewDecoder(mode.code())
	}
	result := d.decoders[mode.coding].DecodeIteratively(demapper)
	d.effort.Spend(result.Iterations * mode.constellation.Bits() / iterationBits)
	d.decoding = result.Valid
	return result
}

// decodeAided runs BICM-ID: the LDPC decoder with the demapper in its loop. Where that
// fails, its extrinsic LLRs resynchronise the frame for another try (turbo synchronisation).
func (d *demodulator) decodeAided(mirrored bool, rounds int) (Frame, bool) {
	mode := d.at.mode
	for round := 0; ; round++ {
		d.observe(mirrored)
		if round == 0 && !d.decoding && d.sieve.refutes(mode.coding, &d.demapper) {
			return Frame{}, false
		}
		d.parityShown = true
		result := d.runDecoder(&d.demapper)
		if result.Valid {
			frame, ok := parseFrame(mode, result.Bits)
			if ok {
				d.learn(mode.constellation.Labels(result.Bits), mirrored)
			}
			return frame, ok
		}
		variance := d.expect(d.decoders[mode.coding].Extrinsic(), mirrored)
		if round == rounds || d.effort.Empty() {
			return Frame{}, false
		}
		newBurst := d.downweightBursts()
		if settled := d.estimator.Refine(d.means, variance); settled && !newBurst {
			return Frame{}, false // If nothing has moved, the next try would fail too.
		}
	}
}

// learn trains the compression and the equaliser on a frame whose labels are known.
func (d *demodulator) learn(labels []byte, mirrored bool) {
	d.compression.learn(d.data, labels, mirrored)
	d.refineKnown(labels, mirrored)
	d.learnLinewidth()
	d.trainEqualiser()
}

func (d *demodulator) learnLinewidth() {
	const linewidthFrames = 3 // More are steadier, and slower to follow a change of sender.
	d.linewidthHz += (d.estimator.Linewidth()*d.at.mode.symbolRateHz - d.linewidthHz) / linewidthFrames
}

// trainEqualiser takes the symbols that were sent from d.means.
func (d *demodulator) trainEqualiser() {
	q, keep := &d.at.front.equaliser, forgettingFactor
	if q.weights == 0 {
		keep = 0
	}
	q.accumulate(&d.estimator, d.raw, keep)
	q.train(d.at.mode.pilots.Insert(d.means))
}

// refineKnown refines the estimates with the symbols that were sent, and leaves those in d.means.
func (d *demodulator) refineKnown(labels []byte, mirrored bool) {
	d.means = d.compression.distort(d.at.mode.constellation, mirrored).Map(labels)
	mirror(d.means, mirrored)
	d.estimator.RefineKnown(d.means)
}
