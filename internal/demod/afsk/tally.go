package afsk

import (
	"math"
	"math/cmplx"
)

// tally holds sums over some decided symbols.
type tally struct {
	// They are those of the groups from one up to another.
	from, to int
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
		sum.turnSizes += size(turn)
		sum.margins += math.Abs(soft)
		sum.squares += soft * soft
		last, before = match, tone
		if (k+1)%group == 0 || k+1 == len(d.soft) {
			d.tallies = append(d.tallies, sum)
		}
	}
}

// between returns the tally of the groups from one up to another.
func (d *detector) between(from, to int) tally {
	from, to = max(from, 0), min(to, len(d.tallies)-1)
	t, less := d.tallies[to], &d.tallies[from]
	t.from, t.to = from, to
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
	const snrRatio, minLevelRatio = 1.5, 0.6
	best, own := d.between(g-reach, g+reach+1), d.between(g, g+1)
	least := snrRatio * best.esN0()
	for _, side := range []tally{d.between(g-reach, g), d.between(g+1, g+reach+1)} {
		if side.symbols() == group*reach && side.esN0() > least && own.mean() > minLevelRatio*side.mean() &&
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
