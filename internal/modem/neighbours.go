package modem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem/classify"
)

const (
	// maxNeighbours of one mode bound the cost of a crowded band.
	maxNeighbours = 6
	// A neighbour is heard for neighbourSeconds before and after it shows, which hold two slow frames.
	neighbourSeconds = 7
	// These are shares of its mode's width: how wide its band may be, and how far from another it must lie.
	narrowestShare, widestShare, apartShare = 0.25, 2.5, 0.6
)

// neighbour is a second receiver of a mode, held to one band. Most receivers follow one signal at a time, so once
// one decodes, the signals that were on the air beside it each get their own.
type neighbour struct {
	listener
	centreHz, searchHz float64
}

// stay is a run of frames on one frequency, from the start of the first to that of the last. Its zero value is none.
type stay struct{ fromSeconds, toSeconds, freqHz, widthHz float64 }

func (s *stay) extend(r Reception) {
	if math.Abs(r.FreqHz-s.freqHz) >= s.widthHz/2 {
		s.fromSeconds = r.StartSeconds
	}
	s.toSeconds, s.freqHz, s.widthHz = r.StartSeconds, r.FreqHz, r.Mode.BandwidthHz
}

func (s stay) holds(b classify.Band) bool {
	return s.widthHz > 0 && (math.Abs(b.CentreHz-s.freqHz) < s.widthHz/2 || b.LowHz < s.freqHz && s.freqHz < b.HighHz)
}

// attendNeighbours starts, feeds and retires them. A band stays on the list while the input is kept, since the
// mode's own receiver may yet turn out to have left it for another.
func (a *anyReceiver) attendNeighbours() {
	oldest := float64(a.input.Start()) / a.config.SampleRateHz
	a.crowds = append(a.crowds, a.classifier.Crowds()...)
	a.crowds = slices.DeleteFunc(a.crowds, func(bands []classify.Band) bool { return bands[0].FromSeconds < oldest })
	for _, l := range a.listeners {
		if l.stay.widthHz > 0 && l.stay.toSeconds >= oldest && l.needsNeighbours(a.config) {
			for _, bands := range a.crowds {
				a.callNeighbours(l, bands)
			}
		}
	}
	a.neighbours = slices.DeleteFunc(a.neighbours, func(n *neighbour) bool {
		a.feed(&n.listener)
		if n.next < a.input.End() {
			a.flush(&n.listener)
		}
		if !n.open && !a.ended {
			n.receiver = nil
		}
		return !n.open && (a.ended || n.until < a.input.Start())
	})
}

// needsNeighbours is false for the satellites' PSK, whose receiver follows several signals itself, and for an FM
// radio's audio, which holds one.
func (l *listener) needsNeighbours(c Config) bool {
	return l.isFamily() || l.mode.FM && !c.Real
}

// isFamily reports whether it receives modes of several widths.
func (l *listener) isFamily() bool { return l.mode == anyOwn || l.mode == anyHS }

// served reports whether a band needs no second receiver of a listener's mode: another mode decodes there, or
// the listener did at the time, or may yet turn out to have.
func (a *anyReceiver) served(l *listener, b classify.Band) bool {
	if !l.stay.holds(b) {
		return slices.ContainsFunc(a.listeners, func(other *listener) bool {
			return other.stay.holds(b) && b.FromSeconds < other.stay.toSeconds+idleSeconds
		})
	}
	awaited := !a.ended && a.seconds() < b.ToSeconds+neighbourSeconds
	return (b.FromSeconds+b.ToSeconds)/2 >= l.stay.fromSeconds && (b.FromSeconds <= l.stay.toSeconds || awaited)
}

// callNeighbours gives a receiver of a listener's mode to each band that needs one.
func (a *anyReceiver) callNeighbours(l *listener, bands []classify.Band) {
	for _, b := range bands {
		widthHz := b.HighHz - b.LowHz
		fits := widthHz <= widestShare*l.mode.BandwidthHz &&
			(l.isFamily() || widthHz >= narrowestShare*l.mode.BandwidthHz)
		// An idle pattern or a notch splits one signal into bands that lie closer together than two could.
		apart := func(other classify.Band) bool {
			return math.Abs(other.CentreHz-b.CentreHz) > apartShare*l.stay.widthHz
		}
		if !fits || !slices.ContainsFunc(bands, apart) || a.served(l, b) {
			continue
		}
		a.callNeighbour(l, b, widthHz/3, neighbourSeconds)
	}
}

// callNeighbour has a neighbour hear a band, and some time on each side. It reports false if there are too many.
func (a *anyReceiver) callNeighbour(l *listener, b classify.Band, searchHz, reachSeconds float64) bool {
	until := a.sample(b.ToSeconds + reachSeconds)
	i := slices.IndexFunc(a.neighbours, func(n *neighbour) bool {
		return n.mode == l.mode && math.Abs(n.centreHz-b.CentreHz) <= n.searchHz && (n.open || until <= n.until)
	})
	switch {
	case i >= 0:
		a.neighbours[i].until = max(a.neighbours[i].until, until)
	case a.openNeighbours(l.mode) < maxNeighbours:
		first := max(a.sample(b.FromSeconds-reachSeconds), a.input.Start())
		a.startNeighbour(l.mode, b.CentreHz, searchHz, first, until)
	default:
		return false
	}
	return true
}

func (a *anyReceiver) openNeighbours(mode *Mode) (count int) {
	for _, n := range a.neighbours {
		if n.open && n.mode == mode {
			count++
		}
	}
	return count
}

func (a *anyReceiver) startNeighbour(mode *Mode, centreHz, searchHz float64, first, until int64) {
	// FM at a high deviation is wider than its mode says.
	receiver, ok := newNarrowReceiver(mode, a.config, centreHz, searchHz, 2*searchHz+1.4*mode.BandwidthHz)
	if !ok {
		config := a.config
		config.CentreHz, config.SearchHz = centreHz, searchHz
		var err error
		if receiver, err = mode.NewReceiver(config); err != nil {
			return
		}
	}
	a.neighbours = append(a.neighbours, &neighbour{
		listener: listener{
			mode: mode, receiver: receiver, first: first, next: first, until: until, open: true, beside: true,
		},
		centreHz: centreHz, searchHz: searchHz,
	})
}
