package modem

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem/classify"
)

const (
	// A receiver keeps seconds of its input, so it is given I/Q whole only up to directRateHz. Up to searchedRateHz
	// a scout finds the slices that are worth hearing. Any takes audio up to the fastest sound cards' rate.
	directRateHz, searchedRateHz, audioRateHz = 500e3, 20e6, 1536e3
	// A slice's receiver searches sliceSlackHz into the next, for a signal that drifts.
	sliceHz, sliceSlackHz = 32e3, 4e3
	// It runs at sliceRateHz or a multiple, of which flatShare on each side comes through the filter whole.
	sliceRateHz, flatShare = 96e3, 0.4
	// maxSlices are heard at once. Any's receivers grow in a crowd, so fewer are if they would take over maxSlicesMB.
	maxSlices, maxSlicesMB = 4, 170
	// These are about what Any takes in a slice by itself, and for each receiver that it runs.
	anyMB, anyReceiverMB = 24, 4
	// A slice has turnSeconds to give a frame, and then its next, before it makes way for any that waits.
	turnSeconds = 15
	// Until then it makes way only for a signal that scores sliceLoyalty times as much. Its own score halves in
	// fadeSeconds without a signal.
	sliceLoyalty, fadeSeconds = 2, 1
	// A new receiver goes back by wideKeptSeconds or wideKeptSamples, whichever is less, and at least by keptLooks.
	wideKeptSeconds, wideKeptSamples, keptLooks = 2.5, 2 << 20, 2
	// Left to itself the collector lets the heap double. Nearly all of it is samples, which cost nothing to mark, so
	// it is run every collectLooks.
	collectLooks = 10
	// A receiver takes so many samples at a time.
	feedSamples = 1 << 14
)

// ErrTooFast says that an input's sample rate is past a limit.
var ErrTooFast = errors.New("the sample rate is too high")

// Bounded returns a receiver of the mode whose memory hardly grows with the sample rate. newReceiver is the mode's
// own, or that of the downlinks that it stands for.
func (m *Mode) Bounded(c Config, newReceiver func(Config) (Receiver, error)) (Receiver, error) {
	switch {
	case c.Real && c.SampleRateHz > audioRateHz && m == Any():
		return nil, fmt.Errorf("%w: audio at %.10g MS/s would take too much memory, and the limit is %g MS/s; "+
			"name the mode, lower its rate, or if it is I/Q, read it as that", ErrTooFast, c.SampleRateHz/1e6, audioRateHz/1e6)
	case c.Real || !(c.SampleRateHz > directRateHz) || slices.Contains(slottedModes, m): // Those hear only one dial.
		return newReceiver(c)
	case c.SearchHz == 0 && c.SampleRateHz > searchedRateHz:
		return nil, fmt.Errorf("%w: a search of %.10g MS/s would take too much memory, and the limit is %g MS/s; "+
			"lower the rate, or give the signal's place (receive.centre)", ErrTooFast, c.SampleRateHz/1e6, searchedRateHz/1e6)
	}
	inner := Config{SampleRateHz: sliceRateHz, SearchHz: cmp.Or(c.SearchHz, sliceHz/2+sliceSlackHz)}
	for flatShare*inner.SampleRateHz < inner.SearchHz+m.BandwidthHz/2 {
		inner.SampleRateHz *= 2
	}
	if 2*inner.SampleRateHz > c.SampleRateHz {
		return newReceiver(c)
	}
	open := func(centreHz float64) (*narrowReceiver, error) {
		receiver, err := newReceiver(inner)
		if err != nil {
			return nil, err
		}
		return narrowTo(receiver, c.SampleRateHz, inner.SampleRateHz, centreHz, flatShare*inner.SampleRateHz)
	}
	// Without a centre, this one only shows that the mode fits.
	if receiver, err := open(c.CentreHz); err != nil {
		return nil, err
	} else if c.SearchHz > 0 {
		return receiver, nil
	}
	w := &wideReceiver{rateHz: c.SampleRateHz, open: open, scout: classify.NewScout(c.SampleRateHz, sliceHz)}
	w.look, w.slices = int64(w.scout.LookSamples()), make([]slice, w.scout.Slices())
	w.input = classify.NewTape(int(max(min(wideKeptSeconds*w.rateHz, wideKeptSamples), keptLooks*float64(w.look))))
	return w, nil
}

// wideReceiver gives a receiver to each of the few slices of wide I/Q that are likeliest to hold a signal.
type wideReceiver struct {
	rateHz   float64
	open     func(centreHz float64) (*narrowReceiver, error)
	scout    *classify.Scout
	input    *classify.Tape
	look     int64 // in samples
	block    []complex64
	slices   []slice
	heard    []*slice // those that have a receiver
	latest   *slice   // the one that last gave a frame
	recent   []sliceFrame
	pictures int
	// signal is that of the latest look.
	signal Signal
}

type slice struct {
	receiver *narrowReceiver // nil unless it is heard
	// The receiver has had the samples from first up to next.
	first, next int64
	// score is the scout's highest, fading. spent is what that was when a trial last ran out.
	score, spent float64
	// These are the times when its trial runs out, and when it last had a signal or a frame.
	trialEndSeconds, activeSeconds float64
	proven                         bool
	// pictures has the number that is given out for each that its receiver is in the middle of.
	pictures map[int]int
	unknown  []Sighting
}

type sliceFrame struct {
	Reception
	from *slice
}

func (w *wideReceiver) seconds() float64 { return float64(w.input.End()) / w.rateHz }

// Process works at fixed places in the input, so that how it is cut makes no difference.
func (w *wideReceiver) Process(samples []complex64) (heard []Reception) {
	for len(samples) > 0 {
		n := min(int64(len(samples)), w.look-w.input.End()%w.look)
		w.input.Append(samples[:n])
		samples = samples[n:]
		if w.input.End()%w.look == 0 {
			heard = append(heard, w.step(false)...)
		}
	}
	return heard
}

func (w *wideReceiver) Flush() []Reception { return w.step(true) }

func (w *wideReceiver) Signal() Signal { return w.signal }

func (w *wideReceiver) step(ended bool) (heard []Reception) {
	w.scout.Look(w.input, ended)
	now, fade := w.seconds(), math.Exp2(-float64(w.look)/w.rateHz/fadeSeconds)
	for i := range w.slices {
		s, score := &w.slices[i], w.scout.Peak(i).Score
		if s.score = max(fade*s.score, score); score > 0 {
			s.activeSeconds = now
		}
	}
	for _, s := range w.heard {
		heard = append(heard, w.feed(s)...)
	}
	heard = append(heard, w.admit()...)
	for _, s := range slices.Clone(w.heard) {
		if ended {
			heard = append(heard, w.finish(s)...)
		} else if now > s.activeSeconds+idleSeconds {
			heard = append(heard, w.close(s)...)
		}
	}
	w.survey()
	if len(w.heard) > 0 && w.input.End()%(collectLooks*w.look) == 0 {
		runtime.GC()
	}
	return heard
}

// admit gives receivers to the slices that wait, for as long as they have a better claim than one that is heard.
func (w *wideReceiver) admit() (heard []Reception) {
	for len(w.heard) > 1 && w.overfull(0) {
		heard = append(heard, w.close(w.weakest())...)
	}
	for range maxSlices {
		best, most := 0, 0.0
		for i := range w.slices {
			if claim := w.claim(i); claim > most {
				best, most = i, claim
			}
		}
		if most == 0 {
			break
		}
		if len(w.heard) == maxSlices || w.overfull(anyMB+2*anyReceiverMB) {
			least := w.weakest()
			if w.hold(least) >= most {
				break
			}
			heard = append(heard, w.close(least)...)
		}
		receiver, err := w.open(w.scout.CentreHz(best))
		if err != nil {
			break // Bounded has opened its like.
		}
		s := &w.slices[best]
		s.receiver, s.first = receiver, max(w.input.Start(), s.next) // It never hears a frame twice.
		s.next, s.trialEndSeconds, s.proven, s.pictures = s.first, w.seconds()+turnSeconds, false, map[int]int{}
		w.heard = append(w.heard, s)
		heard = append(heard, w.feed(s)...)
	}
	return heard
}

// overfull reports whether the slices would take too much memory with so much more.
func (w *wideReceiver) overfull(megabytes int) bool {
	for _, s := range w.heard {
		if a, ok := s.receiver.receiver.(*anyReceiver); ok {
			megabytes += anyMB + anyReceiverMB*a.running()
		}
	}
	return megabytes > maxSlicesMB
}

func (w *wideReceiver) weakest() *slice {
	return slices.MinFunc(w.heard, func(a, b *slice) int {
		return cmp.Or(cmp.Compare(w.hold(a), w.hold(b)), cmp.Compare(a.score, b.score))
	})
}

// claim ranks the slices that wait, and is 0 for the others. Those that have had a trial take turns, after the rest.
func (w *wideReceiver) claim(i int) float64 {
	const turnPerSecond = 1e-9
	s, peak := &w.slices[i], w.scout.Peak(i)
	if s.receiver != nil || peak.Score == 0 {
		return 0
	}
	// A signal on the border needs only one receiver.
	offHz := peak.FreqHz - w.scout.CentreHz(i)
	if j := i + int(math.Copysign(1, offHz)); math.Abs(offHz) > (sliceHz-sliceSlackHz)/2 && j >= 0 && j < len(w.slices) &&
		(w.slices[j].receiver != nil || w.scout.Peak(j).Score > peak.Score) {
		return 0
	}
	if peak.Score < sliceLoyalty*s.spent {
		return turnPerSecond * float64(w.input.End()-s.next) / w.rateHz
	}
	return peak.Score
}

// hold returns the claim that a slice which is heard can withstand.
func (w *wideReceiver) hold(s *slice) float64 {
	switch now := w.seconds(); {
	case now > s.trialEndSeconds:
		return 0
	case s.proven && now < s.activeSeconds+fadeSeconds:
		return math.Inf(1)
	}
	return sliceLoyalty * s.score
}

func (w *wideReceiver) feed(s *slice) (heard []Reception) {
	for s.next < w.input.End() {
		w.block = dsp.Resize(w.block, int(min(feedSamples, w.input.End()-s.next)))
		w.input.Read(w.block, s.next)
		s.next += int64(len(w.block))
		heard = append(heard, w.take(s, s.receiver.Process(w.block))...)
	}
	return heard
}

func (w *wideReceiver) finish(s *slice) []Reception { return w.take(s, s.receiver.Flush()) }

func (w *wideReceiver) close(s *slice) []Reception {
	heard := w.finish(s)
	if s.spent = 0; w.seconds() > s.trialEndSeconds {
		s.spent = s.score
	}
	w.signalOf(s)
	s.receiver, w.heard = nil, slices.DeleteFunc(w.heard, func(other *slice) bool { return other == s })
	return heard
}

// take places a slice's frames in the input, and drops those that the slice beside it has given.
func (w *wideReceiver) take(s *slice, frames []Reception) (heard []Reception) {
	const recentFrames, sameSeconds = 256, 0.02
	for _, r := range frames {
		r.StartSeconds += float64(s.first) / w.rateHz
		if r.Decoded {
			s.proven, s.activeSeconds, s.trialEndSeconds, w.latest = true, w.seconds(), w.seconds()+turnSeconds, s
		}
		if r.Drawing != nil {
			own, number := r.Drawing.Number, s.pictures[r.Drawing.Number]
			numberPicture(&r, &number, &w.pictures)
			if s.pictures[own] = number; number == 0 {
				delete(s.pictures, own)
			}
		} else if slices.ContainsFunc(w.recent, func(o sliceFrame) bool {
			return o.from != s && math.Abs(o.StartSeconds-r.StartSeconds) < sameSeconds &&
				math.Abs(o.FreqHz-r.FreqHz) < r.Mode.BandwidthHz && (!r.Decoded || bytes.Equal(o.Payload, r.Payload))
		}) {
			continue
		}
		kept := Reception{Frame: r.Frame, StartSeconds: r.StartSeconds, FreqHz: r.FreqHz}
		w.recent = append(w.recent[max(len(w.recent)-recentFrames+1, 0):], sliceFrame{kept, s})
		heard = append(heard, r)
	}
	return heard
}

// signalOf returns what a slice's receiver sees, and keeps its sightings.
func (w *wideReceiver) signalOf(s *slice) Signal {
	signal := s.receiver.Signal()
	s.unknown = signal.Unknown
	for i := range s.unknown {
		s.unknown[i].Seconds += float64(s.first) / w.rateHz
	}
	return signal
}

// survey takes the signal of the slice that has got furthest, or else gave the latest frame.
func (w *wideReceiver) survey() {
	w.signal.State, w.signal.Unknown = Searching, nil
	for _, s := range w.heard {
		if signal := w.signalOf(s); signal.State > w.signal.State || signal.State == w.signal.State && s == w.latest {
			w.signal = signal
		}
	}
	var unknown []Sighting
	for i := range w.slices {
		unknown = append(unknown, w.slices[i].unknown...)
	}
	slices.SortStableFunc(unknown, func(a, b Sighting) int { return cmp.Compare(b.CN0dB, a.CN0dB) })
	w.signal.Unknown = unknown[:min(len(unknown), maxSightings)]
}
