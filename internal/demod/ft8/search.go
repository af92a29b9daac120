package ft8

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// The spectrogram has so many steps to a symbol, and bins to a tone.
const stepsPerSymbol, binsPerTone = 4, 2

// candidate is a place where the Costas arrays seem to be: the step of the first symbol, and the bin of tone 0.
type candidate struct {
	step, bin int
	score     float32
}

// row is one step. For a signal whose tone 0 is in each bin, scale turns a tone's power into its share of all the
// tones', and variance is that of the share of a tone picked at random.
type row struct {
	power, scale, variance []float32
	silent                 bool
}

// spectrogram is that of the window. Its bin 0 is firstBin of the transform.
type spectrogram struct {
	*Protocol
	fft            *dsp.FFT
	firstBin, bins int
	rows           []row
	block          []complex64
	scratch        []float32
}

func newSpectrogram(p *Protocol, steps, firstBin, bins int) *spectrogram {
	s := &spectrogram{Protocol: p, fft: dsp.NewFFT(binsPerTone * p.perSymbol), firstBin: firstBin, bins: bins}
	s.block, s.scratch = make([]complex64, binsPerTone*p.perSymbol), make([]float32, bins+binsPerTone*p.tones())
	for range steps {
		s.rows = append(s.rows, row{
			make([]float32, len(s.scratch)), make([]float32, bins), make([]float32, bins), true,
		})
	}
	return s
}

// measure fills the rows from one on.
func (s *spectrogram) measure(window []complex64, from int) {
	for step := from; step < len(s.rows); step++ {
		clear(s.block[copy(s.block, window[step*s.perSymbol/stepsPerSymbol:][:s.perSymbol]):])
		s.fft.Forward(s.block)
		r := &s.rows[step]
		vec.SquaredSizes(r.power[:-s.firstBin], s.block[len(s.block)+s.firstBin:])
		vec.SquaredSizes(r.power[-s.firstBin:], s.block[:len(r.power)+s.firstBin])
		total := vec.Total(r.power)
		if r.silent = total < 1e-30; !r.silent {
			s.share(r, 1/total)
		}
	}
}

// share fills in a row from its power. The gain brings that to where its square can neither overflow nor underflow.
func (s *spectrogram) share(r *row, gain float32) {
	const floor = 1e-15
	level, all, squares := s.scratch[:len(r.power)], r.scale, r.variance
	sumTones := func(dst []float32) {
		copy(dst, level)
		for tone := 1; tone < s.tones(); tone++ {
			vec.AddScaled(dst, dst, level[binsPerTone*tone:][:s.bins], 1)
		}
	}
	vec.Plane(level, r.power, r.power, gain, 0, floor)
	sumTones(all)
	vec.Mul(level, level, level)
	sumTones(squares)
	mean := 1 / float32(s.tones())
	for i, sum := range all {
		scale := 1 / sum
		r.scale[i], r.variance[i] = gain*scale, mean*(squares[i]*scale*scale-mean)
	}
}

// slide follows a window that has moved on by so many steps.
func (s *spectrogram) slide(window []complex64, steps int) {
	s.rows = append(s.rows[steps:], s.rows[:steps]...)
	s.measure(window, len(s.rows)-steps)
}

// scores returns, for each bin, how far the sync tones' share of the power stands over that of tones picked at random,
// in standard deviations. Noise and another signal's data then score alike, however strong they are.
func (s *spectrogram) scores(step int) []float32 {
	scores, variances, shares := make([]float32, s.bins), make([]float32, s.bins), s.scratch[:s.bins]
	var chance float32
	for array, sync := range s.syncs {
		for k, tone := range sync {
			if r := &s.rows[step+stepsPerSymbol*(array*s.period()+k)]; !r.silent {
				vec.Mul(shares, r.power[binsPerTone*int(tone):][:s.bins], r.scale)
				vec.AddScaled(scores, scores, shares, 1)
				vec.AddScaled(variances, variances, r.variance, 1)
				chance += 1 / float32(s.tones())
			}
		}
	}
	const leastVariance = 1e-5 // Rounding leaves less.
	for i, variance := range variances {
		scores[i] = (scores[i] - chance) / float32(math.Sqrt(float64(variance+leastVariance)))
	}
	return scores
}

// candidates returns the peaks of the score between two steps, the best first.
func (s *spectrogram) candidates(from, to int, least float32) (found []candidate) {
	before, here := s.scores(from-1), s.scores(from)
	for step := from; step < to; step++ {
		after := s.scores(step + 1)
		for i := 1; i < s.bins-1; i++ {
			if score := here[i]; score >= least && score >= max(slices.Max(before[i-1:i+2]), here[i-1]) &&
				score > max(slices.Max(after[i-1:i+2]), here[i+1]) {
				found = append(found, candidate{step, s.firstBin + i, score})
			}
		}
		before, here = here, after
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	return found
}

// noise returns the power in a bin of the quietest stretches near one, as in a symbol of the input.
func (s *spectrogram) noise(bin int) float64 {
	const reachBins = 128
	var means []float64
	for i := max(bin-s.firstBin-reachBins, 0); i < min(bin-s.firstBin+reachBins, s.bins); i += binsPerTone {
		var sum, count float64
		for step := 0; step < len(s.rows); step += 2 {
			if power := float64(s.rows[step].power[i]); power > 0 {
				sum, count = sum+power, count+1
			}
		}
		means = append(means, sum/max(count, 1))
	}
	slices.Sort(means)
	const quartileShare = 0.94 // Of the mean, in noise alone.
	return means[len(means)/4] / quartileShare
}
