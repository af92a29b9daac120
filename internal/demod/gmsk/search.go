package gmsk

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// maxRefined is how many of a block's coarse peaks are refined.
	maxRefined = 12
	// dynamicRange is the least share of a block's power density that is believed.
	// Below it lie the rounding errors of the FFT.
	dynamicRange = 1e-11
	// minCoarseStatistic spares sorting the rows that hold only noise; more would drop weak markers.
	minCoarseStatistic = 7
	// Under sidelobeShare of a peak that it overlaps, a candidate is taken for its sidelobe.
	// More frees refinements for other signals; less keeps a true peak beside a false one.
	sidelobeShare = 0.7
)

// searcher finds the peaks of one block at a time.
type searcher struct {
	*grid
	firstCell, lastCell int
	prior               *prior
	blocks              [4]*block
	// expected is the mean power of each cell's bins, in the units of the block's own.
	expected   []float64
	candidates []candidate

	row, baseband, wrappedBins []complex64
	wrappedCells               []float64
	fine                       []complex64
	fineFFT                    *dsp.FFT
}

// candidate is the greatest correlation of a row.
type candidate struct {
	cell, sense, lag int
	// variance is the mean power of the row's correlation.
	variance, logWeight, statistic float64
}

func newSearcher(g *grid, lowHz, highHz float64) *searcher {
	s := &searcher{
		grid: g, firstCell: int(math.Round(lowHz / g.cellHz())), expected: make([]float64, g.cells),
		row: make([]complex64, g.rowSize), baseband: make([]complex64, g.rowSize),
		wrappedBins: make([]complex64, g.rowSize), wrappedCells: make([]float64, g.rowSize),
		fine: make([]complex64, traceOversampling*g.rowSize), fineFFT: dsp.NewFFT(traceOversampling * g.rowSize),
	}
	s.lastCell = min(int(math.Round(highHz/g.cellHz())), s.firstCell+g.cells-1)
	s.prior = newPrior(g, s.firstCell, s.lastCell)
	return s
}

// searchedHz is the width of the frequencies tried in each block.
func (s *searcher) searchedHz() float64 {
	return float64(min(s.prior.budget*groupCells, s.lastCell-s.firstCell+1)) * s.cellHz()
}

// search returns the peaks of blocks[1], timed from its start.
func (s *searcher) search(blocks [4]*block) []Peak {
	s.blocks = blocks
	b, perSample := blocks[1], s.rowRateHz()/s.rateHz
	firstLag := int(float64(s.taper) * perSample)
	lastLag := int(min(float64(s.taper+s.hop), float64(b.samples)-s.marker.Seconds()*s.rateHz)*perSample) + 1
	if b.fill == 0 || lastLag < firstLag {
		return nil
	}
	s.candidates = s.candidates[:0]
	for _, g := range s.prior.choose(s.expected, s.average()) {
		for cell := max(g.index*groupCells, s.firstCell); cell <= min((g.index+1)*groupCells-1, s.lastCell); cell++ {
			for sense := range s.templates {
				s.correlate(candidate{cell: cell, sense: sense, logWeight: g.logWeight}, firstLag, lastLag)
			}
		}
	}
	return s.refineBest()
}

// average sets expected from all the blocks, and returns how much input they hold.
func (s *searcher) average() (fill float64) {
	for _, b := range s.blocks {
		fill += b.fill
	}
	gain := 1 / (fill * s.blocks[1].scale)
	p0, p1, p2, p3 := s.blocks[0].power, s.blocks[1].power, s.blocks[2].power, s.blocks[3].power
	for i := range s.expected {
		s.expected[i] = gain*(p0[i]+p1[i]+p2[i]+p3[i]) + dynamicRange*float64(s.size)
	}
	return fill
}

func (s *searcher) binsAround(cell int) []complex64 {
	return around(s.wrappedBins, s.blocks[1].bins, cell*s.cellBins, s.rowSize)
}

// weigh returns the sum of the cells of a row, each times its weight.
func (s *searcher) weigh(cells []float64, centre int, weights []float64) float64 {
	return floats.Dot(weights, around(s.wrappedCells, cells, centre, len(weights)))
}

// correlate adds the candidate of one row, unless it is too weak to matter.
func (s *searcher) correlate(c candidate, firstLag, lastLag int) {
	t := &s.templates[c.sense]
	vec.MulComplex(s.row, s.binsAround(c.cell), t.matched, 1)
	s.rowFFT.Forward(s.row) // This is the inverse transform with time reversed.
	lags := s.row[s.rowSize-lastLag : s.rowSize-firstLag+1]
	greatest := vec.MaxPower(lags)
	c.variance = s.weigh(s.expected, c.cell, t.power)
	c.statistic = float64(greatest)/c.variance + c.logWeight
	// In a wide search most rows fall short of what the best is sure to reach.
	if greatest == 0 || len(s.candidates) > 4*maxRefined && c.statistic < minCoarseStatistic {
		return
	}
	c.lag = lastLag - slices.IndexFunc(lags, func(v complex64) bool { return dsp.Power(v) >= 0.9999*greatest })
	s.candidates = append(s.candidates, c)
}

// refineBest refines the best candidates, passing over each one's
// neighbours on the grid.
func (s *searcher) refineBest() []Peak {
	slices.SortStableFunc(s.candidates, func(a, b candidate) int { return cmp.Compare(b.statistic, a.statistic) })
	var fits []fit
	var tried []candidate
	for _, c := range s.candidates {
		// A strong marker has many sidelobes, which must not crowd out a weak one.
		if slices.ContainsFunc(tried, func(better candidate) bool {
			lags, cells := float64(c.lag-better.lag), float64(c.cell-better.cell)
			return c.sense == better.sense && math.Abs(lags) <= 2 && math.Abs(cells) <= 2 ||
				c.statistic < sidelobeShare*better.statistic && s.overlap(lags/s.rowRateHz(), cells*s.cellHz())
		}) {
			continue
		}
		tried, fits = append(tried, c), append(fits, s.refine(c))
		if len(tried) == maxRefined {
			break
		}
	}
	best := slices.MaxFunc(append(fits, fit{}), func(a, b fit) int { return cmp.Compare(a.statistic, b.statistic) })
	var peaks []Peak
	for _, f := range fits {
		if f.statistic >= min(best.statistic, worthReporting) {
			peaks = append(peaks, s.describe(f))
		}
	}
	return peaks
}

// worthReporting is the statistic from which a peak is returned even if it is not
// the best of its block.
const worthReporting = 12
