package emission

import (
	"cmp"
	"math"
	"slices"
)

const (
	// MaxSignals have names at one time. Those that have been gone the longest make room.
	MaxSignals = 200
	// A signal is on until it has been gone for pauseSeconds, and listed until listedSeconds.
	pauseSeconds, listedSeconds = 4, 60
	// A name is given after so many verdicts, with no gap over doubtSeconds.
	votesNeeded, doubtSeconds = 2, 2
	// Data must have lasted for longer than a scanner needs to find it ours, and if it is narrow, than FT8 does.
	dataSeconds, narrowDataSeconds, narrowDataHz = 4, 12, 600
	// The widths that are given for the kinds.
	voiceWidthHz, keyedWidthHz, carrierWidthHz, sirenWidthHz = 2700, 100, 50, 300
)

// Signal is one that has a name.
type Signal struct {
	Kind                     Kind
	CentreHz, WidthHz, CN0dB float64
	// DialBelowHz is how far under its centre a voice has its suppressed carrier.
	DialBelowHz float64
	// AgoSeconds have passed since it was last seen. On is set while that may be only a pause.
	AgoSeconds float64
	On         bool
}

type label struct {
	Signal
	named bool
	votes int
	// These are the times of its first verdict, its latest, the latest that gave its place, and any sign of it.
	firstSeconds, votedSeconds, placedSeconds, seenSeconds float64
}

// reachHz is how far from its centre a patch is still the label's.
func (l *label) reachHz() float64 { return max(l.WidthHz/2, 80) }

func (l *label) proven() bool {
	switch lasted := l.votedSeconds - l.firstSeconds; l.Kind {
	case LEILA:
		return true
	case UnknownData:
		return lasted >= narrowDataSeconds || lasted >= dataSeconds && l.WidthHz > narrowDataHz
	default:
		return l.votes >= votesNeeded
	}
}

// labels turn verdicts, which come and go, into names that stay.
type labels []*label

// at returns the nearest label of a kind that reaches a frequency, or nil.
func (ls labels) at(hz float64, kind Kind) (nearest *label) {
	for _, l := range ls {
		apartHz := math.Abs(l.CentreHz - hz)
		if l.Kind == kind && apartHz < l.reachHz() && (nearest == nil || apartHz < math.Abs(nearest.CentreHz-hz)) {
			nearest = l
		}
	}
	return nearest
}

func (ls *labels) vote(s Signal, nowSeconds float64) {
	// A place or a width that changes by less stays as it is, so that the label keeps still.
	const stillHz, stillShare = 20, 0.02
	l := ls.at(s.CentreHz, s.Kind)
	if l == nil {
		l = &label{Signal: s, firstSeconds: nowSeconds}
		*ls = append(*ls, l)
	}
	if limitHz := max(stillHz, stillShare*s.WidthHz); math.Abs(l.CentreHz-s.CentreHz) > limitHz ||
		math.Abs(l.WidthHz-s.WidthHz) > 4*limitHz || !l.named {
		l.Signal = s
	}
	l.votes += count(l.votedSeconds != nowSeconds)
	l.CN0dB, l.votedSeconds, l.placedSeconds, l.seenSeconds = s.CN0dB, nowSeconds, nowSeconds, nowSeconds
}

// decoded reports whether frames have come from a label's place since it was last seen.
func (l *label) decoded(scene Scene) bool {
	return l.Kind != LEILA && scene.DecodedUntil(l.CentreHz) > l.seenSeconds-leastSeconds ||
		l.Kind == UnknownData && scene.Hears(l.CentreHz)
}

// settle follows the verdicts of a look, and returns the signals that they have named.
func (ls *labels) settle(nowSeconds float64, scene Scene) (fresh []Signal) {
	*ls = slices.DeleteFunc(*ls, func(l *label) bool {
		gone := nowSeconds - l.seenSeconds
		return gone > listedSeconds || !l.named && gone > doubtSeconds || l.decoded(scene)
	})
	slices.SortStableFunc(*ls, func(a, b *label) int { return cmp.Compare(b.seenSeconds, a.seenSeconds) })
	var kept labels
	named := 0
	for _, l := range *ls {
		if slices.ContainsFunc(kept, l.yieldsTo) {
			continue
		}
		if l.named || l.proven() {
			if named == MaxSignals {
				continue
			}
			if !l.named {
				l.named, l.On = true, true
				fresh = append(fresh, l.Signal)
			}
			named++
		}
		kept = append(kept, l)
	}
	*ls = kept
	slices.SortFunc(fresh, byPlace)
	return fresh
}

// yieldsTo reports whether a label has been replaced by one in its place that was seen no earlier.
func (l *label) yieldsTo(later *label) bool {
	apartHz := math.Abs(l.CentreHz - later.CentreHz)
	if l.Kind == later.Kind {
		return later.named && apartHz < max(l.reachHz(), later.reachHz())
	}
	return later.named && l.named && l.Kind != LEILA && later.Kind != LEILA &&
		apartHz < max(l.reachHz(), later.reachHz()) && later.seenSeconds > l.seenSeconds+doubtSeconds
}

func (ls labels) list(nowSeconds float64, scene Scene) (signals []Signal) {
	for _, l := range ls {
		if l.named && !l.decoded(scene) {
			s := l.Signal
			s.AgoSeconds = nowSeconds - l.seenSeconds
			s.On = s.AgoSeconds < pauseSeconds
			signals = append(signals, s)
		}
	}
	slices.SortFunc(signals, byPlace)
	return signals
}

func byPlace(a, b Signal) int { return cmp.Compare(a.CentreHz, b.CentreHz) }
