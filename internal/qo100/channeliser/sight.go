package channeliser

import (
	"cmp"
	"math"
	"slices"
)

const (
	// minContrastDB is how far all of a top must stand over both its flanks. The weakest mode
	// shows 3.7 dB at its threshold, and noise passes this seldom.
	minContrastDB = 2.25
	// topParts of a top may differ by maxRippleDB, as behind a rig's filter. Speech differs more.
	topParts, maxRippleDB = 6, 7
	// A flank is the lowest few bins, from just inside the foot of the skirt to so far beyond.
	flankBins, flankInsideHz, flankBeyondHz = 3, 50, 220
	// Beside a narrow signal, a flank reaches only this share of the symbol rate beyond.
	flankBeyondShare = 0.3
)

// Shape is the spectrum of a signal with root-raised-cosine pulses.
type Shape struct{ SymbolRateHz, RollOff float64 }

// Sighting is a steady signal with a flat top, which is what data looks like.
type Sighting struct {
	// WidthHz is between the half-power points, and so about the symbol rate.
	CentreHz, WidthHz float64
	// LevelDB is its power, on a scale that is the same for all.
	LevelDB float64
	// ContrastDB is how far its top stands over its flanks.
	ContrastDB float64
	// Fluctuating is set if its power varies more than chance explains. Data that fades or is disturbed
	// does that, but so does a moment of speech.
	Fluctuating bool
}

// outline is a Shape in bins from its centre.
type outline struct{ top, near, far int }

// Sightings returns the signals of some shapes that the latest look shows within a span, in
// rising order. It passes over the frequencies that are known.
func (s *Survey) Sightings(shapes []Shape, within Span, known func(hz float64) bool) []Sighting {
	var seen []Sighting
	binHz := s.bank.BinHz()
	for _, shape := range shapes {
		footHz := (1 + shape.RollOff) * shape.SymbolRateHz / 2
		o := outline{
			top:  int((1 - shape.RollOff) * shape.SymbolRateHz / 2 / binHz),
			near: int((footHz - flankInsideHz) / binHz),
			far:  int((footHz + min(flankBeyondHz, flankBeyondShare*shape.SymbolRateHz)) / binHz),
		}
		last := min(s.bin(within.HighHz), len(s.powers)-o.near-flankBins)
		for centre := max(s.bin(within.LowHz), o.near+flankBins-1); centre <= last; centre += 2 {
			// Most places fail this cheap test of the upper flank.
			flankDB := s.meanDB(centre+o.near, min(centre+o.far+1, len(s.powers)))
			if math.Abs(s.meanDB(centre-o.top, centre+o.top+1)-flankDB) < minContrastDB/3 && s.even(centre, o) ||
				known(s.hz(float64(centre))) {
				continue
			}
			if sighting, ok := s.examine(centre, o); ok {
				seen = append(seen, sighting)
			}
		}
	}
	return s.distinct(seen)
}

// even reports whether the upper flank has no dip, as it would beside a strong neighbour.
func (s *Survey) even(centre int, o outline) bool {
	middle := min(centre+(o.near+o.far)/2, len(s.powers)-flankBins)
	return s.meanDB(centre-o.top, centre+o.top+1)-s.meanDB(middle-1, middle+flankBins-1) < minContrastDB/2
}

// flank returns the lowest place on one side of a centre, and its level.
func (s *Survey) flank(centre, side int, o outline) (bin int, levelDB float64) {
	levelDB = math.Inf(1)
	for away := o.near + flankBins/2; away <= o.far; away++ {
		at := centre + side*away
		if at < flankBins/2 || at >= len(s.powers)-flankBins/2 {
			break
		}
		if dB := s.meanDB(at-flankBins/2, at+flankBins/2+1); dB < levelDB {
			bin, levelDB = at, dB
		}
	}
	return bin, levelDB
}

func (s *Survey) examine(centre int, o outline) (_ Sighting, ok bool) {
	lowestDB, highestDB, width := math.Inf(1), math.Inf(-1), 2*o.top+1
	for part := range topParts {
		dB := s.meanDB(centre-o.top+part*width/topParts, centre-o.top+(part+1)*width/topParts)
		lowestDB, highestDB = min(lowestDB, dB), max(highestDB, dB)
	}
	if highestDB-lowestDB > maxRippleDB {
		return Sighting{}, false
	}
	above, aboveDB := s.flank(centre, 1, o)
	if !(lowestDB-aboveDB >= minContrastDB) {
		return Sighting{}, false
	}
	below, belowDB := s.flank(centre, -1, o)
	if !(lowestDB-belowDB >= minContrastDB) {
		return Sighting{}, false
	}
	low, high := s.edge(centre, below, belowDB), s.edge(centre, above, aboveDB)
	return Sighting{
		CentreHz: s.hz((low + high) / 2), WidthHz: (high - low) * s.bank.BinHz(),
		LevelDB:    s.meanDB(centre-o.top, centre+o.top+1) + dBPerNeper*math.Log(high-low),
		ContrastDB: lowestDB - max(aboveDB, belowDB),
	}, true
}

// edge returns where a square edge would hold the same power as the skirt towards a flank.
func (s *Survey) edge(centre, flank int, flankDB float64) float64 {
	side, inner := cmp.Compare(flank, centre), centre+(flank-centre)*3/5
	shoulder := centre + (flank-centre)/4
	top := math.Exp(s.meanDB(min(inner, shoulder), max(inner, shoulder)+1) / dBPerNeper)
	floor := math.Exp(flankDB / dBPerNeper)
	reach := 0.5
	for bin := inner + side; bin != flank; bin += side {
		// Up to twice the half-power level counts in full, so that a ripple does not move the edge.
		reach += min(max(2*(float64(s.powers[bin])-floor)/(top-floor)-0.5, 0), 1)
	}
	return float64(inner) + float64(side)*reach
}

// distinct keeps the plainest of the sightings that overlap, if it is steady.
func (s *Survey) distinct(seen []Sighting) (kept []Sighting) {
	slices.SortStableFunc(seen, func(a, b Sighting) int { return cmp.Compare(a.CentreHz, b.CentreHz) })
	for _, next := range seen {
		last := len(kept) - 1
		if last < 0 || next.CentreHz-kept[last].CentreHz > 0.45*(next.WidthHz+kept[last].WidthHz) {
			kept = append(kept, next)
		} else if next.ContrastDB > kept[last].ContrastDB {
			kept[last] = next
		}
	}
	steady := kept[:0]
	for _, sighting := range kept {
		if powers, bins := s.slicePowers(sighting); !swings(powers) {
			sighting.Fluctuating = s.varies(powers, bins)
			steady = append(steady, sighting)
		}
	}
	return steady
}
