package excise

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// lineRatio is how far a bin must stand over those about it to be a line. Noise does
	// so with probability exp(-lineRatio); less finds weaker tones, and some that are not.
	lineRatio = 20
	// bandBins is how many bins share a floor. More steadies it; fewer follows a filter's edge.
	bandBins = 128
	// notchRatio is how far over the floor Notch lets the skirts of a line stand. Less
	// leaves less of the tone, and takes more of the signal.
	notchRatio = 5
)

// spectrum finds lines in a periodogram at a constant false-alarm rate: each bin is
// judged against the bands about it.
type spectrum struct {
	fft            *dsp.FFT
	bins           []complex64
	powers, logs   []float32
	floors, sorted []float32 // the mean power of a bin without its lines, by band
	// typical is the floor that a quarter of the bands exceed: that of a signal which fills half.
	typical float32
}

func (s *spectrum) measure(x []complex64) {
	if size := dsp.NextPowerOfTwo(max(len(x), bandBins)); size != len(s.bins) {
		s.fft, s.bins = dsp.NewFFT(size), make([]complex64, size)
		s.powers, s.logs = make([]float32, size), make([]float32, size)
	}
	clear(s.bins[copy(s.bins, x):])
	s.fft.Forward(s.bins)
	const tiny = 1e-30 // keeps the logarithm finite
	vec.SquaredSizes(s.powers, s.bins)
	vec.Plane(s.powers, s.powers, s.powers, 1, 0, tiny)
	vec.Log(s.logs, s.powers)
	s.floors = s.floors[:0]
	for band := range slices.Chunk(s.logs, bandBins) {
		// A line hardly moves the geometric mean, which for noise is exp(-γ) of the mean.
		const eulerGamma = 0.5772
		s.floors = append(s.floors, float32(math.Exp(float64(vec.Total(band))/bandBins+eulerGamma)))
	}
	s.sorted = append(s.sorted[:0], s.floors...)
	slices.Sort(s.sorted)
	s.typical = s.sorted[len(s.sorted)*3/4]
}

// lineIn returns the strongest bin of a band, and whether it is a line.
func (s *spectrum) lineIn(band int) (bin int, ok bool) {
	bands := len(s.floors)
	least := lineRatio * max(s.typical, s.floors[(band+bands-1)%bands], s.floors[band], s.floors[(band+1)%bands])
	if vec.MaxPower(s.bins[band*bandBins:][:bandBins]) < least {
		return 0, false
	}
	for i, power := range s.powers[band*bandBins:][:bandBins] {
		if power > least {
			bin, least, ok = band*bandBins+i, power, true
		}
	}
	return bin, ok
}

// strongestLine returns the frequency of the strongest line, in cycles a sample.
func (s *spectrum) strongestLine() (frequency float64, found bool) {
	var best float32
	for band := range s.floors {
		if bin, ok := s.lineIn(band); ok && s.powers[bin] > best {
			best, frequency, found = s.powers[bin], float64(bin)/float64(len(s.bins)), true
		}
	}
	return frequency - math.Round(frequency), found
}

// Notch clears the lines from the spectrum of x, with their skirts and the signal under
// them, and reports whether there were any. It costs two transforms however many there
// are, and leaves about a tenth of the signal's power as error: enough to search by.
func (c *Canceller) Notch(x []complex64) bool {
	s := &c.spectrum
	s.measure(x)
	found := false
	for band := range s.floors {
		line, ok := s.lineIn(band)
		if !ok {
			continue
		}
		found = true
		for i := line - bandBins; i <= line+bandBins; i++ {
			if bin := i & (len(s.bins) - 1); s.powers[bin] > notchRatio*s.typical {
				s.bins[bin] = 0
			}
		}
	}
	if found {
		c.other = append(c.other[:0], s.bins...)
		s.fft.Inverse(c.other)
		parts := vec.Floats(c.other)
		vec.Plane(vec.Floats(x), parts, parts, 1/float32(len(s.bins)), 0, 0)
	}
	return found
}

// Notched returns the transform of what the last call, if that was Notch, left of its samples. They are
// padded with zeros to a power of two.
func (c *Canceller) Notched() []complex64 { return c.spectrum.bins }
