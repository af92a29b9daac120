package apsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/constellation"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/ldpc"
	"github.com/qomodem/qomodem/pilots"
)

const (
	// hopelessDB is how far below a mode's threshold decoding is not worth trying.
	hopelessDB     = 2
	maxRefinements = 8
	// maxAidedRounds bounds how often a failed decoding is used to synchronise anew.
	maxAidedRounds = 2
	// clearFit is the constellationFit that leaves no doubt about the frequency.
	clearFit = 0.03
	// maxAliases is how many pilot rates to each side the carrier is sought.
	maxAliases = 6
)

// place is where a frame lies in the input, as found or as predicted.
type place struct {
	front      *frontEnd
	mode       *Mode
	start      float64 // input position of the first symbol
	symbolStep float64 // input samples a symbol
	centreHz   float64
	// precise marks timing that is predicted from at least two frames.
	precise bool
}

func (p place) end() float64 { return p.start + pilots.FrameSymbols*p.symbolStep }

// outcome is a demodulated frame.
type outcome struct {
	Reception
	place place
	// coherence is that of the pilots; fit is the data's constellationFit.
	coherence, fit float64
}

// solid reports whether timing and frequency are good enough to predict from.
func (o *outcome) solid() bool { return o.Decoded || o.coherence >= sureCoherence && o.fit >= clearFit }

// demodulator takes one frame from its place in the input to its payload.
type demodulator struct {
	estimator pilots.Estimator
	demapper  constellation.Demapper
	decoders  map[*Mode]*ldpc.Decoder
	// mirrored is how the last good frame arrived, and so what to try first.
	mirrored bool

	at          place       // of the frame in hand
	samples     []complex64 // and its samples
	data, means []complex64
}

// load extracts the samples of a frame.
func (d *demodulator) load(at place) {
	d.at = at
	count := int(math.Ceil((at.end()-at.start)/at.front.step)) + 2*pilots.Margin
	d.samples = at.front.extract(at.start-pilots.Margin*at.front.step, count, at.centreHz)
}

// lock synchronises loaded samples to a mode's pilots, and returns their coherence.
func (d *demodulator) lock(mode *Mode) float64 {
	d.at.mode = mode
	return d.estimator.Lock(d.samples, mode.pilots, d.prior())
}

func (d *demodulator) prior() pilots.Prior {
	return pilots.Prior{Timing: pilots.Timing{Start: pilots.Margin, Step: d.at.symbolStep / d.at.front.step}, Tracked: d.at.precise}
}

// measured returns the place of the frame in hand, as now estimated.
func (d *demodulator) measured() place {
	at, timing := d.at, d.estimator.Timing()
	at.start += (timing.Start - pilots.Margin) * at.front.step
	at.symbolStep = timing.Step * at.front.step
	at.centreHz += d.estimator.Frequency() * at.front.symbolRateHz
	return at
}

// follow demodulates a predicted frame, in whichever mode its pilots show.
func (d *demodulator) follow(at place, modes []*Mode) outcome {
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
	d.settle()
	return d.decode(coherence)
}

// acquire demodulates a frame that a search has found. To the pilots, carriers a
// pilot rate apart look alike, so it tries each in turn on the data.
func (d *demodulator) acquire(at place) outcome {
	d.load(at)
	coherence := d.lock(at.mode)
	if coherence < at.mode.minCoherence() {
		return outcome{}
	}
	at = d.measured()
	var best outcome
	for i := range 2*maxAliases + 1 {
		alias := at
		alias.centreHz += float64((i+1)/2*(1-2*(i%2))) * at.mode.symbolRateHz / pilots.Spacing
		d.load(alias)
		coherence = d.lock(at.mode)
		d.settle()
		if i > 0 && d.constellationFit() < max(best.fit, clearFit) {
			continue
		}
		if best = d.decode(coherence); best.Decoded {
			break
		}
	}
	return best
}

// observe hands the present data symbols to the demapper. Every constellation is
// its own mirror image, so only decoding cares which way round they are.
func (d *demodulator) observe(mirrored bool) {
	d.data = pilots.AppendData(d.data[:0], d.estimator.Symbols())
	mirror(d.data, mirrored)
	d.demapper.Observe(d.at.mode.constellation, d.data, d.estimator.Noise())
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

// settle refines the estimates with soft decisions until they stop moving.
func (d *demodulator) settle() {
	for range maxRefinements {
		d.observe(false)
		variance := d.expect(nil, false)
		if d.estimator.Refine(d.means, variance) {
			return
		}
	}
}

// aliasTurns is what a carrier one pilot rate off does to the data between pilots.
var aliasTurns = func() (turns [pilots.Spacing - 1]complex64) {
	for i := range turns {
		turns[i] = dsp.Phasor(2 * math.Pi * float64(i+1) / pilots.Spacing)
	}
	return turns
}()

// constellationFit returns how much likelier the data are as they stand than if
// they were spun, in nats a symbol. It is about 0 at a wrong frequency.
func (d *demodulator) constellationFit() float64 {
	d.observe(false)
	fit := d.demapper.LogLikelihood()
	for i, symbol := range d.data {
		d.data[i] = dsp.Mul(symbol, aliasTurns[i%len(aliasTurns)])
	}
	d.demapper.Observe(d.at.mode.constellation, d.data, d.estimator.Noise())
	return fit - d.demapper.LogLikelihood()
}

// decode finishes a settled frame. If that fails, it estimates the frame anew for
// a restless carrier, and goes by whichever explains the data better.
func (d *demodulator) decode(coherence float64) outcome {
	// A failed decoding may pull the estimates astray, so note them first.
	failed := d.describe(Frame{Mode: d.at.mode}, coherence)
	d.observe(false)
	likelihood := d.demapper.LogLikelihood()
	if good, ok := d.eitherWayRound(coherence); ok {
		return good
	}
	failed.fit = d.constellationFit()

	prior := d.prior()
	prior.Restless = true
	d.estimator.Lock(d.samples, d.at.mode.pilots, prior)
	d.settle()
	d.observe(false)
	// Its greater freedom fits a few nats of noise, too.
	const worthNats = 3.0
	if d.demapper.LogLikelihood() > likelihood+worthNats/DataSymbols {
		if good, ok := d.eitherWayRound(coherence); ok {
			return good
		}
	}
	return failed
}

func (d *demodulator) eitherWayRound(coherence float64) (outcome, bool) {
	mode := d.at.mode
	if dsp.DB(mode.symbolRateHz/d.estimator.Noise()) < mode.thresholdCN0dB-hopelessDB {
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

// correct runs the decoder. Where that comes close but fails, what it has learnt
// improves the synchronisation for another try.
func (d *demodulator) correct(mirrored bool) (Frame, bool) {
	mode := d.at.mode
	decoder, ok := d.decoders[mode]
	if !ok {
		decoder = ldpc.NewDecoder(mode.code())
		d.decoders[mode] = decoder
	}
	for round := 0; ; round++ {
		d.observe(mirrored)
		result := decoder.DecodeIteratively(&d.demapper)
		if result.Valid {
			frame, ok := parseFrame(mode, result.Bits)
			if ok {
				d.means = mode.constellation.Map(mode.constellation.Labels(result.Bits))
				mirror(d.means, mirrored)
				d.estimator.Refine(d.means, 0)
			}
			return frame, ok
		}
		const closeCall = 0.9
		unaided := d.expect(nil, mirrored)
		aided := d.expect(decoder.Extrinsic(), mirrored)
		if round == maxAidedRounds || aided > closeCall*unaided {
			return Frame{}, false
		}
		d.estimator.Refine(d.means, aided)
	}
}

// describe reports the frame in hand.
func (d *demodulator) describe(frame Frame, coherence float64) outcome {
	at := d.measured()
	merDB := -dsp.DB(d.estimator.Noise())
	symbols := slices.Clone(d.estimator.Symbols())
	mirror(symbols, d.mirrored)
	return outcome{place: at, coherence: coherence, Reception: Reception{
		Frame: frame, StartSeconds: at.start / at.front.inputHz, FreqHz: at.centreHz,
		MERdB: merDB, CN0dB: merDB + dsp.DB(at.mode.symbolRateHz), ClockPPM: at.clockPPM(),
		Mirrored: d.mirrored, Symbols: symbols,
	}}
}

func (p place) clockPPM() float64 { return (p.front.symbols(1)/p.symbolStep - 1) * 1e6 }
