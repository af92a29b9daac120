package kgstv

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// The search correlates with the known symbols at each half symbol and each 9.4 Hz, by fast convolution. One
// transform of the input serves every frequency, since a shift is only another slice of it.
const (
	searchRateHz = 2 * SymbolRateHz
	searchSize   = 512
	binHz        = float64(searchRateHz) / searchSize
	stepBins     = 2
	// The template rings for templateLead samples at each end.
	templateLead = 14
	validLags    = searchSize - 2*(knownSymbols+templateLead) + 1
	// hopLags is shorter than any frame, so a hop holds at most one sync of each station.
	hopLags = 320
	// leastStrength is a peak over the mean of the correlation. Noise passes it once a second in each 400 Hz.
	leastStrength = 12
	// peakLags is the width of a true peak, which must not count as noise.
	peakLags = 2.3
	// apartHz is the least between two stations that are told apart, and maxSightings the most in one hop.
	apartHz, maxSightings = 400, 32
	// coreBins on each side of the centre hold most of the signal's power.
	coreBins = 85
	// ghostShare of the strongest signal's power may be that signal again, by way of some filter's stopband.
	ghostShare = 1e-5
	// peakToPower turns a sync's peak into the power that its signal has in the spectrum.
	peakToPower = searchSize * searchSize * searchSize * searchSize / (4.0 * knownSymbols * knownSymbols)
	// A search of more than wideSteps frequencies has room to measure the noise floor, and skips what is not
	// overFloor times as strong. The weakest signal that decodes is twice as strong.
	wideSteps, overFloor = 600, 1.3
)

// template is the spectrum of the known symbols, with 0 Hz in the middle.
var template = sync.OnceValue(func() []complex64 {
	filter := dsp.NewInterpolator(channelKernel(basebandRateHz))
	lead := filter.Reach() + 2*templateLead
	samples := new(oscillator).appendTones(make([]complex64, lead), knownLevels)
	spectrum := make([]complex64, searchSize)
	filter.Read(spectrum[:searchSize-validLags+1], append(samples, make([]complex64, lead)...),
		float64(filter.Reach()), basebandRateHz/searchRateHz)
	dsp.NewFFT(searchSize).Forward(spectrum)
	for i := range spectrum {
		spectrum[i] /= searchSize * searchSize
	}
	return slices.Concat(spectrum[searchSize/2:], spectrum[:searchSize/2])
})

// sighting is where a frame may start.
type sighting struct {
	// start counts samples at searchRateHz.
	start            int64
	freqHz, strength float64
}

// searcher finds syncs in a stream whose rate is a power of two times searchRateHz.
type searcher struct {
	whole, slice *dsp.FFT
	// spectrum has 0 Hz in the middle, and wraps round by half a slice at each end. below sums its power.
	block, spectrum, lags []complex64
	below, powers, sorted []float64
	found                 []sighting
}

func newSearcher(ratio int) *searcher {
	size := ratio * searchSize
	return &searcher{
		whole: dsp.NewFFT(size), slice: dsp.NewFFT(searchSize),
		block: make([]complex64, size), spectrum: make([]complex64, size+searchSize),
		lags: make([]complex64, searchSize), below: make([]float64, size+searchSize+1),
	}
}

// search returns the syncs of one hop between two frequencies, the strongest first. The next call overwrites them.
func (s *searcher) search(stream *dsp.History, hop int64, lowHz, highHz float64) []sighting {
	size := len(s.block)
	stream.Read(s.block, hop*int64(size/searchSize))
	s.whole.Forward(s.block)
	for i := range s.spectrum {
		s.spectrum[i] = s.block[(i+(size-searchSize)/2)&(size-1)]
		s.below[i+1] = s.below[i] + float64(dsp.Power(s.spectrum[i]))
	}
	first := size/2 + int(math.Floor(lowHz/binHz))
	s.powers = s.powers[:0]
	for at := first; at <= size/2+int(math.Ceil(highHz/binHz)); at += stepBins {
		s.powers = append(s.powers, s.below[at+searchSize/2+coreBins]-s.below[at+searchSize/2-coreBins])
	}
	s.found = s.found[:0]
	ghost := ghostShare * slices.Max(s.powers)
	least := max(ghost, overFloor*s.floor())
	for i, power := range s.powers {
		if !(power > least) {
			continue
		}
		at := first + i*stepBins
		// A strong signal leaks into the block's spectrum, but not into the correlation.
		lag, strength := s.correlate(s.spectrum[at:])
		if strength > leastStrength && peakToPower*float64(dsp.Power(s.lags[lag])) > ghost {
			s.found = append(s.found, sighting{hop + int64(lag+templateLead), float64(at-size/2) * binHz, strength})
		}
	}
	return strongest(s.found)
}

// floor returns the power of the noise, or 0 if the search is too narrow to tell.
func (s *searcher) floor() float64 {
	if len(s.powers) <= wideSteps {
		return 0
	}
	s.sorted = s.sorted[:0]
	for i := 0; i < len(s.powers); i += coreBins / 4 {
		s.sorted = append(s.sorted, s.powers[i])
	}
	slices.Sort(s.sorted)
	return s.sorted[len(s.sorted)/4]
}

// correlate returns the strength of the hop's best lag, and that lag if it is strong enough.
func (s *searcher) correlate(spectrum []complex64) (lag int, strength float64) {
	vec.MulConj(s.lags, spectrum, template())
	s.slice.Inverse(s.lags)
	peak, total := float64(vec.MaxPower(s.lags[:hopLags])), vec.Energy(vec.Floats(s.lags[:validLags]))
	strength = validLags * peak / max(total-peakLags*peak, total/4)
	if strength > leastStrength {
		for i, x := range s.lags[:hopLags] {
			if dsp.Power(x) > dsp.Power(s.lags[lag]) {
				lag = i
			}
		}
	}
	return lag, strength
}

// strongest keeps the sightings that have no stronger one beside them.
func strongest(found []sighting) []sighting {
	slices.SortStableFunc(found, func(a, b sighting) int { return cmp.Compare(b.strength, a.strength) })
	kept := found[:0]
	for _, f := range found {
		beside := func(k sighting) bool { return math.Abs(k.freqHz-f.freqHz) < apartHz }
		if len(kept) < maxSightings && !slices.ContainsFunc(kept, beside) {
			kept = append(kept, f)
		}
	}
	return kept
}
