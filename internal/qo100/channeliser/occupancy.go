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

// Occupancy says how long ago each part of the band last held a signal of any kind. It never changes.
type Occupancy struct {
	lowHz, cellHz float64
	quietSeconds  []float32
}

// Occupancy returns the present one.
func (s *Survey) Occupancy() Occupancy {
	o := &s.occupancy
	result := Occupancy{s.hz(-0.5), float64(o.cellBins) * s.bank.BinHz(), make([]float32, len(o.lastSeconds))}
	for cell, last := range o.lastSeconds {
		result.quietSeconds[cell] = float32(s.bank.Seconds() - last)
	}
	return result
}

// QuietSeconds returns the time since anything was seen in a span, which is infinite if nothing has been.
func (o Occupancy) QuietSeconds(span Span) float64 {
	quiet := math.Inf(1)
	if len(o.quietSeconds) == 0 {
		return quiet
	}
	// Only the cells that lie wholly inside count, since a neighbour may reach up to the edge.
	first, end := int(math.Ceil((span.LowHz-o.lowHz)/o.cellHz)), int((span.HighHz-o.lowHz)/o.cellHz)
	for cell := max(first, 0); cell < min(max(end, first+1), len(o.quietSeconds)); cell++ {
		quiet = min(quiet, float64(o.quietSeconds[cell]))
	}
	return quiet
}
