package gmsk

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// budgetHz is how much of the band is correlated in each block. A burst that is
	// strong enough for its marker to show is far plainer in the spectrum, so little
	// is lost by leaving the rest.
	budgetHz = 1500
	// groupCells cells share one weight.
	groupCells = 8
	// evenShare is the part of the weight that ignores the spectrum.
	evenShare = 0.2
	// maxExcess caps a group's excess, in standard deviations, so that a strong signal
	// does not take all the weight from a weak one.
	maxExcess = 4.5
)

// prior chooses and weights the frequencies to try, by how much the spectrum around
// each looks like a burst. The weights average 1, so they move false alarms about
// without adding any, whatever shapes the spectrum (C. Genovese, K. Roeder and
// L. Wasserman, "False discovery control with p-value weighting", 2006).
type prior struct {
	*grid
	first, count int       // the groups within the search
	budget       int       // how many of them are tried
	kernel       []float64 // the signal's spectrum by group, with a sum of 1
	flank        int       // groups on each side that it is compared with
	level        []float64 // log power of the groups, with a margin at each end
	groups       []group
}

// group is a run of cells.
type group struct {
	index int
	// excess is its height over both flanks, and step that over the lower one, which
	// still shows a signal beside a stronger one. They are in standard deviations.
	excess, step float64
	logWeight    float64
}

func newPrior(g *grid, firstCell, lastCell int) *prior {
	groupHz := groupCells * g.cellHz()
	groupOf := func(cell int) int { return int(math.Floor(float64(cell) / groupCells)) }
	p := &prior{grid: g, first: groupOf(firstCell), flank: int(0.7 * g.marker.SymbolRateHz / groupHz)}
	p.count = groupOf(lastCell) - p.first + 1
	p.budget = min(p.count, int(budgetHz/groupHz))
	p.kernel = make([]float64, 2*int(0.55*g.marker.SymbolRateHz/groupHz)+1)
	var sum float64
	for i := range p.kernel {
		p.kernel[i] = density(float64(i-len(p.kernel)/2) * groupHz / g.marker.SymbolRateHz)
		sum += p.kernel[i]
	}
	for i := range p.kernel {
		p.kernel[i] /= sum
	}
	p.level, p.groups = make([]float64, p.count+len(p.kernel)-1+2*p.flank), make([]group, p.count)
	return p
}

// choose returns the groups to try, given the power of each cell over so many blocks.
func (p *prior) choose(power []float64, blocks float64) []group {
	p.measure(power, blocks)
	var sum float64
	reach := len(p.kernel)
	for i := range p.groups {
		if g := &p.groups[i]; g.excess > 0 {
			top := maxExcess
			for _, near := range p.groups[max(i-reach, 0):min(i+reach+1, p.count)] {
				top = max(top, near.excess)
			}
			capped := g.excess * maxExcess / top
			g.logWeight = capped * capped / 2
		}
	}
	if p.budget < p.count {
		slices.SortFunc(p.groups, func(a, b group) int { return cmp.Compare(b.logWeight, a.logWeight) })
		slices.SortFunc(p.groups[p.budget/2:], func(a, b group) int { return cmp.Compare(b.step, a.step) })
	}
	chosen := p.groups[:p.budget]
	for _, g := range chosen {
		sum += math.Exp(g.logWeight)
	}
	for i, g := range chosen {
		chosen[i].logWeight = math.Log(evenShare + (1-evenShare)*math.Exp(g.logWeight)*float64(p.budget)/sum)
	}
	return chosen
}

func (p *prior) measure(power []float64, blocks float64) {
	margin := p.flank + len(p.kernel)/2
	for i := range p.level {
		cell := (p.first - margin + i) * groupCells & (p.cells - 1)
		p.level[i] = math.Log(dsp.Mean(power[cell:][:groupCells]) + math.SmallestNonzeroFloat64)
	}
	// Blocks overlap, so each adds less than its full share of independent bins.
	levelSigma := 1 / math.Sqrt(0.8*blocks*float64(groupCells*p.cellBins))
	flankSigma := levelSigma / math.Sqrt(float64(p.flank))
	sigma := levelSigma * math.Sqrt(floats.Dot(p.kernel, p.kernel)+0.5/float64(p.flank))
	for i := range p.groups {
		centre := floats.Dot(p.kernel, p.level[i+p.flank:][:len(p.kernel)])
		left, right := dsp.Mean(p.level[i:][:p.flank]), dsp.Mean(p.level[i+p.flank+len(p.kernel):][:p.flank])
		// Flanks that differ by more than chance are a filter's edge, not a burst.
		base := max((left+right)/2, max(left, right)-2*flankSigma)
		p.groups[i] = group{
			index: p.first + i, excess: (centre - base) / sigma, step: (centre - min(left, right)) / sigma,
		}
	}
}
