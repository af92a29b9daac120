package modem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem/classify"
)

const (
	// A receiver that is started goes back by keptSeconds, which hold the longest frame, or by
	// maxKeptSamples if those are less.
	keptSeconds, maxKeptSamples = 20, 4 * classify.MaxBlockSamples
	// A receiver is retired after idleSeconds with no sign of its signal.
	idleSeconds = 20
)

var anyMode = &Mode{
	Name: "any", Description: "Finds out which of all these modes the input holds",
	BandwidthHz: anyOwn.BandwidthHz, ThresholdCN0dB: 24, TellsSideband: true, NewReceiver: newAnyReceiver,
}

// Any returns the mode that receives all the others, and gives each frame under its own.
func Any() *Mode { return anyMode }

// anyReceiver runs the receivers of the satellites that a classifier sees signs of. Those of
// qomodem's and HSModem's modes always run: searching, they cost no more than classifying would.
type anyReceiver struct {
	config     Config
	input      *classify.Tape
	tick       int64 // in samples
	block      []complex64
	classifier *classify.Classifier
	listeners  []*listener
	latest     *listener // that of the last frame given out
	leads      leads
	referee    referee
}

// listener is a mode that the input can hold, with its receiver while that runs.
type listener struct {
	mode     *Mode
	receiver Receiver
	// The receiver has had the samples from first up to next.
	first, next int64
	flushed     bool
	seenSeconds float64 // when there was last a sign of its signal
}

func (l *listener) onCall() bool { return l.mode.signature != nil }

func newAnyReceiver(c Config) (Receiver, error) {
	a := &anyReceiver{config: c, tick: int64(c.SampleRateHz/ticksPerSecond) + 1}
	var signatures []classify.Signature
	var misfit error
	leastHz := math.Inf(1)
	for _, mode := range slices.Concat([]*Mode{anyOwn, anyHS}, satellites) {
		receiver, err := mode.NewReceiver(c)
		switch {
		case err == nil && mode.signature == nil:
			a.listeners = append(a.listeners, &listener{mode: mode, receiver: receiver})
		case err == nil:
			a.listeners, signatures = append(a.listeners, &listener{mode: mode}), append(signatures, *mode.signature)
		case mode.BandwidthHz < leastHz:
			misfit, leastHz = err, mode.BandwidthHz
		}
	}
	if len(a.listeners) == 0 {
		return nil, misfit
	}
	kept := min(keptSeconds*c.SampleRateHz, maxKeptSamples)
	a.input, a.leads.keptSeconds = classify.NewTape(int(kept)), kept/c.SampleRateHz
	a.classifier = classify.New(c, signatures)
	return a, nil
}

func (a *anyReceiver) seconds() float64 { return float64(a.input.End()) / a.config.SampleRateHz }

// Process works at fixed places in the input, so that how it is cut makes no difference.
func (a *anyReceiver) Process(samples []complex64) (heard []Reception) {
	for len(samples) > 0 {
		n := min(int64(len(samples)), a.tick-a.input.End()%a.tick)
		a.input.Append(samples[:n])
		if samples = samples[n:]; a.input.End()%a.tick == 0 {
			heard = append(heard, a.step(false)...)
		}
	}
	return heard
}

func (a *anyReceiver) Flush() []Reception { return a.step(true) }

// step runs the receivers first, as their frames may account for what the classifier has seen.
func (a *anyReceiver) step(ended bool) []Reception {
	now := a.seconds()
	for _, l := range a.listeners {
		if l.receiver != nil {
			a.feed(l, ended || l.onCall() && now > l.seenSeconds+idleSeconds)
		}
	}
	a.leads.add(a.classifier.Look(a.input, ended), now)
	a.leads.followUp(now, ended, func(signature classify.Signature) {
		for _, l := range a.listeners {
			if l.onCall() && *l.mode.signature == signature {
				a.call(l, ended)
			}
		}
	})
	heard := a.referee.release(now, ended)
	for _, l := range a.listeners {
		if len(heard) > 0 && l.mode == heard[len(heard)-1].Mode.Unaided() {
			a.latest = l
		}
		if !ended && l.flushed {
			l.receiver, l.flushed = nil, false
		}
	}
	return heard
}

// call notes a sign of a listener's signal, and starts it on the oldest input unless it runs.
func (a *anyReceiver) call(l *listener, ended bool) {
	if l.seenSeconds = a.seconds(); l.receiver != nil && (ended || !l.flushed) {
		return
	}
	if receiver, err := l.mode.NewReceiver(a.config); err == nil {
		l.receiver, l.first, l.next = receiver, a.input.Start(), a.input.Start()
		a.feed(l, ended)
	}
}

// feed brings a receiver up to the present, and may end its input there.
func (a *anyReceiver) feed(l *listener, flush bool) {
	for l.next < a.input.End() {
		a.block = dsp.Resize(a.block, int(min(a.tick, a.input.End()-l.next)))
		a.input.Read(a.block, l.next)
		l.next += int64(len(a.block))
		a.submit(l, l.receiver.Process(a.block))
	}
	if l.flushed = flush; flush {
		a.submit(l, l.receiver.Flush())
	}
}

func (a *anyReceiver) submit(l *listener, heard []Reception) {
	for _, r := range heard {
		r.StartSeconds += float64(l.first) / a.config.SampleRateHz
		l.seenSeconds = a.seconds()
		a.leads.note(r, float64(l.next)/a.config.SampleRateHz)
		a.referee.submit(r, a.seconds())
	}
}

// Signal is that of the receiver which has got furthest, or else gave the latest frame.
func (a *anyReceiver) Signal() (best Signal) {
	if a.latest != nil && a.latest.receiver != nil {
		best = a.latest.receiver.Signal()
	}
	for _, l := range a.listeners {
		if l.receiver != nil {
			if s := l.receiver.Signal(); s.State > best.State {
				best = s
			}
		}
	}
	return best
}
