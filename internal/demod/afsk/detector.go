package afsk

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// group is how many symbols share a model, and reach how many groups on each side it is learnt from.
	group, reach = 16, 6
	// neighbours is how many symbols on each side help to decide one.
	neighbours = 2
	// rounds is how often the model is learnt. After the first, only symbols under sureShare of the mean
	// margin are decided again.
	rounds, sureShare = 2, 0.7
	// unused is how many symbols at each end of a window are too far from its hop to matter, in whole groups.
	unused = (margin*slowestHz/rateHz/group - reach - 1) * group
)

// detector decides each symbol by the best match over it and its neighbours, whose phases follow from their
// tones (W. Osborne and M. Luntz, "Coherent and noncoherent detection of CPFSK", 1974). How they follow is
// learnt from its own earlier decisions, as it depends on the sender's tones and on every filter on the way.
type detector struct {
	matches     []pair
	soft, esN0s []float64
	// tallies[g] sums the first g groups, and tails[g] counts their soft values that are near zero.
	tallies []tally
	tails   []float64
}

// detect returns the log-likelihood ratio of each symbol, and the Es/N0 of BPSK that would be as clear.
// first is a rough decision every stride samples.
func (d *detector) detect(c *correlator, times []float64, step float64, first []float64) (llrs, esN0s []float64) {
	n := len(times)
	d.matches, d.soft, d.esN0s = dsp.Resize(d.matches, n), dsp.Resize(d.soft, n), dsp.Resize(d.esN0s, n)
	for k, t := range times {
		d.matches[k], d.soft[k] = c.match(t, step), first[int((t+0.5)/stride+0.5)]
	}
	for round := range rounds {
		d.count()
		var m model
		var sure float64
		for k := unused; k < n-unused; k++ {
			if k%group == 0 {
				t := d.about(k / group)
				m, sure = t.model(), sureShare*t.mean()
			}
			if round == 0 || math.Abs(d.soft[k]) < sure {
				d.soft[k] = m.decide(d.matches[k-neighbours : k+neighbours+1])
			}
		}
	}
	d.calibrate()
	return d.soft, d.esN0s
}

// calibrate scales the soft values to log-likelihood ratios. Their spread would tell the scale in Gaussian
// noise, but an FM radio's clicks give them an exponential tail. There the mean ratio is about twice the
// logarithm of the error rate, and that rate is about the share of values that come near zero.
func (d *detector) calibrate() {
	// nearness is how fast a value ceases to count as near zero, with the mean at 1.
	const nearness = 12
	d.tails = append(d.tails[:0], 0)
	for g := 0; g*group < len(d.soft); g++ {
		t, tail := d.about(g), d.tails[g]
		for k := g * group; k < min((g+1)*group, len(d.soft)); k++ {
			d.soft[k], d.esN0s[k] = d.soft[k]/(t.mean()+tiny), t.esN0()
			tail += math.Exp(-nearness * math.Abs(d.soft[k]))
		}
		d.tails = append(d.tails, tail)
	}
	for g := 0; g*group < len(d.soft); g++ {
		t := d.about(g)
		share := (d.tails[t.to] - d.tails[t.from]) / t.symbols()
		scale := min(4*t.esN0(), -2*math.Log(share+tiny))
		for k := g * group; k < min((g+1)*group, len(d.soft)); k++ {
			d.soft[k] *= max(scale, 0)
		}
	}
}

// model is what the symbols look like at some time.
type model struct {
	levels [2]float64
	// turns[a][b] is how the phase moves from the middle of a symbol of tone a to that of the next, of tone b.
	turns [2]pair
	// trust is the weight of a neighbour. It falls if the phase does not carry on from symbol to symbol.
	trust float64
}

func (t tally) model() (m model) {
	for a := range 2 {
		m.levels[a] = t.sizes[a] / (t.counts[a] + tiny)
		for b, turn := range t.turns[a] {
			// A pair of tones that has not been seen, as among flags, is taken to be nominal.
			const priorSymbols = 0.5
			nominal := cmplx.Rect(priorSymbols*t.turnSizes/(t.symbols()+tiny)+tiny,
				2*math.Pi*shiftHz/SymbolRateHz*float64(a+b-1))
			m.trust += size(turn) / (t.turnSizes + tiny)
			m.turns[a][b] = (turn + nominal) * complex(1/size(turn+nominal), 0)
		}
	}
	return m
}

// guess is the match of some symbols under one choice of their tones, and half the energy that those have.
type guess struct {
	sum  complex128
	cost float64
}

// decide returns how much better the high tone explains the middle of some matches than the low one.
func (m *model) decide(matches []pair) float64 {
	if m.levels[1] == 0 { // Without the high tone there is no phase to follow.
		return contrast([2]float64{size(matches[neighbours][0])}, m.levels)
	}
	var before, after [2][1 << neighbours]guess
	m.extend(&before, matches, -1)
	m.extend(&after, matches, 1)
	var scores [2]float64
	for tone, level := range m.levels {
		best, own := math.Inf(-1), complex(level, 0)*matches[neighbours][tone]
		for _, b := range before[tone] {
			sum, most := b.sum+own, math.Inf(-1)
			for i := range after[tone] {
				most = max(most, size(sum+after[tone][i].sum)-after[tone][i].cost)
			}
			best = max(best, most-b.cost)
		}
		scores[tone] = best - level*level/2
	}
	return scores[1] - scores[0]
}

// extend lists the guesses at the neighbours in one direction, for each tone in the middle and in its phase.
// It works inwards from the furthest.
func (m *model) extend(guesses *[2][1 << neighbours]guess, matches []pair, direction int) {
	for distance, n := neighbours, 1; distance > 0; distance, n = distance-1, 2*n {
		outer := *guesses
		for tone, level := range m.levels {
			own := complex(level, 0) * matches[neighbours+direction*distance][tone]
			for inner := range 2 {
				turn := m.turns[tone][inner]
				if direction > 0 {
					turn = cmplx.Conj(m.turns[inner][tone])
				}
				turn *= complex(m.trust, 0)
				for i, g := range outer[tone][:n] {
					guesses[inner][tone*n+i] = guess{(g.sum + own) * turn, (g.cost + level*level/2) * m.trust}
				}
			}
		}
	}
}
