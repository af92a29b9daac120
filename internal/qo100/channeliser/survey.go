package channeliser

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// A look is the spectrum of the last few slices of time. One comes so often that some look
	// lies wholly within any frame of 0.6 s.
	sliceSeconds, lookSlices, slicesBetweenLooks = 0.055, 8, 3
	// A look at slowPace lies within a frame of 3.2 s in the same way.
	slowPace = 5
	// lineBins is the width of a carrier through the Hann window.
	lineBins = 5
	// dBPerNeper converts the natural logarithm of a power.
	dBPerNeper = 10 / math.Ln10
)

// Survey watches the spectrum of a Bank.
type Survey struct {
	bank           *Bank
	blocksPerSlice int64
	windowed, sums []float32 // both parts of each bin
	slices         [lookSlices][]float32
	totals         [lookSlices]float32 // of each slice
	done           int64               // slices
	// These are of the latest look. powers are without carriers, and levelsDB[i] is the sum
	// of the first i of them in decibels.
	raw, powers, scratch []float32
	levelsDB             []float64
	occupancy            occupancy

	// pace is how many times longer the slices are than usual. slow, unless nil, is a survey with longer ones.
	pace  int64
	slow  *Survey
	fresh bool
}

// NewSurvey returns a survey of a bank that has not been fed.
func NewSurvey(b *Bank) *Survey {
	s := newSurvey(b, 1)
	s.windowed, s.sums, s.slow = make([]float32, 2*len(s.raw)), make([]float32, 2*len(s.raw)), newSurvey(b, slowPace)
	return s
}

// Slow returns a survey whose looks are long enough to show a weak signal that is also narrow, and
// whether it has completed one since the last call.
func (s *Survey) Slow() (slow *Survey, fresh bool) {
	fresh, s.slow.fresh = s.slow.fresh, false
	return s.slow, fresh
}

func newSurvey(b *Bank, pace int64) *Survey {
	bins := len(b.spectra[0])
	s := &Survey{
		bank: b, pace: pace, blocksPerSlice: pace * int64(math.Round(sliceSeconds/b.BlockSeconds())),
		raw: make([]float32, bins), powers: make([]float32, bins), scratch: make([]float32, bins),
		levelsDB: make([]float64, bins+1),
	}
	for i := range s.slices {
		s.slices[i] = make([]float32, bins)
	}
	return s
}

// LookSeconds returns the length of a look, which ends with the bank's latest block.
func (s *Survey) LookSeconds() float64 {
	return lookSlices * float64(s.blocksPerSlice) * s.bank.BlockSeconds()
}

// Add takes the block that has just ended, and reports whether that completes a look.
func (s *Survey) Add() bool {
	// Mixing each bin with its neighbours is the Hann window.
	x, y := vec.Floats(s.bank.latest), s.windowed[2:len(s.windowed)-2]
	vec.AddScaled(y, x[2:], x, -0.5)
	vec.AddScaled(y, y, x[4:], -0.5)
	vec.Mul(y, y, y)
	vec.AddScaled(s.sums, s.sums, s.windowed, 1)
	if s.bank.blocks%s.blocksPerSlice != 0 {
		return false
	}
	slice := s.slices[s.done%lookSlices]
	var total float32
	for i := range slice {
		slice[i] = s.sums[2*i] + s.sums[2*i+1]
		total += slice[i]
	}
	s.totals[s.done%lookSlices] = total
	clear(s.sums)
	s.slow.gather(slice, total)
	s.done++
	if s.done%slicesBetweenLooks != 0 {
		return false
	}
	s.look()
	s.occupancy.note(s.raw, s.bank)
	return true
}

// gather adds a slice of the usual length to a longer one.
func (s *Survey) gather(part []float32, total float32) {
	slot := s.done % lookSlices
	if (s.bank.blocks-1)%s.blocksPerSlice < s.blocksPerSlice/s.pace {
		clear(s.slices[slot])
		s.totals[slot] = 0
	}
	vec.AddScaled(s.slices[slot], s.slices[slot], part, 1)
	s.totals[slot] += total
	if s.bank.blocks%s.blocksPerSlice != 0 {
		return
	}
	s.done++
	if s.done%slicesBetweenLooks == 0 {
		s.look()
		s.fresh = s.done >= lookSlices
	}
}

func (s *Survey) look() {
	// The floor keeps the rounding noise of a stream without any other from looking like signals.
	const floorShare, least = 1e-8, 1e-30
	clear(s.raw)
	for _, slice := range s.slices {
		vec.AddScaled(s.raw, s.raw, slice, 1)
	}
	floor := max(floorShare*slices.Max(s.raw), least)
	for i, p := range s.raw {
		s.raw[i] = p + floor
	}
	// A morphological opening cuts off carriers, and leaves the narrow gaps between signals.
	copy(s.powers, s.raw)
	s.negate()
	s.dilate()
	s.negate()
	s.dilate()
	vec.Log(s.scratch, s.powers)
	for i, nepers := range s.scratch {
		s.levelsDB[i+1] = s.levelsDB[i] + dBPerNeper*float64(nepers)
	}
}

// dilate replaces each power with the greatest within a carrier's width.
func (s *Survey) dilate() {
	const reach = lineBins / 2
	copy(s.scratch, s.powers)
	inner := s.powers[reach : len(s.powers)-reach]
	for shift := range lineBins {
		vec.Max(inner, inner, s.scratch[shift:])
	}
}

// meanDB returns the mean level from one bin up to, but not including, another.
func (s *Survey) meanDB(from, to int) float64 {
	return (s.levelsDB[to] - s.levelsDB[from]) / float64(to-from)
}

func (s *Survey) hz(bin float64) float64 { return (bin + float64(s.bank.firstBin)) * s.bank.BinHz() }

func (s *Survey) bin(hz float64) int { return int(math.Round(hz/s.bank.BinHz())) - s.bank.firstBin }

func (s *Survey) negate() {
	for i, p := range s.powers {
		s.powers[i] = -p
	}
}
