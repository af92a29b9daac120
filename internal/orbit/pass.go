package orbit

import (
	"math"
	"time"
)

const (
	// Under the horizon, no elevation changes by more than climbDegPerS. A pass under leastStep may be missed.
	climbDegPerS, leastStep = 0.1, 10 * time.Second
	// longestPass is over that of any orbit that New takes.
	longestPass = 3 * time.Hour
	precision   = 20 * time.Millisecond
)

// Pass is the time for which a satellite is over the horizon. It never changes.
type Pass struct {
	// Name is the one to show, which may differ from that of the elements.
	Name  string
	Orbit *Orbit
	Place Place
	// Top is when it is highest. All three are in UTC.
	Rise, Top, Set                                 time.Time
	MaxElevationDeg, RiseAzimuthDeg, SetAzimuthDeg float64
}

// Look returns the satellite's at a time in the pass, or near it.
func (p Pass) Look(at time.Time) Look {
	look, _ := p.Orbit.Look(p.Place, at) // It had an orbit all through.
	return look
}

// Holds reports whether the satellite is up at a time.
func (p Pass) Holds(at time.Time) bool { return !at.Before(p.Rise) && at.Before(p.Set) }

// Path returns so many looks, two or more, evenly from rise to set.
func (p Pass) Path(points int) (path []Look) {
	for i := range points {
		path = append(path, p.Look(p.Rise.Add(p.Set.Sub(p.Rise)*time.Duration(i)/time.Duration(points-1))))
	}
	return path
}

// Passes returns those that are under way at one time, or rise before another, and that reach an elevation.
// With an error, they are those before the orbit was lost.
func (o *Orbit) Passes(place Place, from, to time.Time, leastElevationDeg float64) (passes []Pass, _ error) {
	s := &passSearch{Pass: Pass{Name: o.Title(), Orbit: o, Place: place}}
	// On a grid that does not depend on from, a pass has the same times whenever it is asked for.
	at := from.UTC().Truncate(leastStep)
	for s.elevationDeg(at) >= 0 && from.Sub(at) < longestPass {
		at = at.Add(-leastStep)
	}
	for at.Before(to) && s.err == nil {
		climb := time.Duration(-s.elevationDeg(at) / climbDegPerS * float64(time.Second))
		if at = at.Add(max(climb.Truncate(leastStep), leastStep)); s.elevationDeg(at) < 0 {
			continue
		}
		var p Pass
		p, at = s.follow(at)
		if s.err == nil && p.MaxElevationDeg >= leastElevationDeg && p.Set.After(from) && p.Rise.Before(to) {
			passes = append(passes, p)
		}
	}
	return passes, s.err
}

// passSearch keeps the first error of its looks.
type passSearch struct {
	Pass
	err error
}

func (s *passSearch) elevationDeg(at time.Time) float64 {
	look, err := s.Orbit.Look(s.Place, at)
	if err != nil {
		s.err = err
		return -90
	}
	return look.ElevationDeg
}

// follow takes the first step of a pass, and returns the pass and the first step after it.
func (s *passSearch) follow(first time.Time) (_ Pass, after time.Time) {
	p, highestDeg := s.Pass, math.Inf(-1)
	for after = first; after.Sub(first) < longestPass; after = after.Add(leastStep) {
		elevationDeg := s.elevationDeg(after)
		if elevationDeg < 0 {
			break
		}
		if elevationDeg > highestDeg {
			p.Top, highestDeg = after, elevationDeg
		}
	}
	p.Rise = bisect(first.Add(-leastStep), first, func(at time.Time) bool { return s.elevationDeg(at) >= 0 })
	p.Set = bisect(after.Add(-leastStep), after, func(at time.Time) bool { return s.elevationDeg(at) < 0 })
	p.Top = bisect(p.Top.Add(-leastStep), p.Top.Add(leastStep), func(at time.Time) bool {
		return s.elevationDeg(at.Add(precision)) < s.elevationDeg(at)
	})
	p.MaxElevationDeg = p.Look(p.Top).ElevationDeg
	p.RiseAzimuthDeg, p.SetAzimuthDeg = p.Look(p.Rise).AzimuthDeg, p.Look(p.Set).AzimuthDeg
	return p, after
}

// bisect returns the first time at which something holds, between one at which it does not and one at which it does.
func bisect(before, after time.Time, holds func(time.Time) bool) time.Time {
	for after.Sub(before) > precision {
		if middle := before.Add(after.Sub(before) / 2); holds(middle) {
			after = middle
		} else {
			before = middle
		}
	}
	return after
}

// Compass names the nearest of eight directions.
func Compass(azimuthDeg float64) string {
	return []string{"N", "NE", "E", "SE", "S", "SW", "W", "NW"}[int(math.Round(azimuthDeg/45))&7]
}
