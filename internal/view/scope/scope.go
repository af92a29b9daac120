// Package scope measures the spectrum of the input for a display. The modem only
// copies samples into it; the work is done by whoever looks.
package scope

import (
	"math"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
)

const (
	minBins, maxBins = 256, 1 << 16
	// maxBlockSeconds keeps a close zoom from smearing time.
	maxBlockSeconds = 0.2
	maxBlocks       = 8
	keptSamples     = 2 * maxBins

	// The contrast spans at least minRangeDB, and at most maxRangeDB under the peak.
	minRangeDB, maxRangeDB = 25, 70
	// settling is the share of a change of contrast that is made at each look.
	settling = 0.05
)

// Scope takes samples from one goroutine, and is looked at by one other. The zero
// value is ready.
type Scope struct {
	mu     sync.Mutex
	input  dsp.History
	format radio.Format

	seen           int64 // the end of the input at the last look
	periodogram    *dsp.Periodogram
	samples        []complex64
	sorted         []float32
	floorDB, topDB float32
}

// Feed takes the next block of input.
func (s *Scope) Feed(samples []complex64, format radio.Format) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if format.RateHz != s.format.RateHz {
		s.input, s.seen = dsp.History{}, 0
	}
	s.format = format
	s.input.Append(samples[max(len(samples)-keptSamples, 0):])
	s.input.Forget(s.input.End() - keptSamples)
}

// Look fills columns with the levels from one frequency of the input to another,
// from 0 below the noise to 1 above the strongest signal. It reports false, and
// leaves them alone, if no input has come since the last look.
func (s *Scope) Look(columns []float32, lowHz, highHz float64) bool {
	rateHz, bins, ok := s.take(float64(len(columns)) / (highHz - lowHz))
	if !ok {
		return false
	}
	if s.periodogram == nil || s.periodogram.Size() != bins {
		s.periodogram = dsp.NewPeriodogram(bins)
	}
	spectrum := s.periodogram.Welch(s.samples)
	width := (highHz - lowHz) / rateHz * float64(bins) / float64(len(columns))
	for i := range columns {
		// As a density, the level does not jump with the zoom.
		power := columnPower(spectrum, lowHz/rateHz*float64(bins)+float64(bins/2)+float64(i)*width, width)
		columns[i] = float32(dsp.DB(power*float64(bins) + 1e-30))
	}
	s.adjustContrast(columns)
	for i, dB := range columns {
		columns[i] = min(max((dB-s.floorDB)/(s.topDB-s.floorDB), 0), 1)
	}
	return true
}

// take copies out the latest samples, and picks the size of the transform.
func (s *Scope) take(columnsPerHz float64) (rateHz float64, bins int, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fresh := s.input.End() - s.seen
	if fresh == 0 {
		return 0, 0, false
	}
	s.seen, rateHz = s.input.End(), s.format.RateHz
	bins = min(max(dsp.NextPowerOfTwo(int(min(rateHz*columnsPerHz, rateHz*maxBlockSeconds/2))), minBins), maxBins)
	blocks := min(max(int(fresh)/(bins/2), 3), maxBlocks, int(min(s.seen, keptSamples))/(bins/2)-1)
	s.samples = dsp.Resize(s.samples, (blocks+1)*bins/2)
	s.input.Read(s.samples, s.seen-int64(len(s.samples)))
	return rateHz, bins, blocks > 0
}

// columnPower returns the strongest bin in a column, or reads between bins that are
// wider than it.
func columnPower(spectrum []float64, from, width float64) float64 {
	last := float64(len(spectrum) - 1)
	if width > 1 {
		return slices.Max(spectrum[int(min(max(from+0.5, 0), last)) : int(min(max(from+width-0.5, 0), last))+1])
	}
	bin, fraction := math.Modf(min(max(from+width/2, 0), last-1))
	return spectrum[int(bin)]*(1-fraction) + spectrum[int(bin)+1]*fraction
}

func (s *Scope) adjustContrast(dB []float32) {
	// A signal may fill most of the view, so the noise is a low percentile.
	const marginDB, silenceDB = 4, -250
	s.sorted = append(s.sorted[:0], dB...)
	slices.Sort(s.sorted)
	top := max(s.sorted[len(dB)-1]+marginDB, silenceDB)
	// What lies far under the median is a filter's stopband.
	floor := max(s.sorted[len(dB)/10]-marginDB, s.sorted[len(dB)/2]-minRangeDB, top-maxRangeDB)
	top = max(top, floor+minRangeDB)
	share := float32(settling)
	if floor > s.topDB || top < s.floorDB || top > s.topDB+minRangeDB || s.topDB == s.floorDB {
		share = 1 // This is another input altogether.
	}
	s.floorDB, s.topDB = s.floorDB+share*(floor-s.floorDB), s.topDB+share*(top-s.topDB)
}
