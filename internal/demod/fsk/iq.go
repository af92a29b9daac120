package fsk

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/legacy/format"
)

// halfWidths are those of the filters that are tried ahead of the discriminator, in symbol rates.
var halfWidths = []float64{0.6, 0.9, 1.3, 1.8, 2.4}

// iq reads the FM signal itself.
type iq struct {
	sampler
	symbolRateHz, rateHz float64
	locator              *locator
	filters              [][]float32
	mixer                *dsp.Mixer
	mixed                []complex64
	// last is where a signal last was, and sure is set if a detector had no doubt of it in the last window.
	last tuning
	sure bool
	// swing is the mean of what the last windows found, if they were faint. A faint eye shows too little.
	swing float64
}

func newIQ(w Waveform, config format.Config) *iq {
	deviation, perSymbol := w.MaxDeviationHz/w.SymbolRateHz, 4
	if deviation > 0.7 {
		perSymbol = 8
	}
	q := &iq{
		sampler: newSampler(w, config.SampleRateHz, perSymbol), locator: newLocator(w, config),
		symbolRateHz: w.SymbolRateHz, rateHz: config.SampleRateHz, mixer: dsp.NewMixer(config.SampleRateHz, 0),
	}
	for _, halfWidth := range halfWidths {
		q.filters = append(q.filters, lowPassTaps(halfWidth, perSymbol))
		if halfWidth > deviation+0.5 {
			break
		}
	}
	return q
}

func (*iq) riskShares() []float64 { return []float64{0.8, 0.2, 0} }

// tuning is a centre, and one of the filters.
type tuning struct {
	centreHz float64
	filter   int
}

// channel is a window moved down from a centre, and the eye that it shows through a filter.
type channel struct {
	tuning
	signal []complex64
	eye    *eye
}

// sequence returns that of the channel at the times of an eye.
func (c channel) sequence(e *eye, swing float64) *sequence {
	return newSequence(symbolSamples(c.signal, e), e, swing, e.drift())
}

// drift returns the phase that the carrier's offset adds during each symbol.
func (e *eye) drift() []float64 {
	drift := e.mem.localMean(e.middle, e.weights, e.lasting(levelSymbols))
	floats.Scale(float64(e.perSymbol), drift)
	return drift
}

// readAgain looks where the signal last was. Unless the window is presumed, a detector must be sure of it again.
func (q *iq) readAgain(w window) *reading {
	c := channel{tuning: q.last, signal: q.moveDown(w, q.last.centreHz)}
	q.sure, c.eye = false, q.look(c.signal, c.filter)
	if w.presumed {
		return q.conclude(c, w)
	}
	if c.eye.peak >= signalOpening {
		c.eye = c.eye.sharpened()
		if r := q.detect(c, false); r.sure {
			return r
		}
	}
	return nil
}

func (q *iq) read(w window) *reading {
	// A band is tried only while those before it show no more than noise might.
	const maxBands, sureMerit = 3, 300
	if !w.presumed {
		q.mem.reset()
	}
	if q.sure || w.presumed {
		if r := q.readAgain(w); r != nil || w.presumed {
			return r
		}
	}
	q.locator.measure(w.input)
	var best channel
	for range maxBands {
		centreHz, ok := q.locator.strongest(halfWidths[0]*q.symbolRateHz, 0, q.rateHz)
		if !ok {
			break
		}
		if c := q.tune(w, centreHz); better(best.eye, c.eye) != best.eye {
			best = c
		}
		if best.eye.merit > sureMerit {
			break
		}
		q.locator.dismiss(centreHz, q.symbolRateHz)
	}
	if best.eye == nil {
		return nil
	}
	return q.conclude(best, w)
}

// conclude returns nil if the best channel holds no signal.
func (q *iq) conclude(c channel, w window) *reading {
	if !q.flywheel.turning(w) {
		q.swing = 0
	}
	c.eye = q.flywheel.look(c.eye, w, leastOpening, func(e *eye, deviation float64) *sequence {
		return c.sequence(e, cmp.Or(q.swing, deviation*float64(q.perSymbol)))
	})
	if c.eye == nil {
		return nil
	}
	return q.detect(c, w.presumed)
}

// tune returns the best channel near a centre.
func (q *iq) tune(w window, nearHz float64) channel {
	best := channel{tuning: tuning{centreHz: nearHz}, signal: q.moveDown(w, nearHz)}
	best.eye = q.look(best.signal, 0)
	try := func(centreHz float64, filter int) {
		c := channel{tuning: tuning{centreHz, filter}, signal: q.shift(best.signal, best.centreHz-centreHz)}
		if math.Abs(centreHz-nearHz) > q.symbolRateHz/2 {
			c.signal = q.moveDown(w, centreHz)
		}
		c.eye = q.look(c.signal, filter)
		if c.eye.merit > best.eye.merit {
			best = c
		}
	}
	for filter := 1; filter < len(q.filters); filter++ {
		halfWidthHz := halfWidths[filter] * q.symbolRateHz
		centreHz, _ := q.locator.strongest(halfWidthHz, nearHz, halfWidthHz)
		try(centreHz, filter)
	}
	// The spectrum is lopsided where one tone is used more, as in an idle pattern.
	offHz := weightedMean(best.eye.middle, best.eye.weights) * float64(q.perSymbol) * q.symbolRateHz / (2 * math.Pi)
	if best.eye.open() && math.Abs(offHz) > q.symbolRateHz/16 {
		centreHz, filter := best.centreHz+offHz, best.filter
		try(centreHz, filter)
		try(centreHz, max(filter-1, 0))
	}
	return best
}

func (q *iq) moveDown(w window, centreHz float64) []complex64 {
	q.mixed = dsp.Resize(q.mixed, len(w.input))
	q.mixer.Reset(q.rateHz, -centreHz)
	q.mixer.Mix(q.mixed, w.input)
	return q.sample(q.mixed, w.offset)
}

func (q *iq) shift(signal []complex64, hz float64) []complex64 {
	shifted := q.mem.samples.take(len(signal))
	q.mixer.Reset(q.symbolRateHz*float64(q.perSymbol), hz)
	q.mixer.Mix(shifted, signal)
	return shifted
}

// look returns the eye of a discriminator behind one of the filters. Its frequency is in radians a sample.
func (q *iq) look(signal []complex64, filter int) *eye {
	taps := q.filters[filter]
	filtered := q.mem.samples.take(len(signal) - len(taps) + 1)
	vec.Correlate(vec.Floats(filtered), vec.Floats(signal), taps, 2)
	frequency, envelope := q.mem.reals.take(len(signal)), q.mem.reals.take(len(signal))
	var before float32
	for i, x := range filtered[1:] {
		after := angle(dsp.MulConj(x, filtered[i]))
		frequency[i+len(taps)/2], before = (before+after)/2, after
		envelope[i+len(taps)/2] = dsp.Power(filtered[i])
	}
	e := newEye(q.mem, frequency, q.toneTaps, q.perSymbol)
	e.envelope = envelope
	return e
}

func (q *iq) detect(c channel, presumed bool) *reading {
	e := c.eye
	cheap, r := e.readLinear(false), &reading{eye: e}
	swing := e.deviation() * float64(q.perSymbol)
	var drift []float64
	if cheap.ratios != nil {
		s := c.sequence(e.part(cheap.sample, cheap.ratios), swing)
		drift = e.drift()
		r.ratios, r.sure, r.snr = [][]float64{cheap.ratios}, cheap.sure, q.mem.filled(len(drift), s.measure())
		floats.AddConst(dsp.Mean(s.drift)-dsp.Mean(drift[cheap.sample.from:cheap.sample.to]), drift)
	} else {
		s := q.sequence(c, swing, presumed)
		ratios, snr := s.likelihoods()
		r.ratios, r.sure, r.snr, drift = [][]float64{ratios}, e.sureOf(ratios), snr, s.drift
		if !r.sure {
			r.ratios = append(r.ratios, e.likelihoods(cheap.equalised), e.likelihoods(e.values))
		}
	}
	r.freqHz = q.mem.values.take(len(drift))
	for k, radians := range drift {
		r.freqHz[k] = c.centreHz + radians*q.symbolRateHz/(2*math.Pi)
	}
	q.last, q.sure = tuning{weightedMean(r.freqHz, e.weights), c.filter}, r.sure
	return r
}

// sequence detects a channel's. A faint one starts from the swing of the windows before it, or else takes longer.
func (q *iq) sequence(c channel, swing float64, presumed bool) *sequence {
	if !c.eye.faint {
		q.swing = 0
		return c.sequence(c.eye, swing).detect(refineSpans...)
	}
	if q.swing == 0 {
		s := c.sequence(c.eye, swing).detect(2, 2, 4, 4, 8)
		q.swing = s.swing
		return s
	}
	s := c.sequence(c.eye, q.swing).detect(2, 6)
	if !presumed {
		q.swing = (q.swing + s.swing) / 2
	}
	return s
}
