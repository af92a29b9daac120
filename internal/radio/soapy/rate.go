package soapy

import (
	"fmt"
	"math"
	"slices"
	"unsafe"
)

// rateTolerance is how far a device may round the rate that was asked for.
const rateTolerance = 0.01

// preferredRatesHz span the transponder with room for an LNB's error. The
// cheapest to process comes first.
var preferredRatesHz = []float64{1_200_000, 1_536_000, 1_920_000, 2_000_000, 2_048_000, 2_400_000}

// defaultRate returns a preferred rate, or else the lowest above the first of
// them, or else the highest on offer.
func defaultRate(offered []span) float64 {
	for _, hz := range preferredRatesHz {
		if len(offered) == 0 || slices.ContainsFunc(offered, func(s span) bool { return s.holds(hz) }) {
			return hz
		}
	}
	lowestWide, highest := math.Inf(1), 0.0
	for _, s := range offered {
		highest = max(highest, s.Max)
		if s.Min >= preferredRatesHz[0] {
			lowestWide = min(lowestWide, s.Min)
		}
	}
	return min(lowestWide, highest)
}

func (s span) holds(v float64) bool {
	return v >= s.Min && v <= s.Max && (s.Step == 0 || math.Abs(math.Remainder(v-s.Min, s.Step)) <= 1)
}

func (p *port) offeredRates() []span {
	var n uintptr
	list := p.lib.rateRanges(p.handle, p.dir, 0, &n)
	if list == nil {
		return nil
	}
	defer p.lib.free(unsafe.Pointer(list))
	return slices.Clone(unsafe.Slice(list, n))
}

// setRate reads the rate back, as drivers round or ignore it without a word.
func (p *port) setRate(wantHz float64) error {
	hz := wantHz
	switch {
	case p.inUse[1-p.dir]:
		hz = p.rateHz
		if wantHz != 0 && math.Abs(wantHz-hz) > rateTolerance*hz {
			return fmt.Errorf("the %v runs at %.10g S/s, so the %v cannot have %.10g", 1-p.dir, hz, p.dir, wantHz)
		}
	case hz == 0:
		hz = defaultRate(p.offeredRates())
	}
	err := p.lib.do(fmt.Sprintf("set %.10g S/s", hz), func() int32 { return p.lib.setRate(p.handle, p.dir, 0, hz) })
	if err != nil {
		return err
	}
	got := p.lib.rate(p.handle, p.dir, 0)
	if !(got > 0) || wantHz != 0 && math.Abs(got-hz) > rateTolerance*hz {
		return fmt.Errorf("the device cannot run at %.10g S/s: it chose %.10g", hz, got)
	}
	p.sampleRateHz = got
	return nil
}
