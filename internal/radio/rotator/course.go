package rotator

import (
	"math"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
)

// An antenna's beam still reaches a satellite that is stopSlackDeg beyond the rotator's end stop.
const stopSlackDeg = 25

// Bearing is in the rotator's own degrees, which may run under 0 or over 360, and over 90 in elevation.
type Bearing struct{ AzimuthDeg, ElevationDeg float64 }

// limits are a rotator's end stops.
type limits struct{ least, most Bearing }

// course is how a rotator follows one pass.
type course struct {
	pass   orbit.Pass
	limits limits
	// azimuthsDeg has one for each second from the rise. It does not wrap at north.
	azimuthsDeg []float64
	// flipped has the antenna look over its back.
	flipped bool
	// beyondDeg is how far the pass goes past an end stop.
	beyondDeg float64
}

// plan chooses the turn of the rotator's range that holds all of a pass, and of those the nearest to where it is.
func plan(pass orbit.Pass, l limits, fromDeg float64) course {
	var unwrapped []float64
	for at := pass.Rise; at.Before(pass.Set.Add(time.Second)); at = at.Add(time.Second) {
		deg := pass.Look(at).AzimuthDeg
		if n := len(unwrapped); n > 0 {
			deg = unwrapped[n-1] + math.Remainder(deg-unwrapped[n-1], 360)
		}
		unwrapped = append(unwrapped, deg)
	}
	lowDeg, highDeg := slices.Min(unwrapped), slices.Max(unwrapped)
	best, bestCost, bestTurnDeg := course{}, math.Inf(1), 0.0
	for halves := -4; halves <= 4; halves++ {
		c, turnDeg := course{pass: pass, limits: l, flipped: halves%2 != 0}, 180*float64(halves)
		c.beyondDeg = max(l.least.AzimuthDeg-lowDeg-turnDeg, highDeg+turnDeg-l.most.AzimuthDeg, 0)
		// To fit counts most, then to stay upright, and the way there least.
		cost := 1e6*c.beyondDeg + math.Abs(unwrapped[0]+turnDeg-fromDeg)
		if c.flipped {
			cost += 1e3
		}
		if cost < bestCost && (!c.flipped || l.most.ElevationDeg >= 180) {
			best, bestCost, bestTurnDeg = c, cost, turnDeg
		}
	}
	for _, deg := range unwrapped {
		best.azimuthsDeg = append(best.azimuthsDeg, deg+bestTurnDeg)
	}
	return best
}

// swings reports whether the rotator must turn right round during the pass.
func (c course) swings() bool { return c.beyondDeg > stopSlackDeg }

// at returns where to point. Before the pass, that is where it rises.
func (c course) at(now time.Time) Bearing {
	seconds := min(max(int(now.Sub(c.pass.Rise).Seconds()), 0), len(c.azimuthsDeg)-1)
	b := Bearing{c.azimuthsDeg[seconds], max(c.pass.Look(c.pass.Rise.Add(time.Duration(seconds)*time.Second)).ElevationDeg, 0)}
	if c.flipped {
		b.ElevationDeg = 180 - b.ElevationDeg
	}
	least, most := c.limits.least, c.limits.most
	switch {
	case !c.swings():
	case b.AzimuthDeg > most.AzimuthDeg && b.AzimuthDeg-360 >= least.AzimuthDeg:
		b.AzimuthDeg -= 360
	case b.AzimuthDeg < least.AzimuthDeg && b.AzimuthDeg+360 <= most.AzimuthDeg:
		b.AzimuthDeg += 360
	}
	return Bearing{
		min(max(b.AzimuthDeg, least.AzimuthDeg), most.AzimuthDeg),
		min(max(b.ElevationDeg, least.ElevationDeg), most.ElevationDeg),
	}
}
