package modem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem/classify"
)

const (
	// A receiver can go back by keptSeconds, which hold the longest frame, or by maxKeptSamples if those are less.
	keptSeconds, maxKeptSamples = 20, 4 * classify.MaxBlockSamples
	// A receiver that has given a frame is retired after idleSeconds with no sign of its signal.
	idleSeconds = 20
)

var anyMode = &Mode{
	Name: "any", Description: "Finds out which of all these modes the input holds",
	BandwidthHz: anyOwn.BandwidthHz, ThresholdCN0dB: 24, TellsSideband: true, NewReceiver: newAnyReceiver,
}

// Any returns the mode that receives all the others, and gives each frame under its own.
func Any() *Mode { return anyMode }

// anyReceiver runs the receivers of the satellites that a classifier sees signs of. Those of qomodem's and
// HSModem's modes and of AFSK hear whatever else fills the spectrum.
type anyReceiver struct {
	config     Config
	input      *classify.Tape
	tick       int64 // in samples
	block      []complex64
	classifier *classify.Classifier
	listeners  []*listener
	neighbours []*neighbour
	crowds     [][]classify.Band
	lastFrame  Reception // the last that was given out
	failing    Reception // the last that did not decode
	leads      leads
	fills      []fill
	unknown    sightings
	referee    referee
	pictures   int
	ended      bool
}

func newAnyReceiver(c Config) (Receiver, error) {
	a := &anyReceiver{config: c, tick: int64(c.SampleRateHz/ticksPerSecond) + 1}
	var signatures []classify.Signature
	var misfit error
	leastHz := math.Inf(1)
	for _, row := range anyRows() {
		if err := row.fit(c); err == nil {
			a.listeners = append(a.listeners, &listener{mode: row.Mode, modulation: row.modulation})
			if row.signature != nil {
				signatures = append(signatures, *row.signature)
			}
		} else if row.leastHz < leastHz {
			misfit, leastHz = err, row.leastHz
		}
	}
	if len(a.listeners) == 0 {
		return nil, misfit
	}
	kept := min(keptSeconds*c.SampleRateHz, maxKeptSamples)
	a.input, a.leads.keptSeconds = classify.NewTape(int(kept)), kept/c.SampleRateHz
	a.classifier, a.referee.audio, a.leads.audio = classify.New(c, signatures), c.Real, c.Real
	for _, mode := range slottedModes {
		a.classifier.SeekHumps(mode.BandwidthHz)
	}
	return a, nil
}

func (a *anyReceiver) seconds() float64 { return float64(a.input.End()) / a.config.SampleRateHz }

func (a *anyReceiver) sample(seconds float64) int64 { return int64(seconds * a.config.SampleRateHz) }

// Process works at fixed places in the input, so that how it is cut makes no difference.
func (a *anyReceiver) Process(samples []complex64) (heard []Reception) {
	for len(samples) > 0 {
		n := min(int64(len(samples)), a.tick-a.input.End()%a.tick)
		a.input.Append(samples[:n])
		samples = samples[n:]
		if a.input.End()%a.tick == 0 {
			heard = append(heard, a.step(false)...)
		}
	}
	return heard
}

func (a *anyReceiver) Flush() []Reception { return a.step(true) }

// step runs the receivers first, as their frames may account for what the classifier has seen.
func (a *anyReceiver) step(ended bool) []Reception {
	now := a.seconds()
	a.ended = ended
	for _, l := range a.listeners {
		a.feed(l)
	}
	a.leads.add(a.classifier.Look(a.input, ended), now)
	a.leads.followUp(now, ended, func(d *lead) {
		for _, l := range a.listeners {
			if l.answers(d.Signature) && !a.leads.explained(d) && l.heeds(d, now) {
				l.strength = d.plainness()
				a.call(l, d.Place)
			}
		}
	})
	a.addFills(now)
	a.addHumps(now)
	a.followFills(now)
	for _, l := range a.listeners {
		if ended || l.next < a.input.Start() {
			a.flush(l)
		}
	}
	a.attendNeighbours()
	a.unknown.explain(&a.leads)
	heard := a.referee.release(now, ended)
	if len(heard) > 0 {
		a.lastFrame = heard[len(heard)-1]
	}
	for _, l := range a.listeners {
		if !ended && !l.open {
			l.receiver = nil
		}
	}
	return heard
}

// running counts the receivers that it holds.
func (a *anyReceiver) running() (count int) {
	for _, l := range a.listeners {
		if l.receiver != nil {
			count++
		}
	}
	for _, n := range a.neighbours {
		if n.receiver != nil {
			count++
		}
	}
	return count
}

// call notes a sign of a listener's signal, and gives it a trial there unless it has heard that place.
func (a *anyReceiver) call(l *listener, at classify.Place) {
	from, to := max(a.sample(at.FromSeconds-l.reachSeconds()), a.input.Start()), a.sample(at.ToSeconds+l.reachSeconds())
	usable := l.receiver != nil && from <= l.next && l.next >= a.input.Start()
	l.calledTo = at
	switch {
	case usable && l.proven && l.searches(at):
		l.until = a.input.End() + a.sample(idleSeconds)
	case usable && l.searches(at) && l.first <= max(a.sample(at.FromSeconds), from):
		l.until = max(l.until, to)
	case usable:
		// One trial takes in both places, so that no third is needed.
		band := l.band
		if !l.searches(at) {
			band = band.join(bandAbout(at))
		}
		l.start(a.config, band, max(min(from, l.first), a.input.Start()), max(to, l.until))
	default:
		a.flush(l)
		if l.open { // It gave a frame at last.
			break
		}
		l.start(a.config, bandAbout(at), from, to)
	}
	a.feed(l)
}

// feed brings a receiver up to the present, or to where it pauses.
func (a *anyReceiver) feed(l *listener) {
	for l.open {
		switch left := min(l.until, a.input.End()) - l.next; {
		case left > 0:
			a.block = dsp.Resize(a.block, int(min(a.tick, left)))
			a.input.Read(a.block, l.next)
			l.next += int64(len(a.block))
			a.submit(l, l.receiver.Process(a.block))
			if l.mode.signature != nil && !l.proven && !l.beside {
				a.unknown.note(l, l.receiver.Signal(), float64(l.next)/a.config.SampleRateHz)
			}
		case a.ended && l.next == a.input.End():
			l.open = false
			a.submit(l, l.receiver.Flush())
		default:
			return
		}
	}
}

// flush ends a receiver's input where it has paused.
func (a *anyReceiver) flush(l *listener) {
	if l.open {
		l.open = false
		a.submit(l, l.receiver.Flush())
		a.feed(l)
	}
}

// submit takes a receiver's frames. The first ends its trial. One that a clock has called then hears all that is
// kept, in case there are frames that the classifier missed.
func (a *anyReceiver) submit(l *listener, heard []Reception) {
	if len(heard) == 0 {
		return
	}
	for _, r := range heard {
		r.StartSeconds += float64(l.first) / a.config.SampleRateHz
		numberPicture(&r, &l.picture, &a.pictures)
		a.leads.note(r, float64(l.next)/a.config.SampleRateHz)
		if r.Decoded {
			l.stay.extend(r)
		} else if !l.beside {
			a.failing = r
			a.unknown.forget(r.FreqHz)
		}
		l.gave = r.Mode
		if !l.beside {
			a.referee.submit(r, a.seconds())
		} else if (r.Decoded || l.proven) && a.referee.submit(r, a.seconds()) {
			// Until it has a frame of its own, it may be hearing only the I/Q image of another.
			l.proven, l.until = true, max(l.until, l.next+a.sample(neighbourSeconds))
		}
	}
	if l.beside {
		return
	}
	l.until = a.input.End() + a.sample(idleSeconds)
	// A receiver of FM follows one signal, and those beside it get neighbours. One of PSK follows several.
	heardAll, band := l.first <= a.input.Start(), l.band
	if !l.mode.FM {
		heardAll, band = heardAll && !l.narrowed, wholeBand
	}
	if l.mode.signature != nil && (!l.proven && !heardAll || !l.open && l.next < a.input.End()) {
		l.start(a.config, band, a.input.Start(), l.until)
	}
	l.proven = true
	a.pauseTrials()
}

// numberPicture keeps the pictures of different receivers apart. current is the number of the one that this receiver
// is in the middle of, or 0, and count is how many all have begun.
func numberPicture(r *Reception, current, count *int) {
	if r.Drawing == nil {
		return
	}
	if *current == 0 {
		*count++
		*current = *count
	}
	drawing := *r.Drawing
	drawing.Number, r.Drawing = *current, &drawing
	if drawing.Ended {
		*current = 0
	}
}

// pauseTrials stops those in whose place a frame has decoded. A trial of FM goes on, since a receiver of PSK
// may decode FSK, and the referee must hear both.
func (a *anyReceiver) pauseTrials() {
	for _, l := range a.listeners {
		if l.mode.signature != nil && !l.proven && !l.mode.FM && a.leads.frameNear(l.calledTo, 0) {
			l.until = min(l.until, l.next)
		}
	}
}

// Signal is that of the receiver which has got furthest, or else gave the latest frame. A satellite's
// receiver locks on to many signals that are not its own, so it counts only once it decodes.
func (a *anyReceiver) Signal() (best Signal) {
	all := slices.Clone(a.listeners)
	for _, n := range a.neighbours {
		if n.proven {
			all = append(all, &n.listener)
		}
	}
	for _, l := range all {
		if l.receiver == nil || l.until < a.input.End() {
			continue
		}
		s, latest := l.receiver.Signal(), l.gave != nil && l.gave == a.lastFrame.Mode && !l.beside
		if latest && s.State >= best.State || s.State > best.State && (s.State == Decoding || l.isFamily()) {
			best = s
		}
	}
	best.Unknown = a.unknown.distinct()
	if r := a.lastFrame; best.Mode == nil && r.Mode != nil && r.Kind == KindTelemetry {
		// The burst was over before it was decoded.
		best.Mode, best.OffsetHz = r.Mode, r.FreqHz
		best.CN0dB, best.MERdB = r.CN0dB, r.CN0dB-dsp.DB(r.Mode.SymbolRateHz)
	}
	return best
}
