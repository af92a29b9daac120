package uplink

import (
	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// meterRateHz and meterPassHz hold the widest signal, searchHz off its place.
	meterRateHz, meterPassHz = 8000, 2600
	// A transmission is measured in stretches of half a second. Its last may be half as long, or half as long again.
	stretchSamples = meterRateHz / 2
	// maxDelaySamples allows for the way to the satellite and back, and for the queues on both sides.
	maxDelaySamples = 3 * meterRateHz
	// A search goes on in steps of searchSamples. An echo that is being followed stays within
	// slipSamples and followHz of where the stretch before leads.
	searchSamples, slipSamples = meterRateHz / 4, 16
	followHz                   = 50
	// maxStretches bounds what waits while nothing is heard.
	maxStretches = 16
)

// Reading is what came back of a stretch of a transmission.
type Reading struct {
	// Transmission counts the calls of End before the stretch.
	Transmission int
	Seconds      float64
	// SentPower is the stretch's mean power, and HeardPower that of its echo, without the noise.
	SentPower, HeardPower float64
	// OffsetHz is how far above the channel's centre the echo was.
	OffsetHz float64
}

// stretch is a part of a transmission whose echo is awaited.
type stretch struct {
	samples             []complex64
	transmission, index int
	// The echo's start is sought on the tape between these.
	from, until int64
}

// Meter measures the echo of any signal, by correlating the channel with what was sent. It needs no
// frame to decode, and leaves other stations out. Only if no echo comes can one be taken for it: two short
// messages in one mode are mostly the same padding. The zero value is ready.
type Meter struct {
	sending, hearing converter
	open             stretch // still being sent
	awaited          []stretch
	tape             dsp.History
	correlator       correlator
	heard            []complex64
	// last is the latest stretch that was found. Its echo ended at lastEnd, and was lastHz off.
	last    stretch
	lastEnd int64
	lastHz  float64
}

// converter brings a stream of any rate to the meter's.
type converter struct {
	rateHz    float64
	resampler *dsp.Resampler
}

func (c *converter) process(dst, in []complex64, rateHz float64) []complex64 {
	if rateHz != c.rateHz {
		c.rateHz = rateHz
		passHz, stopHz := min(meterPassHz, 0.4*rateHz), min(meterRateHz, rateHz)/2
		c.resampler = dsp.NewKernelResampler(dsp.LowPass(rateHz, passHz, stopHz), rateHz/meterRateHz)
	}
	return c.resampler.Process(dst, in)
}

// Sent takes the next block of a transmission's baseband, before it can have come back.
func (m *Meter) Sent(baseband []complex64, rateHz float64) {
	if len(m.open.samples) == 0 {
		if dsp.MeanPower(baseband) == 0 {
			return
		}
		m.open.from = m.tape.End()
	}
	m.open.samples = m.sending.process(m.open.samples, baseband, rateHz)
	for len(m.open.samples) >= 3*stretchSamples/2 {
		m.await(stretchSamples)
	}
}

// End ends the transmission.
func (m *Meter) End() {
	if len(m.open.samples) >= stretchSamples/2 {
		m.await(len(m.open.samples))
	}
	m.open, m.sending = stretch{transmission: m.open.transmission + 1}, converter{}
}

// Forget gives up the echo of all that has been sent so far.
func (m *Meter) Forget() { m.awaited, m.open.samples, m.last = nil, nil, stretch{} }

// await closes a stretch of the first samples that are open.
func (m *Meter) await(samples int) {
	closed := m.open
	closed.samples, closed.until = closed.samples[:samples:samples], m.tape.End()+maxDelaySamples
	m.awaited = append(m.awaited[max(len(m.awaited)-maxStretches+1, 0):], closed)
	m.open.samples, m.open.index = m.open.samples[samples:], closed.index+1
	m.open.from = max(closed.from, m.tape.End()-stretchSamples)
}

// Heard takes the next block of the channel, centred on 0 Hz, and returns the readings that it completes.
func (m *Meter) Heard(channel []complex64, rateHz float64) (readings []Reading) {
	if len(m.awaited) == 0 && len(m.open.samples) == 0 {
		return nil
	}
	m.heard = m.hearing.process(m.heard[:0], channel, rateHz)
	m.tape.Append(m.heard)
	for len(m.awaited) > 0 {
		next := &m.awaited[0]
		reading, state := m.seek(next)
		if state == waiting {
			break
		}
		if state == found {
			readings = append(readings, reading)
		}
		if state == found || next.from > next.until {
			m.awaited = m.awaited[1:]
		}
	}
	m.tape.Forget(m.tape.End() - 2*maxDelaySamples)
	return readings
}

type outcome int

const (
	waiting outcome = iota // for more of the channel
	missed
	found
)

// seek makes one attempt to find a stretch's echo: right after that of the one before, or else in the next
// step of a search. The search takes the earliest match, since repeats of a frame match too.
func (m *Meter) seek(s *stretch) (Reading, outcome) {
	follows := m.last.samples != nil && m.last.transmission == s.transmission && m.last.index+1 == s.index
	from, lags := max(s.from, m.lastEnd-slipSamples, m.tape.End()-2*maxDelaySamples+searchSamples), searchSamples
	nearHz, reachHz := 0.0, float64(searchHz)
	if follows {
		from, lags, nearHz, reachHz = m.lastEnd-slipSamples, 2*slipSamples, m.lastHz, followHz
	}
	if from+int64(lags+len(s.samples)) > m.tape.End() {
		return Reading{}, waiting
	}
	m.heard = dsp.Resize(m.heard, lags+len(s.samples))
	m.tape.Read(m.heard, from)
	delay, ok := m.correlator.delay(s.samples, m.heard)
	if follows && !ok {
		delay, ok = slipSamples, true
	}
	echo := m.heard[delay:][:len(s.samples)]
	var offsetHz, gain float64
	// A peak at the end of the step may be the flank of one in the next.
	if ok && (follows || delay < lags-slipSamples) {
		offsetHz, ok = m.correlator.offsetHz(s.samples, echo, nearHz, reachHz)
		if ok {
			gain = m.correlator.gain(s.samples, echo, offsetHz)
		}
	}
	switch {
	case gain > 0:
		m.last, m.lastEnd, m.lastHz = *s, from+int64(delay+len(echo)), offsetHz
		power := dsp.MeanPower(s.samples)
		return Reading{
			Transmission: s.transmission, Seconds: float64(len(echo)) / meterRateHz,
			SentPower: power, HeardPower: gain * power, OffsetHz: offsetHz,
		}, found
	case follows:
		m.last = stretch{}
	default:
		s.from = from + searchSamples - 2*slipSamples
	}
	return Reading{}, missed
}
