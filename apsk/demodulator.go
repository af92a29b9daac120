package apsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/ldpc"
	"github.com/qomodem/qomodem/pilots"
)

// maxRefinements bounds the EM steps on a frame: weak frames converge slowly, and pay for each.
const maxRefinements = 8

// outcome is a demodulated frame.
type outcome struct {
	Reception
	sync syncParams
	// coherence is that of the pilots; llr is the data's aliasLLR.
	coherence, llr float64
}

// synchronised reports whether timing and frequency are good enough to predict from.
func (o *outcome) synchronised() bool {
	return o.Decoded || o.coherence >= sureCoherence && o.llr >= resolvedLLR
}

// demodulator takes one frame from its samples in the input to its payload.
type demodulator struct {
	estimator pilots.Estimator
	demapper  constellation.Demapper
	decoders  map[*coding]*ldpc.Decoder
	// These are what the last good frames showed, and so what to try first.
	mirrored    bool
	compression compression

	// The frame in hand: its parameters, and its samples before and after the equaliser.
	at           syncParams
	raw, samples []complex64
	data, means  []complex64
}

// load extracts the samples of a frame.
func (d *demodulator) load(at syncParams) {
	const margin = pilots.Margin + centreTap
	d.at = at
	count := int(math.Ceil((at.end()-at.start)/at.front.step)) + 2*margin
	d.raw = at.front.extract(at.start-margin*at.front.step, count, at.centreHz)
	d.samples = at.front.equaliser.apply(d.raw)
}

// lock synchronises loaded samples to a mode's pilots, and returns their coherence.
func (d *demodulator) lock(mode *Mode) float64 {
	d.at.mode = mode
	return d.estimator.Lock(d.samples, mode.pilots, d.prior())
}

func (d *demodulator) prior() pilots.Prior {
	timing := pilots.Timing{Start: pilots.Margin, Step: d.at.symbolStep / d.at.front.step}
	return pilots.Prior{Timing: timing, Tracked: d.at.tracked}
}

// measured returns the parameters of the frame in hand, as now estimated.
func (d *demodulator) measured() syncParams {
	at, timing := d.at, d.estimator.Timing()
	at.start += (timing.Start - pilots.Margin) * at.front.step
	at.symbolStep = timing.Step * at.front.step
	at.centreHz += d.estimator.Frequency() * at.front.symbolRateHz
	return at
}

// follow demodulates a predicted frame, in whichever mode its pilots show.
func (d *demodulator) follow(at syncParams, modes []*Mode) outcome {
	d.load(at)
	coherence := d.lock(at.mode)
	if coherence < sureCoherence {
		best := at.mode
		for _, mode := range modes {
			if c := d.lock(mode); c > coherence {
				best, coherence = mode, c
			}
		}
		d.lock(best)
	}
	if coherence < faintCoherence {
		return outcome{}
	}
	d.converge()
	return d.decode(coherence)
}

// observe hands the present data symbols to the demapper. Every constellation is
// its own mirror image, so only decoding needs to know which way round they are.
func (d *demodulator) observe(mirrored bool) {
	d.data = pilots.AppendData(d.data[:0], d.estimator.Symbols())
	mirror(d.data, mirrored)
	d.demapper.Observe(d.compression.distort(d.at.mode.constellation, mirrored), d.data, d.estimator.Noise())
}

func mirror(symbols []complex64, mirrored bool) {
	if mirrored {
		for i, symbol := range symbols {
			symbols[i] = dsp.Conj(symbol)
		}
	}
}

// expect leaves soft decisions on the observed symbols in d.means, the way round
// that they arrived, and returns their variance.
func (d *demodulator) expect(priors []float32, mirrored bool) float64 {
	d.means = dsp.Resize(d.means, DataSymbols)
	variance := d.demapper.Expect(d.means, priors)
	mirror(d.means, mirrored)
	return variance
}

// converge refines the estimates with soft decisions until they stop moving.
func (d *demodulator) converge() {
	for range maxRefinements {
		d.observe(false)
		variance := d.expect(nil, false)
		if d.estimator.Refine(d.means, variance) {
			return
		}
	}
}

// describe reports the frame in hand.
func (d *demodulator) describe(frame Frame, coherence float64) outcome {
	at := d.measured()
	merDB := -dsp.DB(d.estimator.Noise())
	symbols := slices.Clone(d.estimator.Symbols())
	mirror(symbols, d.mirrored)
	return outcome{sync: at, coherence: coherence, Reception: Reception{
		Frame: frame, StartSeconds: at.start / at.front.inputHz, FreqHz: at.centreHz,
		MERdB: merDB, CN0dB: merDB + dsp.DB(at.mode.symbolRateHz), ClockPPM: at.clockPPM(),
		Mirrored: d.mirrored, Symbols: symbols,
	}}
}
