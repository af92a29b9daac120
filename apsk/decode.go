package apsk

import (
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/ldpc"
)

const (
	// hopelessDB is how far below a mode's threshold decoding is not worth trying.
	// At QPSK's levels a first fit can be poor enough to overstate the noise by more.
	hopelessDB, hopelessQPSKdB = 2.0, 3
	// distortedDB is how far below it a signal may seem, and still be worth equalising.
	distortedDB = 6
	// maxAidedRounds bounds how often a failed decoding is used to synchronise anew.
	maxAidedRounds = 5
	// maxAdaptations bounds the rounds of fitting the channel to one frame.
	maxAdaptations = 10
	// A new estimate must gain worthNats on a frame, as its freedom fits noise too.
	worthNats = 3.0
)

// decode finishes a settled frame. If that fails, it looks for a better explanation
// of the data: a restless carrier, and then a filter or an amplifier.
func (d *demodulator) decode(coherence float64) outcome {
	// A failed decoding may pull the estimates astray, so note them first.
	failed, likelihood := d.describe(Frame{Mode: d.at.mode}, coherence), d.likelihoodSpun(0)
	if good, ok := d.eitherWayRound(coherence); ok {
		return good
	}
	failed.fit = d.constellationFit()

	if !d.hopeless() || failed.fit >= clearFit {
		prior := d.prior()
		prior.Restless = true
		d.estimator.Lock(d.samples, d.at.mode.pilots, prior)
		d.settle()
		if d.likelihoodSpun(0) > likelihood+worthNats/DataSymbols {
			if good, ok := d.eitherWayRound(coherence); ok {
				return good
			}
		}
	}

	q := &d.at.front.equaliser
	before, compressionBefore := q.equaliserState, d.compression.c
	if failed.fit > -clearFit && failed.CN0dB > d.at.mode.thresholdCN0dB-distortedDB && d.adapt(likelihood) {
		adapted := d.describe(Frame{Mode: d.at.mode}, coherence)
		if good, ok := d.eitherWayRound(coherence); ok {
			return good
		}
		// Without a codeword to confirm it, only a plain gain is kept.
		const plainGainDB = 0.5
		if adapted.fit = d.constellationFit(); adapted.MERdB > failed.MERdB+plainGainDB && adapted.fit >= clearFit {
			return adapted
		}
	}
	q.equaliserState, d.compression.c = before, compressionBefore
	d.samples = q.apply(d.raw)
	return failed
}

// adapt fits the equaliser and the compression to the soft decisions of this frame
// alone, and reports whether the data have become likelier than they were.
func (d *demodulator) adapt(likelihood float64) bool {
	q, latest := &d.at.front.equaliser, likelihood
	for range maxAdaptations {
		d.observe(false)
		d.expect(nil, false)
		d.compression.guess(d.data, &d.demapper)
		q.look(&d.estimator, d.raw, 0)
		q.train(d.at.mode.pilots.Insert(d.means))
		d.samples = q.apply(d.raw)
		d.lock(d.at.mode)
		d.settle()
		previous := latest
		if latest = d.likelihoodSpun(0); latest < previous+worthNats/DataSymbols {
			break
		}
	}
	q.weights = 0 // Decoded frames are better teachers, and start afresh.
	return latest > likelihood+worthNats/DataSymbols
}

func (d *demodulator) hopeless() bool {
	mode, belowDB := d.at.mode, hopelessDB
	if mode.constellation.Bits() == 2 {
		belowDB = hopelessQPSKdB
	}
	return dsp.DB(mode.symbolRateHz/d.estimator.Noise()) < mode.thresholdCN0dB-belowDB
}

func (d *demodulator) eitherWayRound(coherence float64) (outcome, bool) {
	if d.hopeless() {
		return outcome{}, false
	}
	for _, mirrored := range []bool{d.mirrored, !d.mirrored} {
		if frame, ok := d.correct(mirrored); ok {
			d.mirrored = mirrored
			good := d.describe(frame, coherence)
			good.Decoded = true
			return good, true
		}
	}
	return outcome{}, false
}

// correct runs the decoder. Where that fails, what it has learnt
// improves the synchronisation for another try.
func (d *demodulator) correct(mirrored bool) (Frame, bool) {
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

// learn makes the most of a frame whose labels are now known.
func (d *demodulator) learn(labels []byte, mirrored bool) {
	d.compression.learn(d.data, labels, mirrored)
	d.means = d.compression.bend(d.at.mode.constellation, mirrored).Map(labels)
	mirror(d.means, mirrored)
	d.estimator.Refine(d.means, 0)

	q, keep := &d.at.front.equaliser, memory
	if q.weights == 0 {
		keep = 0
	}
	q.look(&d.estimator, d.raw, keep)
	q.train(d.at.mode.pilots.Insert(d.means))
}
