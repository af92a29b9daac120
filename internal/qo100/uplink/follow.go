package uplink

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// At audioRateHz, half a sample of delay costs no signal more than 0.3 dB. It lies within halfWidthHz.
	audioRateHz, halfWidthHz = 10000, 1500
	// The tape holds the band around the frequency, as far as a look goes.
	tapeRatio, tapeRateHz = 16, tapeRatio * audioRateHz
	// passShare of a sample rate, on each side, is free of aliases.
	passShare = 0.42
	// maxAudioDelay allows for the way to the satellite and back, and for the queues on both sides.
	maxAudioDelay = 2 * audioRateHz
	// A look has the last lookSamples that were sent. keptSamples leave it time to be run.
	lookSamples, keptSamples = 3 * audioRateHz, 6 * audioRateHz

	// The first look comes after firstLookSeconds of signal. They then grow rarer, from every lookSeconds.
	firstLookSeconds, lookSeconds, rarestLookSeconds = 0.9, 0.2, 3
	// A signal that gives no echo is marked for markSeconds in every markPeriodSeconds.
	markSeconds, markPeriodSeconds = 6, 30

	// An echo is followed in steps of 0.4 s. Its delay may slip by 2 ms in one, as two SDRs' clocks differ.
	stepSamples, stepSlip = 2 * segmentSamples, audioRateHz / 500
	// A step ends early where the correction jumps by more than breakHz.
	breakHz = 50
	// A step counts if it has leastStepSeconds of signal, is steady for stepShare of that, and has a gain within
	// stepRatio of those before. It must lie within gateHz of where they lead, or up to widestGateHz after a pause.
	leastStepSeconds, stepShare, stepRatio = 0.12, 0.7, 1.6
	gateHz, widestGateHz                   = 2, 25
	// What counts as a pause falls to fadeShare with each, as the signal may have been turned down.
	fadeShare = 0.8
	// After so many that do not in a row, the echo is lost.
	mostMisses = 6
	// The gain is the median of gainSteps, and the loud syllables are those of the last loudSamples.
	gainSteps, loudSamples = 3, 2 * audioRateHz
)

// AudioReading is what came back of a step of audio. Its powers are those of the loudest 80 ms in the last two
// seconds, which for a steady one is the mean.
type AudioReading struct {
	Reading
	// The transmitter was ErrorHz too high, before any correction, AtSeconds after the Follower's first sample.
	AtSeconds, ErrorHz, DriftHzPerS float64
	// First is set if the echo has just been found.
	First bool
}

// Follower finds the echo of one transmission of audio, up to 65 kHz off, and follows its frequency and its level.
// Finding it is heavy work, which a Look does.
type Follower struct {
	inputHz          float64
	mixer            dsp.Mixer
	hearing, sending *dsp.Resampler
	block, narrow    []complex64
	tape             dsp.History
	correlator       correlator

	sent        track
	sentSeconds float64
	ended       bool
	// lead is the least delay: how far the tape was ahead of the latest sample when that was sent.
	lead int64

	mark *mark // nil for speech
	// The mark goes from one of these to the other within a block.
	lastMarkDB, markDB float64

	lock *lock // nil while the echo is sought
	// It is sought in what was sent from soughtFrom on, and has been for soughtSeconds of signal.
	soughtFrom    int64
	soughtSeconds float64
	// look is nil unless one is under way. The next is due at lookDue on the tape.
	look    *Look
	lookDue int64
}

// lock is an echo that is being followed.
type lock struct {
	// The next step begins at this sample of what was sent, and its echo delay later on the tape.
	next, delay int64
	// hold is on the follower's own clock.
	hold *Hold
	// amplitudes are the gains of the latest steps, and loudest is the power that pauses are told by.
	amplitudes []float64
	loudest    float64
	misses     int
	fresh      bool
}

func (l *lock) gain() float64 { return math.Pow(median(l.amplitudes), 2) }

// track is a part of what was sent, from its sample first on, with what each sample was sent with.
type track struct {
	first                int64
	samples              []complex64
	correctedHz, marksDB []float32
}

func (t track) end() int64 { return t.first + int64(len(t.samples)) }

// from returns the rest from a sample on, or all if that is past.
func (t track) from(sample int64) track {
	n := min(max(sample-t.first, 0), int64(len(t.samples)))
	return track{t.first + n, t.samples[n:], t.correctedHz[n:], t.marksDB[n:]}
}

// NewFollower returns one for an input of a sample rate. Speech is known by its waveform. Any other audio is marked
// until it is found, in a way that the seed decides.
func NewFollower(inputHz float64, speech bool, seed uint64) (f *Follower, err error) {
	f = &Follower{inputHz: inputHz}
	f.mixer.Reset(inputHz, 0)
	if !speech {
		f.mark = &mark{random: rand.New(rand.NewPCG(seed, 0))}
	}
	f.hearing, err = dsp.NewResampler(inputHz, tapeRateHz, passShare*min(inputHz, tapeRateHz))
	return f, err
}

// InputHz returns the sample rate that Heard takes.
func (f *Follower) InputHz() float64 { return f.inputHz }

// resting reports whether a mark has gone unanswered for long enough.
func (f *Follower) resting() bool {
	return f.mark != nil && math.Mod(f.soughtSeconds, markPeriodSeconds) >= markSeconds
}

// MarkDB returns what must be added to the level at the end of the next block, which is so long. It is never
// positive, and the level must glide to it.
func (f *Follower) MarkDB(seconds float64) float64 {
	f.lastMarkDB, f.markDB = f.markDB, 0
	if f.mark != nil && f.lock == nil && !f.resting() {
		f.markDB = f.mark.nextDB(seconds)
	}
	return f.markDB
}

// Sent takes that block of baseband at its level, and the error that it is corrected for. Its rate must not change.
func (f *Follower) Sent(baseband []complex64, rateHz, correctedHz float64) {
	if f.sending == nil {
		f.sending = dsp.NewKernelResampler(
			dsp.LowPass(rateHz, min(halfWidthHz, 0.4*rateHz), min(audioRateHz, rateHz)/2), rateHz/audioRateHz)
	}
	t, seconds := &f.sent, float64(len(baseband))/rateHz
	f.sentSeconds += seconds
	t.samples = f.sending.Process(t.samples, baseband)
	count := int(int64(math.Ceil(f.sentSeconds*audioRateHz))-t.first) - len(t.marksDB)
	for n := range count {
		t.marksDB = append(t.marksDB, float32(f.lastMarkDB+(f.markDB-f.lastMarkDB)*float64(n+1)/float64(count)))
		t.correctedHz = append(t.correctedHz, float32(correctedHz))
	}
	f.sent, f.lead = t.from(t.end()-keptSamples), f.tape.End()/tapeRatio-t.end()
	if f.lock == nil && dsp.MeanPower(baseband) > 0 {
		f.soughtSeconds += seconds
	}
}

// End ends the transmission, whose echo is still to come.
func (f *Follower) End() { f.ended = true }

// Done reports whether all of that has had time to.
func (f *Follower) Done() bool {
	if f.ended && f.lock != nil {
		return f.lock.next >= f.sent.end()
	}
	return f.ended && f.look == nil && f.tape.End()/tapeRatio > f.sent.end()+f.lead+maxAudioDelay
}

// Forget gives up the echo of all that has been sent so far, as the path has changed.
func (f *Follower) Forget() {
	f.lock, f.look, f.soughtFrom, f.soughtSeconds = nil, nil, f.sent.end(), 0
}

// Look returns the next attempt to find the echo, or nil if none is due. Adopt must follow.
func (f *Follower) Look() *Look {
	if f.lock != nil || f.look != nil || f.resting() || f.soughtSeconds < firstLookSeconds || f.tape.End() < f.lookDue {
		return nil
	}
	// Marks come in turns, and each is looked for as often as the first.
	seconds := f.soughtSeconds
	if f.mark != nil {
		seconds = math.Mod(seconds, markPeriodSeconds)
	}
	f.lookDue = f.tape.End() + int64(min(max(lookSeconds, seconds/8), rarestLookSeconds)*tapeRateHz)
	// The track is only ever added to, so the look may share it.
	sent := f.sent.from(max(f.soughtFrom, f.sent.end()-lookSamples))
	start := (sent.first + f.lead) * tapeRatio
	f.look = &Look{
		sent: sent, lead: f.lead, tape: make([]complex64, max(f.tape.End()-start, 0)),
		reachHz: min(farHz, passShare*f.inputHz), marked: f.mark != nil,
	}
	f.tape.Read(f.look.tape, start)
	return f.look
}

// Adopt takes a look that has been run. One that is not the latest of this follower is ignored.
func (f *Follower) Adopt(look *Look) {
	if look == f.look {
		f.look, f.lock = nil, look.found
	}
}

// Heard takes the next block of input, in which the frequency lies at chosenHz, and returns the readings that it
// completes.
func (f *Follower) Heard(wide []complex64, chosenHz float64) (readings []AudioReading) {
	f.block = dsp.Resize(f.block, len(wide))
	f.mixer.Retune(f.inputHz, -chosenHz)
	f.mixer.Mix(f.block, wide)
	f.narrow = f.hearing.Process(f.narrow[:0], f.block)
	f.tape.Append(f.narrow)
	f.tape.Forget(f.tape.End() - keptSamples*tapeRatio)
	for f.lock != nil {
		step, ok := f.nextStep()
		if !ok {
			break
		}
		f.lock.next = step.end()
		if reading, ok := f.measure(step); ok {
			readings = append(readings, reading)
		} else if f.lock.misses >= mostMisses {
			f.Forget()
		}
	}
	return readings
}

// nextStep returns what was sent next, once its echo is on the tape.
func (f *Follower) nextStep() (step track, ok bool) {
	step = f.sent.from(f.lock.next)
	length := min(len(step.samples), stepSamples)
	if length == 0 || length < stepSamples && !f.ended {
		return step, false
	}
	if n := slices.IndexFunc(step.correctedHz[:length], func(hz float32) bool {
		return math.Abs(float64(hz-step.correctedHz[0])) > breakHz
	}); n > 0 {
		length = n
	}
	step.samples = step.samples[:length]
	return step, (step.end()+f.lock.delay+stepSlip)*tapeRatio <= f.tape.End()
}

// measure compares a step with what lies where its echo should. A pause is no miss.
func (f *Follower) measure(step track) (_ AudioReading, ok bool) {
	l, length := f.lock, len(step.samples)
	if dsp.MeanPower(step.samples) < activeShare/4*l.loudest {
		l.loudest *= fadeShare
		return AudioReading{}, false
	}
	startSeconds := float64(step.first) / audioRateHz
	startHz, driftHzPerS := l.hold.At(startSeconds)
	centreHz := startHz - float64(step.correctedHz[0])
	expectedHz := func(n int) float64 {
		return startHz + driftHzPerS*float64(n)/audioRateHz - float64(step.correctedHz[n])
	}
	sent := turned(step.samples, func(n int) float64 { return expectedHz(n) - centreHz })
	f.block = dsp.Resize(f.block, (length+2*stepSlip)*tapeRatio)
	f.tape.Read(f.block, (step.first+l.delay-stepSlip)*tapeRatio)
	heard := tuneIn(f.block, centreHz)[:length+2*stepSlip]
	reachHz := min(gateHz+3*l.hold.spreadHz(startSeconds), widestGateHz)
	lag, _, _ := f.correlator.align(sent, heard, reachHz)
	fit := f.correlator.fit(sent, heard[lag:], 0, reachHz, 0)
	if fit.seconds() < leastStepSeconds {
		return AudioReading{}, false
	}
	if ratio := fit.amplitude / median(l.amplitudes); fit.steady < stepShare || !(max(ratio, 1/ratio) < stepRatio) {
		l.misses++
		return AudioReading{}, false
	}
	r := AudioReading{
		AtSeconds: startSeconds + fit.middle, ErrorHz: startHz + driftHzPerS*fit.middle + fit.offsetHz,
		DriftHzPerS: driftHzPerS, First: l.fresh,
	}
	l.hold.Measure(r.AtSeconds, r.ErrorHz)
	l.delay, l.misses, l.fresh = l.delay+int64(lag-stepSlip), 0, false
	l.amplitudes = append(l.amplitudes[max(len(l.amplitudes)-gainSteps+1, 0):], fit.amplitude)
	recent := f.sent.from(max(step.end()-loudSamples, f.soughtFrom))
	l.loudest = loudest(recent.samples[:step.end()-recent.first])
	r.Seconds, r.OffsetHz = float64(length)/audioRateHz, expectedHz(int(fit.middle*audioRateHz))+fit.offsetHz
	r.SentPower, r.HeardPower = l.loudest, l.loudest*l.gain()
	return r, true
}
