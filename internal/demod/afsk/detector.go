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
)

// detector decides each symbol by the best match over it and its neighbours, whose phases follow from their
// tones (W. Osborne and M. Luntz, "Coherent and noncoherent detection of CPFSK", 1974). How they follow is
// learnt from its own earlier decisions, as it depends on the sender's tones and on every filter on the way.
type detector struct {
	matches     []pair
	soft, esN0s []float64
	// tallies[g] sums the first g groups.
	tallies []tally
}

// detect returns the log-likelihood ratio of each symbol, and the Es/N0 of BPSK that would be as clear.
func (d *detector) detect(c *correlator, times []float64, step float64, first []float64) (llrs, esN0s []float64) {
	n := len(times)
	d.matches, d.soft, d.esN0s = dsp.Resize(d.matches, n), dsp.Resize(d.soft, n), dsp.Resize(d.esN0s, n)
	for k, t := range times {
		d.matches[k], d.soft[k] = c.match(t, step), first[int((t+0.5)/stride+0.5)]
	}
	for range int(2) {
		d.count()
		var m model
		for k := neighbours; k < n-neighbours; k++ {
			if k == neighbours || k%group == 0 {
				m = d.about(k / group).model()
			}
			d.soft[k] = m.decide(d.matches[k-neighbours : k+neighbours+1])
		}
	}
	d.count()
	var scale, esN0 float64
	const cal = 1
	for k := range d.soft {
		if k%group == 0 {
			t := d.about(k / group)
			esN0 = t.esN0()
			scale = cal * 4 * esN0 / (t.mean() + tiny)
		}
		d.soft[k], d.esN0s[k] = scale*d.soft[k], esN0
	}
	return d.soft, d.esN0s
}

// tally holds sums over some decided symbols.
type tally struct {
	// counts and sizes are by tone, and turns by the tone before and the tone itself.
	counts, sizes [2]float64
	turns         [2]pair
	// turnSizes sums the sizes of the turns, and margins and squares those of the soft values.
	turnSizes, margins, squares float64
}

// count fills tallies from the decisions so far.
func (d *detector) count() {
	var sum tally
	var last complex128
	before := 0
	d.tallies = append(d.tallies[:0], sum)
	for k, soft := range d.soft {
		tone := 0
		if soft > 0 {
			tone = 1
		}
		match := d.matches[k][tone]
		turn := match * cmplx.Conj(last)
		sum.counts[tone]++
		sum.sizes[tone] += size(match)
		sum.turns[before][tone] += turn
		sum.turnSizes, sum.margins, sum.squares = sum.turnSizes+size(turn), sum.margins+math.Abs(soft), sum.squares+soft*soft
		if last, before = match, tone; (k+1)%group == 0 || k+1 == len(d.soft) {
			d.tallies = append(d.tallies, sum)
		}
	}
}

// between returns the tally of the groups from one up to another.
func (d *detector) between(from, to int) tally {
	t, less := d.tallies[min(to, len(d.tallies)-1)], &d.tallies[max(from, 0)]
	for a := range 2 {
		t.counts[a], t.sizes[a] = t.counts[a]-less.counts[a], t.sizes[a]-less.sizes[a]
		t.turns[a] = pair{t.turns[a][0] - less.turns[a][0], t.turns[a][1] - less.turns[a][1]}
	}
	t.turnSizes, t.margins, t.squares = t.turnSizes-less.turnSizes, t.margins-less.margins, t.squares-less.squares
	return t
}

// about returns the tally that describes a group: from both sides, unless one is much clearer and the group
// is like it, as near the ends of a burst.
func (d *detector) about(g int) tally {
	const clearer, alike = 1.5, 0.6
	best, own := d.between(g-reach, g+reach+1), d.between(g, g+1)
	least := clearer * best.esN0()
	for _, side := range []tally{d.between(g-reach, g), d.between(g+1, g+reach+1)} {
		if side.symbols() == group*reach && side.esN0() > least && own.mean() > alike*side.mean() &&
			min(side.counts[0], side.counts[1]) > 0 {
			best, least = side, side.esN0()
		}
	}
	return best
}

func (t *tally) symbols() float64 { return t.counts[0] + t.counts[1] }
func (t *tally) mean() float64    { return t.margins / (t.symbols() + tiny) }

// esN0 judges the soft values by their spread.
func (t *tally) esN0() float64 {
	mean := t.mean()
	return mean * mean / (2 * (max(t.squares/(t.symbols()+tiny)-mean*mean, 0) + tiny))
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
			for _, a := range after[tone] {
				if score := size(b.sum+own+a.sum) - b.cost - a.cost; score > best {
					best = score
				}
			}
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
