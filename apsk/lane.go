package apsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

const (
	// laneReach is how far from a lane's centre it serves a search, in symbol rates. The resampler then
	// lets through only a neighbour's far edge, 40 dB down.
	laneReach = 0.08
	// centredReach is how far it does so without being mixed again. That is about the locator's own
	// error, and leaves the matched filter's output 25 dB clean.
	centredReach = 0.012
	// maxLanes allows for the centres of one search, and for their scatter from hop to hop.
	maxLanes = maxCentres + 2
)

// lane keeps the stretch that was last searched at one frequency, mixed and resampled. The next
// search shares four fifths of it.
type lane struct {
	centreHz float64
	from     float64 // the input position of the first sample
	samples  []complex64
}

// tuneLane is like tune, for a centre that is only near the given one.
func (f *frontEnd) tuneLane(start float64, count int, centreHz float64) {
	l, from := f.laneNear(centreHz), start-f.symbols(float64(f.halfSpan))
	kept, moved := 0, (from-l.from)/f.step
	if whole := math.Round(moved); whole >= 0 && whole < float64(len(l.samples)) && math.Abs(moved-whole) < 1e-3 {
		kept = copy(l.samples, l.samples[int(whole):])
	}
	count += len(f.matched) - 1
	kept = min(kept, count)
	l.from, l.samples = from, slices.Grow(l.samples[:kept], count-kept)[:count]
	f.resample(l.samples[kept:], from+float64(kept)*f.step, l.centreHz)
	f.tuned = append(f.tuned[:0], l.samples...)
	if math.Abs(l.centreHz-centreHz) > centredReach*f.symbolRateHz {
		f.mixer.Reset(pilots.SamplesPerSymbol*f.symbolRateHz, l.centreHz-centreHz)
		f.mixer.Mix(f.tuned, f.tuned)
	}
	dsp.Normalise(f.tuned)
}

// laneNear moves the lane for a centre to the front. If there is none, the longest unused makes way.
func (f *frontEnd) laneNear(centreHz float64) *lane {
	i := slices.IndexFunc(f.lanes, func(l lane) bool {
		return math.Abs(l.centreHz-centreHz) < laneReach*f.symbolRateHz
	})
	if i < 0 {
		if len(f.lanes) < maxLanes {
			f.lanes = append(f.lanes, lane{})
		}
		i = len(f.lanes) - 1
		f.lanes[i] = lane{centreHz: centreHz, samples: f.lanes[i].samples[:0]}
	}
	l := f.lanes[i]
	copy(f.lanes[1:], f.lanes[:i])
	f.lanes[0] = l
	return &f.lanes[0]
}
