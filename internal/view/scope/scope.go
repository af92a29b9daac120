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
	maxBlockSeconds      = 0.2
	minBlocks, maxBlocks = 3, 8
	// keptSamples bounds the scope while nobody looks. At 48 kS/s they fill a waterfall twice.
	keptSamples = 1 << 20
)

// Scope takes samples from one goroutine, and is looked at by one other. The zero
// value is ready.
type Scope struct {
	mu      sync.Mutex
	input   ring
	format  radio.Format
	seen    int64 // where in the input the latest line ended
	display Display

	periodogram *dsp.Periodogram
	samples     []complex64
}

// Reset forgets the input, for another is to follow.
func (s *Scope) Reset() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.input.end, s.seen = 0, 0
}

// Feed takes the next block of input.
func (s *Scope) Feed(samples []complex64, format radio.Format) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if format.RateHz != s.format.RateHz {
		s.input.end, s.seen = 0, 0
	}
	s.format = format
	s.input.append(samples[max(len(samples)-keptSamples, 0):])
}

// nextLine fills columns with the levels in dB from one frequency of the input to another,
// and returns what that says of the noise. Lines follow the input's time, however fast
// that runs. It reports false, and leaves kept alone, if none is due.
func (s *Scope) nextLine(columns []float32, kept *keptLine, lowHz, highHz float64) (_ reading, ok bool) {
	format, bins, ok := s.take(float64(len(columns)) / (highHz - lowHz))
	if !ok {
		return reading{}, false
	}
	rateHz := format.RateHz
	if s.periodogram == nil || s.periodogram.Size() != bins {
		s.periodogram = dsp.NewPeriodogram(bins)
	}
	spectrum := s.periodogram.Welch(s.samples)
	// As a density, the level does not jump with the zoom.
	dB := func(power float64) float32 { return densityDB(power * float64(bins)) }
	width := (highHz - lowHz) / rateHz * float64(bins) / float64(len(columns))
	fromBin := lowHz/rateHz*float64(bins) + float64(bins/2)
	for i := range columns {
		columns[i] = dB(columnPower(spectrum, fromBin+float64(i)*width, width))
	}
	kept.keep(spectrum, fromBin, fromBin+float64(len(columns))*width, format.Real)
	from := describe(s.samples, format.Real)
	from.quietDB = dB(sortedSample(spectrum)[sampleSize/10])
	return read(columns, highHz-lowHz, from), true
}

// take copies out the samples of the next line, and picks the size of the transform.
func (s *Scope) take(columnsPerHz float64) (_ radio.Format, bins int, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	rateHz, end := s.format.RateHz, s.input.end
	step := max(int64(rateHz/s.display.orDefault().LinesPerSecond), 1)
	bins = min(max(dsp.NextPowerOfTwo(int(min(rateHz*columnsPerHz, rateHz*maxBlockSeconds/2))), minBins), maxBins)
	length := (min(max(int(step)/(bins/2), minBlocks), maxBlocks) + 1) * bins / 2
	if s.seen == 0 && end >= int64(bins) {
		length = int(min(int64(length), end)) // A recording may be shorter than a line.
	}
	// What is forgotten, or would scroll straight off the waterfall, is passed over.
	next := max(s.seen+step, max(end-keptSamples, 0)+int64(length), end-(Rows-1)*step)
	if next > end {
		return radio.Format{}, 0, false
	}
	s.seen, s.samples = next, dsp.Resize(s.samples, length)
	s.input.read(s.samples, next-int64(length))
	return s.format, bins, true
}

// columnPower returns the strongest bin in a column, or reads between bins that are wider than it. Of more bins than
// a fresh line has in a column it returns the mean, as a shorter transform would.
func columnPower[T float32 | float64](spectrum []T, from, width float64) float64 {
	const freshBins = 3
	last := float64(len(spectrum) - 1)
	if width <= 1 {
		bin, fraction := math.Modf(min(max(from+width/2, 0), last-1))
		return float64(spectrum[int(bin)])*(1-fraction) + float64(spectrum[int(bin)+1])*fraction
	}
	bins := spectrum[int(min(max(from+0.5, 0), last)) : int(min(max(from+width-0.5, 0), last))+1]
	if width <= freshBins {
		return float64(slices.Max(bins))
	}
	var sum T
	for _, power := range bins {
		sum += power
	}
	return float64(sum) / float64(len(bins))
}
