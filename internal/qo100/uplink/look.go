package uplink

import (
	"math"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// A look is within nearHz of the frequency first. It then goes as far as 25 ppm at 2.4 GHz, and a little more.
	nearHz, farHz = 1500, 65e3
	// So many places are tried in each.
	nearPlaces, farPlaces = 6, 12
	// A place is right to within placeSamples and placeHz.
	placeSamples, placeHz = audioRateHz / 25, 12
	// mostDriftHzPerS is what a crystal may drift by, beyond what is corrected for.
	mostDriftHzPerS = 10

	// An echo is found if its gain is steady for sureShare of at least sureSeconds of signal.
	sureShare, sureSeconds = 0.75, 0.6
	// Audio with no mark is ours alone if it has landmarks at so many pitches, as a syllable or two has.
	leastPitches = 12
)

// Look is one attempt of a Follower to find its echo. It has a copy of all that it needs.
type Look struct {
	sent track
	// tape begins at the least delay, lead, after sent does.
	tape    []complex64
	lead    int64
	reachHz float64
	marked  bool

	correlator correlator
	found      *lock // nil unless it was
}

// Run makes the attempt. It takes up to 0.15 s, and may be done on any goroutine.
func (l *Look) Run() {
	landmarks := findLandmarks(l.sent.samples)
	if landmarks.before(math.MaxInt) == nil || !l.marked && landmarks.pitches() < leastPitches {
		return
	}
	from := landmarks[0].frame * hopSamples
	l.try(landmarks.places(newSpectrogram(tuneIn(l.tape, 0), frameSamples), nearHz, nearPlaces), from)
	if l.found == nil {
		places := landmarks.places(newSpectrogram(l.tape, tapeRatio*frameSamples), l.reachHz, farPlaces)
		l.try(slices.DeleteFunc(places, func(p place) bool { return math.Abs(p.offsetHz) < nearHz }), from)
	}
}

// try keeps the strongest echo. Any other is the transmitter's image, or another of its products.
func (l *Look) try(places []place, from int) {
	for _, p := range places {
		if found := l.verify(p, from); found != nil && (l.found == nil || found.gain() > l.found.gain()) {
			l.found = found
		}
	}
}

// verify compares the waveforms themselves, from a sample of what was sent.
func (l *Look) verify(p place, from int) *lock {
	start := max(from+p.lag-placeSamples, 0)
	heard := tuneIn(l.tape[start*tapeRatio:], p.offsetHz)
	length := min(len(l.sent.samples)-from, len(heard)-2*placeSamples)
	if length < sureSeconds*audioRateHz {
		return nil
	}
	c, sent := &l.correlator, l.sent.samples[from:][:length]
	heard = heard[:length+2*placeSamples]
	lag, offsetHz, _ := c.align(sent, heard, placeHz)
	rough := c.fit(sent, heard[lag:], offsetHz, placeHz, mostDriftHzPerS)
	if rough.steady < sureShare/2 {
		return nil
	}
	// For a narrow signal, an error of frequency passes for one of delay. So that is sought again without it.
	expected := turned(sent, func(n int) float64 {
		return rough.offsetHz + rough.driftHzPerS*(float64(n)/audioRateHz-rough.middle)
	})
	lag, _, flat := c.align(expected, heard, 0)
	if flat {
		lag = c.steadiestLag(expected, heard)
	}
	f := c.fit(sent, heard[lag:], rough.offsetHz, placeHz, mostDriftHzPerS)
	if f.steady < sureShare || f.seconds() < sureSeconds || l.marked && !f.bearsMark(l.sent.marksDB[from:]) {
		return nil
	}
	correctedHz, first := l.sent.correctedHz[from:][:length], l.sent.first+int64(from)
	driftHzPerS := f.driftHzPerS + float64(correctedHz[length-1]-correctedHz[0])*audioRateHz/float64(length)
	errorHz := float64(correctedHz[int(f.middle*audioRateHz)]) + p.offsetHz + f.offsetHz - driftHzPerS*f.middle
	found := &lock{
		next: first, delay: l.lead + int64(start+lag-from), hold: NewHold(errorHz), fresh: true,
		amplitudes: []float64{f.amplitude, f.amplitude},
	}
	found.hold.Resume(float64(first)/audioRateHz, errorHz, driftHzPerS)
	return found
}

// channelFilter passes a channel that is nearHz off.
var channelFilter = sync.OnceValue(func() *dsp.Interpolator {
	const passHz = nearHz + halfWidthHz
	return dsp.NewInterpolator(dsp.LowPass(tapeRateHz, passHz, audioRateHz-passHz))
})

// tuneIn returns the part of a tape around a frequency, at audioRateHz.
func tuneIn(tape []complex64, hz float64) []complex64 {
	mixer, resampler := dsp.NewMixer(tapeRateHz, -hz), channelFilter().Resampler(tapeRatio)
	narrow, block := make([]complex64, 0, len(tape)/tapeRatio+1), make([]complex64, 1<<12)
	for len(tape) > 0 {
		n := min(len(tape), len(block))
		mixer.Mix(block[:n], tape[:n])
		narrow, tape = resampler.Process(narrow, block[:n]), tape[n:]
	}
	return resampler.Flush(narrow)
}

// turned returns a signal that is raised by a frequency, which may differ for each sample.
func turned(x []complex64, hz func(n int) float64) []complex64 {
	out := make([]complex64, len(x))
	var phase float64
	for n, v := range x {
		out[n] = dsp.Mul(v, dsp.Phasor(phase))
		phase += 2 * math.Pi * hz(n) / audioRateHz
	}
	return out
}
