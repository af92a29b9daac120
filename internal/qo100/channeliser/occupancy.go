package channeliser

import (
	"math"
	"slices"
)

const (
	// cellHz is about the gap between neighbours.
	cellHz = 250
	// A cell is in use while it stands busyRatio over the lowest within floorReachHz. The weakest
	// mode does; noise does in about one cell of a million.
	busyRatio, floorReachHz = 2.3, 6000
)

// occupancy knows when each part of the band last held anything: data, speech or a carrier.
type occupancy struct {
	cellBins    int
	powers      []float32
	lastSeconds []float64
}

func (o *occupancy) note(powers []float32, b *Bank) {
	if o.powers == nil {
		o.cellBins = int(math.Round(cellHz / b.BinHz()))
		o.powers = make([]float32, len(powers)/o.cellBins)
		o.lastSeconds = slices.Repeat([]float64{math.Inf(-1)}, len(o.powers))
	}
	// The first looks hold too few blocks to judge by.
	if b.Seconds() < lookSlices*sliceSeconds {
		return
	}
	for cell := range o.powers {
		o.powers[cell] = 0
		for _, p := range powers[cell*o.cellBins:][:o.cellBins] {
			o.powers[cell] += p
		}
	}
	const reach = floorReachHz / cellHz
	for cell, p := range o.powers {
		for _, other := range o.powers[max(cell-reach, 0):min(cell+reach+1, len(o.powers))] {
			if p > busyRatio*other {
				o.lastSeconds[cell] = b.Seconds()
				break
			}
		}
	}
}

// InUse returns the spans that have held a signal of any kind within the last so many seconds.
func (s *Survey) InUse(seconds float64) (spans []Span) {
	o, joined := &s.occupancy, false
	for cell, last := range o.lastSeconds {
		used := last >= s.bank.Seconds()-seconds
		if low, high := s.hz(float64(cell*o.cellBins)-0.5), s.hz(float64((cell+1)*o.cellBins)-0.5); used && joined {
			spans[len(spans)-1].HighHz = high
		} else if used {
			spans = append(spans, Span{low, high})
		}
		joined = used
	}
	return spans
}
