package watch

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
)

const (
	// tuneAhead lets the SDR and the receivers settle before the rise.
	tuneAhead = 5 * time.Second
	// leastRest is the least that is left of a pass if it is to be taken up late.
	leastRest = 20 * time.Second
	// A pass under grazingDeg seldom brings anything, and so gives way whatever its satellite's rank.
	grazingDeg = 10
	// betterDeg is how much higher a pass must be to cut another short.
	betterDeg = 10
	// mostChannels bounds the work of a small computer.
	mostChannels = 6
	// forecastStep is the grain in which the plan is played ahead.
	forecastStep = 15 * time.Second
)

// candidate is a pass that could be received.
type candidate struct {
	orbit.Pass
	// rank is its satellite's place among those that were named, or 0 if none were.
	rank  int
	bands []band
}

// is reports whether two are the same pass, though they may come from different elements.
func (c candidate) is(other orbit.Pass) bool {
	return c.Name == other.Name && c.Rise.Before(other.Set) && other.Rise.Before(c.Set)
}

func (c candidate) due(now time.Time) bool {
	return !now.Before(c.Rise.Add(-tuneAhead)) && now.Before(c.Set)
}

// compareClass is negative if a comes before b whatever their exact elevations.
func compareClass(a, b candidate) int {
	grazes := func(c candidate) int {
		if c.MaxElevationDeg < grazingDeg {
			return 1
		}
		return 0
	}
	return cmp.Or(cmp.Compare(grazes(a), grazes(b)), cmp.Compare(a.rank, b.rank))
}

// displaces reports whether it is worth leaving a pass for this one. Between equals, it waits until it is the higher
// in the sky, so that the best of both is heard.
func (c candidate) displaces(held candidate, now time.Time) bool {
	if class := compareClass(c, held); class != 0 {
		return class < 0
	}
	return c.MaxElevationDeg > held.MaxElevationDeg+betterDeg && c.Look(now).ElevationDeg > held.Look(now).ElevationDeg
}

// choice is a pass that is listened to.
type choice struct {
	candidate
	dialsHz []float64
	// drawing is set while a picture is coming.
	drawing bool
}

// planner decides what to listen to. It has no lock, clock or I/O.
type planner struct {
	// passes are in the order of their rising.
	passes []candidate
	view   view
	luck   luck
	// takesScraps is set for a recording, which may hold no more than the end of a pass.
	takesScraps bool
}

// choose returns what to listen to at a time, given what has been until then. The first is the one to point at.
func (p *planner) choose(now time.Time, held []choice) (chosen []choice) {
	queue := slices.DeleteFunc(slices.Clone(held), func(c choice) bool { return !c.due(now) })
	for _, c := range p.waiting(now, held) {
		// It goes ahead of the first that it displaces, unless that would put it ahead of a picture.
		at := len(queue)
		for i := len(queue) - 1; i >= 0 && !queue[i].drawing; i-- {
			if queue[i].dialsHz != nil && c.displaces(queue[i].candidate, now) {
				at = i
			}
		}
		queue = slices.Insert(queue, at, choice{candidate: c})
	}
	var allHz []float64
	for i, c := range queue {
		if c.dialsHz == nil {
			c.dialsHz = p.tune(c.candidate, allHz, queue[i+1:])
		} else if !p.view.holds(slices.Concat(allHz, c.dialsHz)) {
			continue
		}
		if c.dialsHz != nil {
			chosen, allHz = append(chosen, c), append(allHz, c.dialsHz...)
		}
	}
	// Of those that are heard together, the lead goes by the same rule.
	for i := 1; i < len(chosen); i++ {
		if !chosen[0].drawing && chosen[i].displaces(chosen[0].candidate, now) {
			chosen[0], chosen[i] = chosen[i], chosen[0]
		}
	}
	return chosen
}

// waiting returns the passes that could be taken up, the best first.
func (p *planner) waiting(now time.Time, held []choice) (up []candidate) {
	for _, c := range p.passes {
		if c.Rise.After(now.Add(tuneAhead)) {
			break
		}
		if c.due(now) && (p.takesScraps || c.Set.Sub(now) >= leastRest) &&
			!slices.ContainsFunc(held, func(h choice) bool { return h.is(c.Pass) }) {
			up = append(up, c)
		}
	}
	slices.SortStableFunc(up, func(a, b candidate) int {
		return cmp.Or(compareClass(a, b), cmp.Compare(b.MaxElevationDeg, a.MaxElevationDeg))
	})
	return up
}

// tune returns the likeliest of a satellite's bands that can be heard beside some frequencies, and as many of its
// others as fit without putting out a pass that is held. It is nil if there is none.
func (p *planner) tune(c candidate, besideHz []float64, behind []choice) (dialsHz []float64) {
	for _, b := range p.luck.order(c.Name, c.bands) {
		if !p.view.holds(slices.Concat(besideHz, dialsHz, []float64{b.dialHz})) {
			continue
		}
		first := dialsHz == nil
		dialsHz = append(dialsHz, b.dialHz)
		for _, other := range behind {
			if first && p.view.holds(slices.Concat(besideHz, dialsHz, other.dialsHz)) {
				besideHz = slices.Concat(besideHz, other.dialsHz)
			}
		}
	}
	return dialsHz
}

// forecast plays the plan ahead, and returns what becomes of each pass that has not set and rises before a time.
func (p *planner) forecast(now, until time.Time, held []choice) (coming []Planned) {
	ahead := *p
	ahead.passes = slices.DeleteFunc(slices.Clone(p.passes), func(c candidate) bool {
		return !c.Set.After(now) || c.Rise.After(until)
	})
	all := slices.Clone(ahead.passes)
	type key struct {
		name string
		rise time.Time
	}
	dialsHz, leaders := map[key][]float64{}, map[key]string{}
	held = slices.Clone(held)
	for i := range held {
		held[i].drawing = false
	}
	for at := now; len(ahead.passes) > 0; at = at.Add(forecastStep) {
		if first := ahead.passes[0].Rise; first.After(at) && len(held) == 0 {
			at = first
		}
		held = ahead.choose(at, held)
		for _, c := range ahead.passes {
			if c.Rise.After(at) {
				break
			}
			k := key{c.Name, c.Rise}
			if i := slices.IndexFunc(held, func(h choice) bool { return h.is(c.Pass) }); i >= 0 && dialsHz[k] == nil {
				dialsHz[k] = held[i].dialsHz
			} else if len(held) > 0 && (leaders[k] == "" || at.Before(c.Top)) {
				leaders[k] = held[0].Name
			}
		}
		for len(ahead.passes) > 0 && !ahead.passes[0].Set.After(at) {
			ahead.passes = ahead.passes[1:]
		}
	}
	for _, c := range all {
		k := key{c.Name, c.Rise}
		planned := Planned{Pass: c.Pass, DownlinksHz: c.downlinksHz(dialsHz[k])}
		switch {
		case dialsHz[k] != nil:
		case p.tune(c, nil, nil) == nil:
			planned.Skipped = fmt.Sprintf("%s MHz is out of the input's reach", catalogue.MHz(c.bands[0].dialHz))
		case leaders[k] != "":
			planned.Skipped = "it gives way to " + leaders[k]
		default:
			planned.Skipped = "too little of it is left"
		}
		coming = append(coming, planned)
	}
	return coming
}

// downlinksHz returns all that the channels on some dials take in.
func (c candidate) downlinksHz(dialsHz []float64) []float64 {
	found := map[float64]bool{}
	for _, b := range c.bands {
		for _, hz := range b.downlinksHz {
			if slices.Contains(dialsHz, b.dialHz) {
				found[hz] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}
