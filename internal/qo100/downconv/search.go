package downconv

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// The beacon's spectrum has a null at the carrier, a hump on each side, and
// empty guard bands beyond.
const (
	humpLowHz, humpHighHz   = 150, 550
	guardLowHz, guardHighHz = 900, 1500
	// minShape is the least score that earns a trial. Noise scores about 0.5.
	minShape = 0.9
)

const (
	maxBinHz       = 100
	spectrumBlocks = 16
	maxTrials      = 4 // at a time
	maxRefused     = 32
	samePlaceHz    = 250
	// restTicks passes once every place has been tried, to keep a vain search cheap.
	restTicks = 120
)

// search takes a spectrum, tries the places that look most like the beacon, and
// starts again.
type search struct {
	clock         clock
	lowHz, highHz float64
	periodogram   *dsp.Periodogram
	binHz         float64

	block     []complex64
	spectrum  []float64
	blocks    int
	resting   int // ticks to go
	trials    []*tracker
	refusedHz []float64 // passed over, so that impostors cannot take every turn
}

func newSearch(config Config, clock clock) *search {
	size := dsp.NextPowerOfTwo(int(math.Ceil(config.InputHz / maxBinHz)))
	s := &search{
		clock: clock, periodogram: dsp.NewPeriodogram(size),
		binHz: config.InputHz / float64(size), spectrum: make([]float64, size),
	}
	s.lowHz, s.highHz = config.searchRange()
	return s
}

// advance takes a tick, and returns the beacon's tracker if it has been found.
func (s *search) advance(samples []complex64) *tracker {
	if len(s.trials) > 0 {
		return s.try(samples)
	}
	if s.resting > 0 {
		s.resting--
		return nil
	}
	s.block = append(s.block, samples...)
	if size := len(s.spectrum); len(s.block) >= size {
		s.periodogram.Add(s.spectrum, s.block)
		s.block = s.block[:copy(s.block, s.block[size:])]
		s.blocks++
	}
	if s.blocks == spectrumBlocks {
		s.startTrials()
		clear(s.spectrum)
		s.block, s.blocks = s.block[:0], 0
	}
	return nil
}

// try runs the trials. Of several beacons it takes the strongest, since the
// others are the SDR's images of it.
func (s *search) try(samples []complex64) *tracker {
	var best *tracker
	for _, trial := range s.trials {
		trial.advance(samples)
		if trial.following && (best == nil || mean(trial.powers) > mean(best.powers)) {
			best = trial
		}
	}
	if best != nil {
		s.trials, s.refusedHz, s.resting = nil, nil, 0
	} else if s.trials[0].age > identifyTicks {
		s.trials = nil
	}
	return best
}

func (s *search) startTrials() {
	for _, hz := range s.candidates() {
		near := func(otherHz float64) bool { return math.Abs(otherHz-hz) < samePlaceHz }
		if len(s.trials) < maxTrials && !slices.ContainsFunc(s.refusedHz, near) {
			s.trials, s.refusedHz = append(s.trials, newTracker(s.clock, hz)), append(s.refusedHz, hz)
		}
	}
	if len(s.trials) < maxTrials || len(s.refusedHz) >= maxRefused {
		s.refusedHz, s.resting = nil, restTicks
	}
}

// candidates returns the frequencies worth a trial, best first.
func (s *search) candidates() []float64 {
	type candidate struct{ hz, shape float64 }
	var found []candidate
	for bin := range s.spectrum {
		if hz := float64(bin-len(s.spectrum)/2) * s.binHz; hz >= s.lowHz && hz <= s.highHz {
			if shape := s.shape(bin); shape > minShape {
				found = append(found, candidate{hz, shape})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(b.shape, a.shape) })
	places := make([]float64, len(found))
	for i, c := range found {
		places[i] = c.hz
	}
	return places
}

// shape scores how much the spectrum around a bin looks like the beacon's.
func (s *search) shape(bin int) float64 {
	sides := func(lowHz, highHz float64) (below, above float64) {
		low, high := int(math.Round(lowHz/s.binHz)), int(math.Round(highHz/s.binHz))
		return mean(s.spectrum[bin-high : bin-low+1]), mean(s.spectrum[bin+low : bin+high+1])
	}
	return min(sides(humpLowHz, humpHighHz)) / (s.spectrum[bin] + max(sides(guardLowHz, guardHighHz)))
}
