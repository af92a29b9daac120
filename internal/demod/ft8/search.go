package ft8

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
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
type row struct{ power, scale, variance []float32 }

// spectrogram is that of the window. Its bin 0 is firstBin of the transform.
type spectrogram struct {
	*Protocol
	fft            *dsp.FFT
	firstBin, bins int
	rows           []row
	block          []complex64
}

func newSpectrogram(p *Protocol, steps, firstBin, bins int) *spectrogram {
	s := &spectrogram{Protocol: p, fft: dsp.NewFFT(binsPerTone * p.perSymbol), firstBin: firstBin, bins: bins}
	s.block = make([]complex64, binsPerTone*p.perSymbol)
	for range steps {
		s.rows = append(s.rows, row{
			make([]float32, bins+binsPerTone*p.tones()), make([]float32, bins), make([]float32, bins),
		})
	}
	return s
}

// measure fills the rows from one on.
func (s *spectrogram) measure(window []complex64, from int) {
	for step := from; step < len(s.rows); step++ {
		clear(s.block[copy(s.block, window[step*s.perSymbol/stepsPerSymbol:][:s.perSymbol]):])
		s.fft.Forward(s.block)
		power, scale, variance := s.rows[step].power, s.rows[step].scale, s.rows[step].variance
		for i := range power {
			power[i] = dsp.Power(s.block[(s.firstBin+i)&(len(s.block)-1)])
		}
		mean := 1 / float32(s.tones())
		for i := range scale {
			var all, squares float32
			for tone := range s.tones() {
				all += power[i+binsPerTone*tone]
			}
			scale[i] = 1 / (all + 1e-30)
			for tone := range s.tones() {
				share := power[i+binsPerTone*tone] * scale[i]
				squares += share * share
			}
			variance[i] = max(mean*(squares-mean), 0)
		}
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
	scores, variances, mean := make([]float32, s.bins), make([]float32, s.bins), 1/float32(s.tones())
	for array, sync := range s.syncs {
		for k, tone := range sync {
			r := s.rows[step+stepsPerSymbol*(array*s.period()+k)]
			for i, power := range r.power[binsPerTone*int(tone):][:s.bins] {
				if r.variance[i] > 0 { // Silence says nothing.
					scores[i] += power*r.scale[i] - mean
					variances[i] += r.variance[i]
				}
			}
		}
	}
	for i, variance := range variances {
		scores[i] /= float32(math.Sqrt(float64(variance) + 1e-9))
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
