package apsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/excise"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// survey measures the spectrum of any recent stretch of the input by Welch's method, without its clicks.
// It transforms each block once, however many stretches share it.
type survey struct {
	input   *dsp.History
	inputHz float64
	// audio has no imaginary part, so two blocks share one transform, and only positive frequencies are kept.
	audio bool
	size  int
	// recent holds the spectra of keptSamples of the input, each at its number modulo the length.
	recent      []blockSpectrum
	keptSamples float64
	*surveyScratch
}

// blockSpectrum is the periodogram of a block, or the sum of two of audio.
type blockSpectrum struct {
	number int64
	// powers are those of the block at unit power, since the level itself may not fit a float32.
	powers []float32
	level  float64
}

// surveyScratch is a survey's part of the workbench.
type surveyScratch struct {
	transforms  map[int]hannTransform // by size
	blanker     excise.Blanker
	block, bins []complex64
	powers, sum []float32
}

type hannTransform struct {
	*dsp.FFT
	window []float32 // each value twice, for both parts of a sample
}

// first returns the first bin that is measured, with 0 Hz at size/2. Audio needs only the few below 0 Hz that a
// line or a top may reach.
func (s *survey) first() int {
	const belowZero = 8
	if s.audio {
		return max(s.size/2-belowZero, 0)
	}
	return 0
}

// measure returns the spectrum between two input positions from the first bin on, at any scale. For audio it may
// reach half a block past the end. The next call overwrites it.
func (s *survey) measure(from, to float64) []float32 {
	hop, together := int64(s.size/2), int64(1)
	if s.audio {
		together = 2
	}
	if s.recent == nil {
		s.recent = make([]blockSpectrum, int(s.keptSamples)/int(together*hop)+1)
	}
	s.sum = dsp.Resize(s.sum, s.size-s.first())
	clear(s.sum)
	var unit float64 // the level that the sum is counted in
	for n := (int64(from)/hop + together) / together; (n*together+2)*hop <= int64(to); n++ {
		spectrum := &s.recent[n%int64(len(s.recent))]
		if spectrum.powers == nil || spectrum.number != n {
			spectrum.number = n
			s.take(spectrum, n*together*hop)
		}
		if spectrum.level > 1e6*unit {
			vec.Plane(s.sum, s.sum, s.sum, float32(unit/spectrum.level), 0, 0)
			unit = spectrum.level
		}
		if spectrum.level > 0 {
			vec.AddScaled(s.sum, s.sum, spectrum.powers, float32(spectrum.level/unit))
		}
	}
	return s.sum
}

// take measures the block at an input position.
func (s *survey) take(spectrum *blockSpectrum, start int64) {
	// The input is not filtered, so a span may hold one independent sample, and audio
	// has twice the peak power. Weaker clicks hardly raise a block's spectrum.
	const spanSeconds, clickRatio = 0.0008, 30
	// A block with a click has a sample of more than peakRatio times its mean power, and noise seldom does.
	const peakRatio = 12
	s.block, s.bins = dsp.Resize(s.block, s.size), dsp.Resize(s.bins, s.size)
	s.input.Read(s.block, start)
	ratio := float32(clickRatio)
	if s.audio {
		s.input.Read(s.bins, start+int64(s.size/2))
		vec.AddTurned(s.block, s.bins, 1i)
		ratio /= 2
	}
	spectrum.level, spectrum.powers = dsp.Normalise(s.block), dsp.Resize(spectrum.powers, len(s.sum))
	s.periodogram(spectrum.powers)
	if vec.MaxPower(s.block) < peakRatio {
		return
	}
	gaps := s.blanker.Find(s.block, int(math.Ceil(spanSeconds*s.inputHz)), ratio)
	if len(gaps) == 0 {
		return
	}
	// Blanking the peak of a strong neighbour would spread it, so each bin takes the lesser.
	excise.Blank(s.block, gaps)
	blanked := vec.Floats(s.block)[:len(s.sum)]
	s.periodogram(blanked)
	for i, power := range blanked {
		spectrum.powers[i] = min(spectrum.powers[i], power)
	}
}

// periodogram fills dst from s.block, whose memory it may be.
func (s *survey) periodogram(dst []float32) {
	transform := s.transform(s.size)
	vec.Mul(vec.Floats(s.bins), vec.Floats(s.block), transform.window)
	transform.Forward(s.bins)
	half := s.size / 2
	if !s.audio {
		vec.SquaredSizes(dst[:half], s.bins[half:])
		vec.SquaredSizes(dst[half:], s.bins)
		return
	}
	// For real a and b, the powers of a+ib at a frequency and at its negative add up to twice those of a and b.
	s.powers = dsp.Resize(s.powers, s.size)
	vec.SquaredSizes(s.powers, s.bins)
	zero := half - s.first()
	powers, positive := s.powers, dst[zero:]
	positive[0] = 2 * powers[0]
	for k := 1; k < len(positive); k++ {
		positive[k] = powers[k] + powers[len(powers)-k]
	}
	for k := 1; k <= zero; k++ {
		dst[zero-k] = powers[k] + powers[len(powers)-k]
	}
}

func (s *surveyScratch) transform(size int) hannTransform {
	t, ok := s.transforms[size]
	if !ok {
		t = hannTransform{dsp.NewFFT(size), make([]float32, 2*size)}
		for i := range size {
			hann := float32(1-math.Cos(2*math.Pi*float64(i)/float64(size))) / float32(size)
			t.window[2*i], t.window[2*i+1] = hann, hann
		}
		s.transforms[size] = t
	}
	return t
}
