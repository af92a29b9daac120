package apsk

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/tokenbucket"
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
	// plain is set if it decoded with no remedy for phase noise, interference or distortion.
	plain bool
}

// synchronised reports whether timing and frequency are good enough to predict from.
func (o *outcome) synchronised() bool {
	return o.Decoded || o.coherence >= sureCoherence && o.llr >= resolvedLLR
}

// demodulator takes one frame from its samples in the input to its payload.
type demodulator struct {
	*frameScratch
	effort tokenbucket.Bucket
	// These are what the last good frames showed, and so what to try first.
	mirrored    bool
	compression compression
	linewidthHz float64
	ease        ease
	// decoding is set if the decoder's last word was valid, and uncoded counts the frames in a row that
	// were clear and showed no parity.
	decoding bool
	uncoded  int

	// The frame in hand: its parameters, and its samples before and after the equaliser.
	at           syncParams
	capture      capture
	origin       float64 // the input position of samples[pilots.Margin]
	raw, samples []complex64
	parityShown  bool // whether any reading of it has passed the sieve
}

// load extracts the samples of a frame.
func (d *demodulator) load(at syncParams) {
	if !d.capture.serves(at) {
		d.capture.take(at)
		d.effort.Spend(toneCost * len(d.capture.tones))
	}
	d.at = at
	d.effort.AdvanceTo(at.start / at.front.inputHz)
	d.effort.Spend(loadCost)
	d.raw, d.origin = d.capture.filter(at)
	d.samples = at.front.equaliser.apply(d.raw)
}

// lock synchronises loaded samples to a mode's pilots, and returns their coherence.
func (d *demodulator) lock(mode *Mode) float64 { return d.lockWith(mode, false) }

func (d *demodulator) lockWith(mode *Mode, steady bool) float64 {
	d.at.mode = mode
	d.trust = d.capture.appendTrust(d.trust[:0], d.at)
	d.estimator.SetTrust(d.trust)
	prior := d.prior()
	prior.Steady = steady
	return d.estimator.Lock(d.samples, mode.pilots, prior)
}

func (d *demodulator) prior() pilots.Prior {
	front := d.at.front
	start := pilots.Margin + (d.at.start-d.origin)/front.step
	return pilots.Prior{
		Timing:  pilots.Timing{Start: start, Step: d.at.symbolStep / front.step},
		Tracked: d.at.tracked, Drift: d.at.driftHzPerS / (front.symbolRateHz * front.symbolRateHz),
	}
}

// measured returns the parameters of the frame in hand, as now estimated.
func (d *demodulator) measured() syncParams {
	at, timing := d.at, d.estimator.Timing()
	at.start = d.origin + (timing.Start-pilots.Margin)*at.front.step
	at.symbolStep = timing.Step * at.front.step
	rateHz := at.front.symbolRateHz
	at.centreHz += d.estimator.Frequency() * rateHz
	at.finalHz = (d.estimator.FinalFrequency() - d.estimator.Frequency()) * rateHz
	at.driftHzPerS = d.estimator.Drift() * rateHz * rateHz
	return at
}

// follow demodulates a predicted frame, in whichever mode its pilots show.
func (d *demodulator) follow(at syncParams, modes []*Mode) outcome {
	d.load(at)
	if good, ok := d.decodeEasily(); ok {
		return good
	}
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
		d.ease.mode = nil
		return outcome{}
	}
	d.converge()
	return d.decode(coherence)
}

// observe hands the present data symbols to the demapper. Every constellation is
// its own mirror image, so only decoding needs to know which way round they are.
func (d *demodulator) observe(mirrored bool) {
	d.takeData(mirrored)
	d.observeData(mirrored)
}

func (d *demodulator) takeData(mirrored bool) {
	d.data = pilots.AppendData(d.data[:0], d.estimator.Symbols())
	mirror(d.data, mirrored)
}

// observeData hands d.data to the demapper, with how far each is trusted.
func (d *demodulator) observeData(mirrored bool) {
	d.effort.Spend(observeCost)
	var weights []float32
	if trust := d.estimator.Trust(); trust != nil {
		d.dataTrust = d.dataTrust[:0]
		for run := range slices.Chunk(trust, pilots.Spacing) {
			d.dataTrust = append(d.dataTrust, run[1:]...)
		}
		weights = d.dataTrust
	}
	points := d.compression.distort(d.at.mode.constellation, mirrored)
	d.demapper.ObserveWeighted(points, d.data, d.estimator.Noise(), weights)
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
		Mirrored: d.mirrored, Symbols: symbols, Impairments: d.impairments(at),
	}}
}
