package soapy

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"
)

const (
	// rateTolerance is how far a device may round the rate that was asked for.
	rateTolerance = 0.01
	// plutoRounding allows for a Pluto reporting a hertz less than it was given.
	plutoRounding    = 20e-6
	plutoNarrowestHz = 200_000
)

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

// setRate sets both sides at once, since setting one later would interrupt the
// other. It reads the rate back, as drivers round or ignore it without a word.
func (p *port) setRate() error {
	hz, err := p.chooseRate()
	if err != nil {
		return err
	}
	if p.has(1 - p.dir) {
		_ = p.writeRate(1-p.dir, hz) // That side will say so if it is ever opened.
	}
	err = p.writeRate(p.dir, hz)
	if p.sink != nil {
		p.sink.rateHz.store(p.lib.rate(p.handle, transmit, 0))
	}
	if err != nil {
		return err
	}
	got := p.lib.rate(p.handle, p.dir, 0)
	if !(got > 0) || p.wantRateHz != 0 && !near(got, hz, rateTolerance) {
		return fmt.Errorf("the device cannot run at %.10g S/s: it chose %.10g", hz, got)
	}
	p.rateHz.store(got)
	return nil
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*want }

func (p *port) chooseRate() (float64, error) {
	hz, other := p.wantRateHz, p.portOf(1-p.dir)
	switch {
	case other == nil && hz == 0:
		return defaultRate(p.offeredRates()), nil
	case other == nil:
	case hz == 0 || near(hz, other.rateHz.load(), rateTolerance):
		return cmp.Or(p.writtenRateHz[other.dir], other.rateHz.load()), nil
	case other.dir == receive || other.wantRateHz != 0 || p.tx.onAir:
		return 0, fmt.Errorf("the %v runs at %.10g S/s, so the %v cannot have %.10g",
			other.dir, other.rateHz.load(), p.dir, hz)
	}
	if !p.quirks.echoesAnyRate {
		return hz, nil
	}
	var names []string
	for _, offered := range p.offeredRates() {
		if offered.holds(hz) {
			return hz, nil
		}
		names = append(names, fmt.Sprintf("%.10g", offered.Min))
	}
	return 0, fmt.Errorf("the device cannot run at %.10g S/s: it has only %s", hz, strings.Join(names, ", "))
}

// writeRate takes only a Pluto's word that it has the rate already. Other
// drivers report a default that they have not given to the radio.
func (d *device) writeRate(dir direction, hz float64) error {
	if d.writtenRateHz[dir] == hz {
		return nil
	}
	d.writtenRateHz[dir] = 0
	if !d.quirks.pluto || !near(d.lib.rate(d.handle, dir, 0), hz, plutoRounding) {
		err := d.lib.do(fmt.Sprintf("set %.10g S/s", hz), func() int32 { return d.lib.setRate(d.handle, dir, 0, hz) })
		if err != nil {
			return err
		}
	}
	// A Pluto's analogue filters do not follow its rate.
	widthHz := max(hz, plutoNarrowestHz)
	if d.quirks.pluto && !near(d.lib.bandwidth(d.handle, dir, 0), widthHz, rateTolerance) {
		err := d.lib.do("set the bandwidth", func() int32 { return d.lib.setBandwidth(d.handle, dir, 0, widthHz) })
		if err != nil {
			return err
		}
	}
	d.writtenRateHz[dir] = hz
	return nil
}
