package pilots

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// Target is a pilot sequence to search for.
type Target struct {
	Sequence Sequence
	// MinCoherence is the least coherence worth reporting. See [Match].
	MinCoherence float64
}

// Match is a frame that a search has found.
type Match struct {
	// Target is the index of the target that matched.
	Target int
	// Start is the sample nearest to the frame's first symbol.
	Start int
	// Coherence is the share of the pilots' power that a steady or steadily
	// drifting carrier explains: S/(S+N) for a true frame. Noise or data reach a
	// coherence c with probability (1-c)³⁰ at each start and frequency.
	Coherence float64
}

// pilotStride is the distance between pilots, in samples.
const pilotStride = Spacing * SamplesPerSymbol

// screenFactor is how far below a target's coherence the cheap test passes a
// start on. At the weakest signals that test scatters by about this much.
const screenFactor = 0.8

// screenSteps is how far on the grid of frequencies the angle of that test may be
// off: four standard deviations at the weakest signals.
const screenSteps = 8

// strongScreen is the result of that test from which a start is rare enough to
// be tried at fast drifts too.
const strongScreen = 0.6

// Searcher finds frames at any carrier frequency that the matched filter passes.
// The zero value is ready. It is not safe for concurrent use.
type Searcher struct {
	products, sums []complex64
	powers, energy []float32
}

// Search returns the most coherent frame among those whose pilots all lie within
// samples, and whether there is one.
//
// Products of neighbouring pilots (differential correlation) do not depend on the
// frequency, so they screen all starts cheaply (Choi and Lee, "Frame synchronization
// in the presence of frequency offset", 2002). Only those that pass are tried coherently.
func (s *Searcher) Search(samples []complex64, targets []Target) (Match, bool) {
	starts := len(samples) - (PerFrame-1)*pilotStride
	if starts <= 0 {
		return Match{}, false
	}
	s.measure(samples, starts)
	var best Match
	for index := range targets {
		target := &targets[index]
		var signs [PerFrame - 1]float32
		for k := range signs {
			signs[k] = target.Sequence[k] * target.Sequence[k+1]
		}
		vec.Correlate(vec.Floats(s.sums), vec.Floats(s.products), signs[:], 2*pilotStride)
		for start, sum := range s.sums {
			floor := float32(screenFactor*max(target.MinCoherence, best.Coherence)) * s.energy[start]
			if dsp.Power(sum) <= floor*floor {
				continue
			}
			var z stripped
			for k, pilot := range target.Sequence {
				z[k] = dsp.Scale(samples[start+k*pilotStride], pilot)
			}
			within := carrierRange{slope: dsp.Angle(sum), slopeSteps: screenSteps, chirpSteps: 1}
			if strong := strongScreen * s.energy[start]; dsp.Power(sum) > strong*strong {
				within.chirpSteps = maxChirpSteps
			}
			if _, _, c := z.bestCarrier(within); c >= target.MinCoherence && c > best.Coherence {
				best = Match{Target: index, Start: start, Coherence: c}
			}
		}
	}
	return best, best.Coherence > 0
}

// measure computes the products of samples one pilot apart, and the energy at
// the pilots of a frame from each start.
func (s *Searcher) measure(samples []complex64, starts int) {
	s.powers = dsp.Resize(s.powers, len(samples))
	for i, v := range samples {
		s.powers[i] = dsp.Power(v)
	}
	s.products = dsp.Resize(s.products, len(samples)-pilotStride)
	for i, v := range samples[pilotStride:] {
		s.products[i] = dsp.MulConj(v, samples[i])
	}
	s.sums, s.energy = dsp.Resize(s.sums, starts), dsp.Resize(s.energy, starts)
	vec.Correlate(s.energy, s.powers, ones, pilotStride)
}

var ones = slices.Repeat([]float32{1}, PerFrame)
