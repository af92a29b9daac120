package apsk

import (
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/ldpc"
)

const (
	// skipBelowDB is how far below a mode's threshold decoding is not tried: more
	// spends time on frames that fail, less drops some that would decode.
	// At QPSK's levels a first fit can be poor enough to overstate the noise by more.
	skipBelowDB, skipBelowQPSKdB = 2.0, 3
	// distortedDB is how far below it a signal may seem, and still be worth equalising.
	distortedDB = 6
	// maxAidedRounds bounds decoder-aided resynchronisation. Each round costs a
	// decoding, but only on a frame that has failed.
	maxAidedRounds = 5
	// maxAdaptations bounds the rounds of fitting the channel to one frame.
	maxAdaptations = 10
	// A new estimate must gain worthNats on a frame, as its freedom fits noise too.
	worthNats = 3.0
)

// decode finishes a frame whose estimates have converged. If that fails, it tries
// wider models of the channel: phase noise, and then ISI and compression.
func (d *demodulator) decode(coherence float64) outcome {
	// A failed decoding may pull the estimates astray, so note them first.
	failed, likelihood := d.describe(Frame{Mode: d.at.mode}, coherence), d.aliasLikelihood(0)
	if good, ok := d.decodeEitherSense(coherence); ok {
		return good
	}
	failed.llr = d.aliasLLR()
	if good, ok := d.retryForPhaseNoise(&failed, likelihood); ok {
		return good
	}
	return d.retryForDistortion(failed, likelihood)
}

// retryForPhaseNoise synchronises afresh with a wider phase smoother, and decodes if
// that makes the data likelier than they were.
func (d *demodulator) retryForPhaseNoise(failed *outcome, likelihood float64) (outcome, bool) {
	if d.tooWeak() && !(failed.llr >= resolvedLLR) {
		return outcome{}, false
	}
	prior := d.prior()
	prior.Restless = true
	d.estimator.Lock(d.samples, d.at.mode.pilots, prior)
	d.converge()
	if !likelier(d.aliasLikelihood(0), likelihood) {
		return outcome{}, false
	}
	return d.decodeEitherSense(failed.coherence)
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

// decodeEitherSense tries the spectrum in the sense of the last good frame, then inverted.
func (d *demodulator) decodeEitherSense(coherence float64) (outcome, bool) {
	if d.tooWeak() {
		return outcome{}, false
	}
	for _, mirrored := range []bool{d.mirrored, !d.mirrored} {
		if frame, ok := d.decodeAided(mirrored); ok {
			d.mirrored = mirrored
			good := d.describe(frame, coherence)
			good.Decoded = true
			return good, true
		}
	}
	return outcome{}, false
}

// decodeAided runs BICM-ID: the LDPC decoder with the demapper in its loop. Where that
// fails, its extrinsic LLRs resynchronise the frame for another try (turbo synchronisation).
func (d *demodulator) decodeAided(mirrored bool) (Frame, bool) {
	mode := d.at.mode
	decoder, ok := d.decoders[mode.coding]
	if !ok {
		decoder = ldpc.NewDecoder(mode.code())
		d.decoders[mode.coding] = decoder
	}
	for round := 0; ; round++ {
		d.observe(mirrored)
		result := decoder.DecodeIteratively(&d.demapper)
		if result.Valid {
			frame, ok := parseFrame(mode, result.Bits)
			if ok {
				d.learn(mode.constellation.Labels(result.Bits), mirrored)
			}
			return frame, ok
		}
		variance := d.expect(decoder.Extrinsic(), mirrored)
		if round == maxAidedRounds || d.estimator.Refine(d.means, variance) {
			return Frame{}, false // If nothing has moved, the next try would fail alike.
		}
	}
}

// learn trains the compression and the equaliser on a frame whose labels are known.
func (d *demodulator) learn(labels []byte, mirrored bool) {
	d.compression.learn(d.data, labels, mirrored)
	d.means = d.compression.distort(d.at.mode.constellation, mirrored).Map(labels)
	mirror(d.means, mirrored)
	d.estimator.Refine(d.means, 0)

	q, keep := &d.at.front.equaliser, forgettingFactor
	if q.weights == 0 {
		keep = 0
	}
	q.accumulate(&d.estimator, d.raw, keep)
	q.train(d.at.mode.pilots.Insert(d.means))
}
