package receive

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
)

// Sees reports whether an SDR at some sample rate can receive some downlinks at once, all through their passes.
func Sees(rateHz float64, downlinksHz ...float64) bool {
	var extents []modem.Extent
	for _, hz := range slices.Compact(slices.Sorted(slices.Values(downlinksHz))) {
		extents = append(extents, modem.UsualExtent(hz))
	}
	if len(extents) < 2 {
		return true
	}
	usableHz := UsableShare * rateHz
	return extents[len(extents)-1].CentreHz-extents[0].CentreHz < 2*usableHz &&
		clearanceOf(extents, centreFor(extents, usableHz), usableHz).enough()
}

// clearance is how far the nearest of some signals stays from an SDR's spike, and from the edges of its view.
type clearance struct{ spikeHz, edgeHz float64 }

func clearanceOf(extents []modem.Extent, centreHz, usableHz float64) clearance {
	c := clearance{math.Inf(1), math.Inf(1)}
	for _, e := range extents {
		awayHz := math.Abs(e.CentreHz - centreHz)
		c = clearance{min(c.spikeHz, awayHz-e.ReachHz), min(c.edgeHz, usableHz-awayHz-e.ReachHz)}
	}
	return c
}

func (c clearance) enough() bool { return c.spikeHz >= 0 && c.edgeHz >= 0 }

// beats puts the view first, since a spike can be cancelled. More than ample clearance counts for nothing.
func (c clearance) beats(other clearance) bool {
	const ampleHz = 10e3
	if min(c.edgeHz, 0) != min(other.edgeHz, 0) {
		return c.edgeHz > other.edgeHz
	}
	return min(c.spikeHz, c.edgeHz, ampleHz) > min(other.spikeHz, other.edgeHz, ampleHz)
}

// centreFor returns the best place for an SDR that is to see some signals. Of equals it is the nearest their middle.
func centreFor(extents []modem.Extent, usableHz float64) float64 {
	const stepHz = 1000
	lowHz, highHz := math.Inf(1), math.Inf(-1)
	for _, e := range extents {
		lowHz, highHz = min(lowHz, e.CentreHz), max(highHz, e.CentreHz)
	}
	middleHz := math.Round((lowHz+highHz)/2/stepHz) * stepHz
	bestHz, best := middleHz, clearanceOf(extents, middleHz, usableHz)
	for awayHz := float64(stepHz); awayHz < usableHz; awayHz += stepHz {
		for _, hz := range []float64{middleHz - awayHz, middleHz + awayHz} {
			if c := clearanceOf(extents, hz, usableHz); c.beats(best) {
				bestHz, best = hz, c
			}
		}
	}
	return bestHz
}

// zeroHz returns the frequency on the air of the stream's 0 Hz.
func (t *tuner) zeroHz() float64 { return t.tunedHz - t.errorHz() }

// hold places an SDR so that it need not move while some signals pass, unless it is so placed. It ends any
// beacon lock. On an error nothing has changed.
func (t *tuner) hold(lnb settings.LNB, extents []modem.Extent) error {
	t.errorsHz[t.bandOscillatorHz] = t.errorHz()
	errorHz := t.errorHz()
	if t.radio != nil && len(extents) > 0 {
		errorHz = t.errorsHz[lnb.OscillatorHz]
		centreHz := centreFor(extents, t.usableHz())
		now := clearanceOf(extents, t.tunedHz-errorHz, t.usableHz())
		if lnb != t.lnb || !now.enough() && clearanceOf(extents, centreHz, t.usableHz()).beats(now) {
			if err := t.radio.Tune(lnb.SDRHz(centreHz + errorHz)); err != nil {
				return err
			}
			t.tunedHz, t.lnb, t.inverted = centreHz+errorHz, lnb, lnb.Inverts
		}
	}
	t.wantLock, t.locking, t.locked = false, false, false
	return t.replaceBand(errorHz)
}
