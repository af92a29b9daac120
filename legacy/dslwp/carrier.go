package dslwp

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	smoothingPasses                        = 3
	minSmoothingBlocks, maxSmoothingBlocks = 2.0, 20.0
	// levelBlocks is the reach of the window that follows fading.
	levelBlocks = 6
)

// carrierModel is a prior on the carrier's dynamics.
type carrierModel struct {
	steps stepCosts
	// The phase is fitted over as many blocks on each side as hold smoothingSNR: more
	// lowers its jitter, less follows phase noise.
	smoothingSNR float64
}

// carrierModels are tried in turn: a steady carrier; one that steps on slight evidence, as
// there is little of it near an end of the frame; and one that wanders.
var carrierModels = []carrierModel{
	{steps: stepCosts{15, 15}, smoothingSNR: 30},
	{steps: stepCosts{11, 5}, smoothingSNR: 20},
	{steps: stepCosts{20, 20}, smoothingSNR: 7},
}

// carrier is the phase and level of a frame's symbols, seen through their squares.
// That leaves a sign open, at the start and wherever the carrier is lost.
type carrier struct {
	cells []complex128
	knots []knot
	// levels hold the mean sum of a block's squares, around each block.
	levels []float64
}

// followCarrier estimates the carrier at each time from the symbols on both sides.
func followCarrier(symbols []complex64, cellSymbols int, lineSNR float64, t carrierModel) *carrier {
	c := &carrier{cells: make([]complex128, len(symbols)/cellSymbols)}
	for k, z := range symbols {
		c.cells[k/cellSymbols] += complex128(dsp.Mul(z, z))
	}
	c.knots = likeliestCarrier(c.cells, lineSNR, t.steps)
	for range smoothingPasses {
		c.smooth(c.measure(), t.smoothingSNR)
	}
	c.measure()
	return c
}

// phase returns that of the squares, at a time in cells from the middle of the first.
func (c *carrier) phase(cell float64) float64 {
	blocks := (cell + 0.5) / blockCells
	n := int(blocks)
	return c.knots[n].phase + c.knots[n].slope*(blocks-float64(n)-0.5)
}

// measure sums each block's squares against the present phase, and updates the levels.
func (c *carrier) measure() []complex128 {
	sums := make([]complex128, len(c.knots))
	for i, cell := range c.cells {
		sums[i/blockCells] += cell * cmplx.Rect(1, -c.phase(float64(i)))
	}
	c.levels = make([]float64, len(sums))
	for n := range sums {
		var sum, weights float64
		for m := max(n-levelBlocks, 0); m <= min(n+levelBlocks, len(sums)-1); m++ {
			weight := taper(float64(m-n) / (levelBlocks + 1))
			sum, weights = sum+weight*real(sums[m]), weights+weight
		}
		c.levels[n] = max(sum/weights, 0)
	}
	return sums
}

// taper is a window that falls from 1 at 0 to nothing at ±1.
func taper(x float64) float64 { return max(1-x*x, 0) }

// smooth takes a Gauss-Newton step: it corrects each block's phase by its sum, and
// fits a line, plus the chirp, through the neighbours that no step parts it from.
func (c *carrier) smooth(sums []complex128, smoothingSNR float64) {
	level, noise := dsp.Mean(c.levels), 0.0
	if level == 0 {
		return
	}
	for _, cell := range c.cells {
		noise += power(cell) / float64(len(sums))
	}
	reach := min(max(smoothingSNR*noise/(level*level), minSmoothingBlocks), maxSmoothingBlocks)
	chirp := c.chirp()
	weights, phases := make([]float64, len(sums)), make([]float64, len(sums))
	for n, sum := range sums {
		const floor = 0.2 // keeps the noise in a fade from being magnified
		weights[n] = max(c.levels[n], floor*level)
		phases[n] = c.knots[n].phase + imag(sum)/weights[n] - chirp*float64(n*n)/2
	}
	for first, end := range c.pieces {
		for n := first; n < end && end-first > 1; n++ {
			phase, slope := fitLine(phases[first:end], weights[first:end], n-first, reach)
			c.knots[n].phase, c.knots[n].slope = phase+chirp*float64(n*n)/2, slope+chirp*float64(n)
		}
	}
}

// pieces yields the first block and the end of each stretch between steps.
func (c *carrier) pieces(yield func(first, end int) bool) {
	for first, end := 0, 1; first < len(c.knots); end++ {
		if end < len(c.knots) && !c.knots[end].stepped {
			continue
		}
		if !yield(first, end) {
			return
		}
		first = end
	}
}

// chirp is the drift that the survey left, as the change of slope in a block.
func (c *carrier) chirp() float64 {
	var sumXX, sumXY float64
	for first, end := range c.pieces {
		for n := first; n < end; n++ {
			x := float64(n) - float64(first+end-1)/2
			sumXX, sumXY = sumXX+x*x, sumXY+x*c.knots[n].slope
		}
	}
	return sumXY / max(sumXX, 1)
}

// fitLine is a local linear regression around one of two or more values.
func fitLine(values, weights []float64, at int, reach float64) (value, slope float64) {
	var sum, sumX, sumXX, sumY, sumXY float64
	for i, y := range values {
		x := float64(i - at)
		w := weights[i] * taper(x/reach)
		sum, sumX, sumXX, sumY, sumXY = sum+w, sumX+w*x, sumXX+w*x*x, sumY+w*y, sumXY+w*x*y
	}
	slope = (sum*sumXY - sumX*sumY) / (sum*sumXX - sumX*sumX)
	return (sumY - slope*sumX) / sum, slope
}

// remove turns the symbols back by the carrier's phase.
func (c *carrier) remove(symbols []complex64) {
	cellSymbols := float64(len(symbols) / len(c.cells))
	for k, z := range symbols {
		symbols[k] = dsp.MulConj(z, dsp.Phasor(c.phase((float64(k)+0.5)/cellSymbols-0.5)/2))
	}
}

// offsetHz is the carrier's frequency in a block.
func (c *carrier) offsetHz(block int) float64 {
	return c.knots[block].slope / (2 * 2 * math.Pi * blockSeconds)
}

// breaks lists the blocks from which on the sign may have changed: those after a
// step, and the bottoms of deep fades. Those close together count once.
func (c *carrier) breaks() (blocks []int) {
	const apartBlocks, deep, recovered = 3, 0.25, 0.6
	add := func(n int) {
		if len(blocks) == 0 || n-blocks[len(blocks)-1] >= apartBlocks {
			blocks = append(blocks, n)
		}
	}
	level, bottom := dsp.Mean(c.levels), -1
	for n, here := range c.levels {
		switch {
		case c.knots[n].stepped:
			add(n)
			bottom = -1
		case here < deep*level && (bottom < 0 || here < c.levels[bottom]):
			bottom = n
		case here > recovered*level && bottom >= 0:
			add(bottom)
			bottom = -1
		}
	}
	return blocks
}
