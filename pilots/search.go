package pilots

import (
	"math"
	"slices"
	"sync"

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
	// Drift is roughly that of the carrier, in cycles a square symbol.
	Drift float64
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

// The test is made in thirds of a frame, which a fast drift or a step turns against each other.
const (
	thirds, thirdProducts = 3, (PerFrame - 1) / 3
	// driftScreen is what the thirds must reach, their phases apart, for those to be
	// tried. Less finds weaker such frames, and tries far more noise.
	driftScreen = 0.5
	// They must also reach runnerUp of the best so far, in power, which keeps such tries few
	// whatever the input. More would miss the true start beside a chance one.
	runnerUp = 0.9
	// driftNats is the freedom of all the further drifts.
	driftNats = 2
	// steppedScreen is what they must reach for steps to be tried. That costs most, so only
	// the best start is.
	steppedScreen = 0.65
)

// Searcher finds frames at any carrier frequency that the matched filter passes.
// The zero value is ready. It is not safe for concurrent use.
type Searcher struct {
	products       []complex64
	sums           [thirds][]complex64
	powers, energy []float32
	// These are by start: the sum of the thirds, its power, and what bounds that whatever their phases.
	total          []complex64
	steady, bounds []float32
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
	best, stepped := Match{}, Match{Start: -1}
	bar, steppedBar := float32(driftScreen*driftScreen), float32(steppedScreen*steppedScreen)
	for index := range targets {
		target := &targets[index]
		s.screen(&target.Sequence)
		least := float32(screenFactor * max(target.MinCoherence, best.Coherence))
		for start, energy := range s.energy {
			bound := s.bounds[start]
			steady, drifting := s.steady[start] > least*least*energy*energy, bound > bar*energy*energy
			if !steady && !drifting {
				continue
			}
			z := target.strip(samples[start:])
			var match Match
			if steady {
				match = z.steadyMatch(s.total[start], energy, least/screenFactor)
			}
			if drifting {
				bar = max(bar, runnerUp*bound/(energy*energy))
				match = z.driftingMatch(match, [thirds]complex64{s.sums[0][start], s.sums[1][start], s.sums[2][start]})
				if share := bound / (energy * energy); share > steppedBar {
					stepped, steppedBar = Match{Target: index, Start: start}, share
				}
			}
			if match.Coherence >= target.MinCoherence && match.Coherence > best.Coherence {
				match.Target, match.Start = index, start
				best, least = match, float32(screenFactor*match.Coherence)
			}
		}
	}
	const plainCoherence = 0.85 // Lock will see to any step that this leaves room for.
	if stepped.Start >= 0 && best.Coherence < plainCoherence {
		target := &targets[stepped.Target]
		z := target.strip(samples[stepped.Start:])
		_, stepped.Coherence = z.fitSteps()
		if stepped.Coherence > max(best.Coherence, target.MinCoherence) {
			best = stepped
		}
	}
	return best, best.Coherence > 0
}

// screen correlates the products with those of a sequence, at every start.
func (s *Searcher) screen(sequence *Sequence) {
	var signs [PerFrame - 1]float32
	vec.Mul(signs[:], sequence[:], sequence[1:])
	clear(s.total)
	clear(s.bounds)
	for i, sums := range s.sums {
		first := i * thirdProducts
		products := vec.Floats(s.products[first*pilotStride:])
		vec.Correlate(vec.Floats(sums), products, signs[first:][:thirdProducts], 2*pilotStride)
		vec.AddTurned(s.total, sums, 1)
		vec.SquaredSizes(s.steady, sums)
		vec.AddScaled(s.bounds, s.bounds, s.steady, thirds)
	}
	vec.SquaredSizes(s.steady, s.total)
}

// strip returns the pilots of a frame that starts with samples, times the target's.
func (t *Target) strip(samples []complex64) (z stripped) {
	for k, pilot := range t.Sequence {
		z[k] = dsp.Scale(samples[k*pilotStride], pilot)
	}
	return z
}

// steadyMatch tries the carriers near the frequency that the sum of the products shows, unless the pilots
// cannot be expected to reach a coherence.
func (z *stripped) steadyMatch(sum complex64, energy, wanted float32) Match {
	within := carrierRange{carrier{slope: dsp.Angle(sum)}, screenSteps, 1}
	if strong := strongScreen * energy; dsp.Power(sum) > strong*strong {
		within.chirpSteps = maxChirpSteps
	} else if !z.coheresTwoApart(energy, wanted) {
		return Match{}
	}
	_, _, coherence := z.bestCarrier(within)
	return Match{Coherence: coherence}
}

// coheresTwoApart is a second screen, by the products of pilots two apart. At a coherence c, their sum is 0.9c of the
// energy, give or take (1-c)/8.
func (z *stripped) coheresTwoApart(energy, coherence float32) bool {
	const deviations = 3.2
	least := max(0.9*coherence-deviations*(1-coherence)/8, 0) * energy
	return dsp.Power(vec.DotConj(z[2:PerFrame], z[:])) >= least*least
}

// driftingMatch returns the better of a match and those near the drift that the thirds show.
func (z *stripped) driftingMatch(best Match, parts [thirds]complex64) Match {
	turn := dsp.Angle(dsp.MulConj(parts[2], parts[1]) + dsp.MulConj(parts[1], parts[0]))
	aligned := dsp.Mul(parts[0], dsp.Phasor(turn)) + parts[1] + dsp.Mul(parts[2], dsp.Phasor(-turn))
	steps := math.Round(turn * stepsPerTurn)
	if math.IsNaN(steps) {
		return best
	}
	var steady stripped
	undo := chirpsUndone()
	vec.MulComplex(steady[:], z[:], undo[len(undo)/2+int(steps)][:], 1)
	c, _, coherence := steady.bestCarrier(carrierRange{carrier{slope: dsp.Angle(aligned)}, screenSteps, 3})
	coherence = discount(coherence, driftNats)
	if coherence > best.Coherence {
		best = Match{Coherence: coherence, Drift: (c.chirp + steps*chirpStep) / chirpPerDrift}
	}
	return best
}

// stepsPerTurn converts the turn from one third to the next, in radians, to steps on the grid of chirps.
const stepsPerTurn = middlePilot * middlePilot / (2 * thirdProducts * chirpStep)

// chirpsUndone holds the phasors that undo each chirp of the grid that a turn can show, with none in the middle.
var chirpsUndone = sync.OnceValue(func() (table []stripped) {
	most, unit := math.Round(math.Pi*stepsPerTurn), stripped(slices.Repeat([]complex64{1}, len(stripped{})))
	for steps := -most; steps <= most; steps++ {
		table = append(table, *unit.dechirped(steps * chirpStep))
	}
	return table
})

// measure computes the products of samples one pilot apart, and the energy at
// the pilots of a frame from each start.
func (s *Searcher) measure(samples []complex64, starts int) {
	s.powers = dsp.Resize(s.powers, len(samples))
	vec.SquaredSizes(s.powers, samples)
	s.products = dsp.Resize(s.products, len(samples)-pilotStride)
	vec.MulConj(s.products, samples[pilotStride:], samples)
	for i := range s.sums {
		s.sums[i] = dsp.Resize(s.sums[i], starts)
	}
	s.total, s.energy = dsp.Resize(s.total, starts), dsp.Resize(s.energy, starts)
	s.steady, s.bounds = dsp.Resize(s.steady, starts), dsp.Resize(s.bounds, starts)
	vec.Correlate(s.energy, s.powers, ones, pilotStride)
}

var ones = slices.Repeat([]float32{1}, PerFrame)
