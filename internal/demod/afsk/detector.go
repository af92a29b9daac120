package afsk

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// group is how many symbols share a model, and reach how many groups on each side it is learnt from.
	group, reach = 16, 6
	// neighbours is how many symbols on each side help to decide one. The type side is built for two.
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
		d.matches[k][0], d.matches[k][1] = c.match(t, step)
		d.soft[k] = first[int((t+0.5)/stride+0.5)]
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
		t := d.about(g)
		perMean, esN0 := 1/(t.mean()+tiny), t.esN0()
		var memory [group]float32
		near := memory[:0]
		for k := g * group; k < min((g+1)*group, len(d.soft)); k++ {
			d.soft[k], d.esN0s[k] = d.soft[k]*perMean, esN0
			near = append(near, float32(-nearness*math.Abs(d.soft[k])))
		}
		vec.Exp(near, near, -40)
		d.tails = append(d.tails, d.tails[g]+float64(vec.Total(near)))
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
	// before and after are those turns as a decision needs them, and costs[a][b] is half the energy that counts
	// for a neighbour of tone a and one of tone b beyond it.
	before, after side
	costs         [2][2]float32
}

// side has the factors that bring the neighbours in one direction to the phase of the middle, each
// with its weight: [a][b] takes a symbol of tone b to one of tone a that is a step nearer.
type side [2][2]complex64

// nominalTurns are by the sum of two tones.
var nominalTurns = [3]complex128{
	cmplx.Rect(1, -2*math.Pi*shiftHz/SymbolRateHz), 1, cmplx.Rect(1, 2*math.Pi*shiftHz/SymbolRateHz),
}

func (t *tally) model() (m model) {
	for a := range 2 {
		m.levels[a] = t.sizes[a] / (t.counts[a] + tiny)
		for b, turn := range t.turns[a] {
			// A pair of tones that has not been seen, as among flags, is taken to be nominal.
			const priorSymbols = 0.5
			nominal := scale(nominalTurns[a+b], priorSymbols*t.turnSizes/(t.symbols()+tiny)+tiny)
			m.trust += size(turn) / (t.turnSizes + tiny)
			m.turns[a][b] = (turn + nominal) * complex(1/size(turn+nominal), 0)
		}
	}
	for a := range 2 {
		for b := range 2 {
			m.before[a][b] = complex64(scale(m.turns[b][a], m.trust))
			m.after[a][b] = complex64(scale(cmplx.Conj(m.turns[a][b]), m.trust))
			m.costs[a][b] = float32((m.levels[b]*m.levels[b]*m.trust + m.levels[a]*m.levels[a]) * m.trust / 2)
		}
	}
	return m
}

// decide returns how much better the high tone explains the middle of some matches than the low one.
func (m *model) decide(matches []pair) float64 {
	if m.levels[1] == 0 { // Without the high tone there is no phase to follow.
		return contrast(byTone{low: size(matches[neighbours][0])}, byTone{low: m.levels[0]})
	}
	var weighted [2*neighbours + 1][2]complex64
	for i := range weighted {
		weighted[i][0] = complex64(scale(matches[i][0], m.levels[0]))
		weighted[i][1] = complex64(scale(matches[i][1], m.levels[1]))
	}
	var before, after guesses
	m.before.extend(&before, &weighted[1], &weighted[0])
	m.after.extend(&after, &weighted[3], &weighted[4])
	var scores [2]float64
	for tone, level := range m.levels {
		best, later := float32(math.Inf(-1)), &after[tone]
		for i, earlier := range &before[tone] {
			sum := earlier + weighted[neighbours][tone]
			score := func(j int) float32 {
				return dsp.Magnitude(sum+later[j]) - m.costs[j/2][j%2]
			}
			best = max(best, max(max(score(0), score(1)), max(score(2), score(3)))-m.costs[i/2][i%2])
		}
		scores[tone] = float64(best) - level*level/2
	}
	return scores[1] - scores[0]
}

// guesses holds, for each tone in the middle and in its phase, the match of the neighbours in one direction
// under each choice of their tones: the near one's times two, plus the far one's.
type guesses [2][1 << neighbours]complex64

func (s *side) extend(to *guesses, near, far *[2]complex64) {
	for i := range to[0] {
		a, b := i/2, i%2
		sum := near[a] + dsp.Mul(far[b], s[a][b])
		to[0][i], to[1][i] = dsp.Mul(sum, s[0][a]), dsp.Mul(sum, s[1][a])
	}
}
