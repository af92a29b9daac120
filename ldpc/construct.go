package ldpc

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Design describes a quasi-cyclic code: a matrix of square blocks, each zero or
// a rotated identity.
type Design struct {
	// CirculantSize is the side of a block, from 2 to 32.
	CirculantSize int
	// BlockRows is the number of checks over CirculantSize.
	BlockRows int
	// Degrees gives, for each block column, how many checks each of its bits is
	// in: from 2 to BlockRows. At most BlockRows of them may be 2.
	Degrees []int
	// Seed breaks ties. The same Design always gives the same code.
	Seed uint64
}

func (d Design) validate() error {
	if d.CirculantSize < 2 || d.CirculantSize > maxCirculant {
		return fmt.Errorf("circulant size %d is outside 2 to %d", d.CirculantSize, maxCirculant)
	}
	if d.BlockRows < 2 || d.BlockRows >= len(d.Degrees) {
		return fmt.Errorf("%d block rows: need at least 2, and fewer than the %d block columns",
			d.BlockRows, len(d.Degrees))
	}
	twos := 0
	for column, degree := range d.Degrees {
		if degree < 2 || degree > d.BlockRows {
			return fmt.Errorf("block column %d has degree %d, outside 2 to %d", column, degree, d.BlockRows)
		}
		if degree == 2 {
			twos++
		}
	}
	if twos > d.BlockRows {
		return fmt.Errorf("%d block columns of degree 2 exceed the %d block rows, and would form light codewords",
			twos, d.BlockRows)
	}
	return nil
}

// Construct builds a code with no cycle of length 4.
//
// It grows the graph one circulant at a time, lowest degrees first (Hu,
// Eleftheriou and Arnold, "Regular and irregular progressive edge-growth Tanner
// graphs", 2005). Each goes where it closes the least weight of cycles. A cycle
// weighs more the shorter it is and the fewer edges leave it, which is a smooth
// form of the ACE rule (Tian, Jones, Villasenor and Wesel, "Selective avoidance
// of cycles in irregular LDPC code construction", 2004). All arithmetic is on
// integers, so every machine builds the same code.
func Construct(d Design) (*Code, error) {
	if err := d.validate(); err != nil {
		return nil, fmt.Errorf("LDPC design: %w", err)
	}
	g := newGrowth(d)
	order := make([]int, len(d.Degrees))
	for i := range order {
		order[i] = i
	}
	// Shuffling first spreads each part of the codeword over all the checks.
	for i := range order {
		j := g.random.Uint64() % uint64(i+1)
		order[i], order[j] = order[j], order[i]
	}
	slices.SortStableFunc(order, func(a, b int) int { return d.Degrees[a] - d.Degrees[b] })

	columns := make([][]circulant, len(d.Degrees))
	for n, column := range order {
		first := len(g.edges)
		if err := g.addColumn(n, column); err != nil {
			return nil, fmt.Errorf("LDPC design: %w", err)
		}
		columns[column] = slices.Clone(g.edges[first:])
	}
	return newCode(d.CirculantSize, d.BlockRows, columns), nil
}

// growth is a graph under construction.
type growth struct {
	Design
	random  *rand.PCG
	edges   []circulant // those of a column stand together
	load    []int       // circulants in each block row
	toCheck []weights   // by edge: walks that arrive along it, by the bit that they come from

	// These are by block row.
	atCheck, next []ring // walks that have arrived, and those that arrive after one more bit
	cost          []weights

	inBlock weights // all ones in the first CirculantSize places
}

func newGrowth(d Design) *growth {
	g := &growth{
		Design: d, random: rand.NewPCG(d.Seed, 0), load: make([]int, d.BlockRows),
		atCheck: make([]ring, d.BlockRows), next: make([]ring, d.BlockRows), cost: make([]weights, d.BlockRows),
	}
	for i := range d.CirculantSize {
		g.inBlock[i] = -1
	}
	return g
}

// weights has one value for each node of a block.
type weights [maxCirculant]int64

// ring has the weights of a block twice over, so that a slice of it rotates them.
type ring [2 * maxCirculant]int64

const (
	// longestCycleBits is the most bits on a cycle that still counts.
	longestCycleBits = 5
	// unitWeight is the fixed-point weight of a walk that has just begun.
	unitWeight = 1 << 44
	// loadSlack is how far a block row may run ahead of the emptiest.
	loadSlack = 1
)

// passShift is the base-2 logarithm of the weight that a walk loses at a bit: a
// factor of 8 for the added length, and 4 for each edge that leaves the cycle.
func passShift(degree int) int { return 3 + 2*min(degree-2, 4) }

func (g *growth) add(block circulant) {
	g.edges = append(g.edges, block)
	g.toCheck = append(g.toCheck, weights{})
	g.load[block.row]++
}

// addColumn connects the nth column to be placed.
func (g *growth) addColumn(n, column int) error {
	if g.Degrees[column] == 2 {
		// A staircase has no cycle. If it closes, the shift makes one long ring.
		g.add(circulant{n, column, 0})
		g.add(circulant{(n + 1) % g.BlockRows, column, (n + 1) / g.BlockRows})
		return nil
	}
	first := len(g.edges)
	for range g.Degrees[column] {
		block, ok := g.bestCirculant(column, first)
		if !ok {
			return errors.New("too dense to avoid cycles of length 4")
		}
		g.add(block)
	}
	return nil
}

// bestCirculant picks the next block of the column whose edges start at first.
func (g *growth) bestCirculant(column, first int) (circulant, bool) {
	cost := g.cycleWeights(first)
	emptiest := slices.Min(g.load)
	var best circulant
	bestRank := [4]int64{math.MaxInt64}
	for row := range cost {
		if slices.ContainsFunc(g.edges[first:], func(b circulant) bool { return b.row == row }) {
			continue
		}
		excess := int64(max(g.load[row]-emptiest-loadSlack, 0))
		for check, weight := range cost[row][:g.CirculantSize] {
			lot := int64(g.random.Uint64() >> 1) // Every check draws one, or the codes would change.
			if weight == forbidden || excess >= bestRank[0] && weight > bestRank[1] {
				continue
			}
			if rank := [...]int64{excess, weight, int64(g.load[row]), lot}; slices.Compare(rank[:], bestRank[:]) < 0 {
				bestRank = rank
				best = circulant{row, column, (g.CirculantSize - check) % g.CirculantSize}
			}
		}
	}
	return best, bestRank[0] != math.MaxInt64
}

// forbidden is the weight of a check that would close a cycle of length 4.
const forbidden = math.MaxInt64

// cycleWeights returns, for each check, the weight of the walks that reach it
// from bit 0 of the newest column without turning back. An edge to that check
// would close each of them into a cycle. The next call overwrites the result.
func (g *growth) cycleWeights(first int) []weights {
	clear(g.cost)
	if first == len(g.edges) {
		return g.cost
	}
	clear(g.toCheck)
	clear(g.atCheck)
	size := g.CirculantSize
	for e := first; e < len(g.edges); e++ {
		ring, check := &g.atCheck[g.edges[e].row], (size-g.edges[e].shift)%size
		g.toCheck[e][0], ring[check], ring[check+size] = unitWeight, unitWeight, unitWeight
	}
	for bits := 2; bits <= longestCycleBits; bits++ {
		g.extendWalks()
		for row := range g.cost {
			cost := g.cost[row][:size]
			for check, weight := range g.atCheck[row][:size] {
				if bits == 2 && weight > 0 {
					cost[check] = forbidden
				} else if cost[check] != forbidden {
					cost[check] += weight
				}
			}
		}
	}
	return g.cost
}

// extendWalks takes every walk on through one more bit to the next checks.
func (g *growth) extendWalks() {
	size := g.CirculantSize
	clear(g.next)
	for start, end := 0, 0; start < len(g.edges); start = end {
		degree := g.Degrees[g.edges[start].column]
		end = min(start+degree, len(g.edges)) // The newest column is not yet whole.
		g.passColumn(start, end, passShift(degree))
	}
	for row := range g.next {
		low, high := g.next[row][:size], g.next[row][size:][:size]
		for i := range low {
			low[i] += high[i]
			high[i] = low[i]
		}
	}
	g.atCheck, g.next = g.next, g.atCheck
}

// passColumnPortable takes the walks from atCheck through the bits of the block column that has these edges, and
// adds them to one or the other half of next. The vector version gives the same values.
func (g *growth) passColumnPortable(start, end, loss int) {
	size := g.CirculantSize
	var atBit weights
	bits := atBit[:size]
	for e := start; e < end; e++ {
		walks, arrived := g.toCheck[e][:size], g.atCheck[g.edges[e].row][size-g.edges[e].shift:][:size]
		for i := range walks {
			walks[i] = arrived[i] - walks[i] // Now those that leave along this edge.
			bits[i] += walks[i]
		}
	}
	for e := start; e < end; e++ {
		walks, sum := g.toCheck[e][:size], g.next[g.edges[e].row][size-g.edges[e].shift:][:size]
		for i := range walks {
			walks[i] = (bits[i] - walks[i]) >> (loss & 63)
			sum[i] += walks[i]
		}
	}
}
