package apsk

import "github.com/qomodem/qomodem/internal/dsp"

// spectrum is the transform of a frame, and its mean power over any run of bins.
type spectrum struct {
	ffts map[int]*dsp.FFT // by size
	bins []complex64
	// totals[i] is the power of the bins before i.
	totals []float64
}

// measure transforms x, padded to a power of two. The bins of white noise have its power.
func (s *spectrum) measure(x []complex64) {
	size := dsp.NextPowerOfTwo(len(x))
	if s.ffts == nil {
		s.ffts = map[int]*dsp.FFT{}
	}
	if s.ffts[size] == nil {
		s.ffts[size] = dsp.NewFFT(size)
	}
	s.bins, s.totals = dsp.Resize(s.bins, size), dsp.Resize(s.totals, size+1)
	clear(s.bins[copy(s.bins, x):])
	s.ffts[size].Forward(s.bins)
	total, scale := 0.0, 1/float64(len(x))
	for i, v := range s.bins {
		total += float64(dsp.Power(v)) * scale
		s.totals[i+1] = total
	}
}

// mean returns the mean power of the bins within reach of one. Negative bins wrap round.
func (s *spectrum) mean(bin, reach int) float64 {
	size := len(s.bins)
	from, to := (bin-reach)&(size-1), (bin+reach+1)&(size-1)
	sum := s.totals[to] - s.totals[from]
	if to < from {
		sum += s.totals[size]
	}
	return sum / float64(2*reach+1)
}

// invert replaces the bins with their samples, too large by their number.
func (s *spectrum) invert() []complex64 {
	s.ffts[len(s.bins)].Inverse(s.bins)
	return s.bins
}
