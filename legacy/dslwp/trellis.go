package dslwp

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// The trellis follows the symbols' squares, which carry no data, from block to
// block. Its states are their phase and frequency (after Macchi and Scharf, IEEE
// Trans. Inf. Theory 27(5), 1981). A bin of frequency turns the phase by one state
// in a block.
const (
	phaseStates   = 16
	blockCells    = spectrumBins / phaseStates
	blockSeconds  = blockCells / cellRateHz
	trellisReach  = 80 // bins each way, which is 20 Hz of the carrier
	trellisBins   = 2*trellisReach + 1
	trellisStates = trellisBins * phaseStates

	// leastBlockSNR is that of a block's sum, in the weakest signal that decodes.
	leastBlockSNR = 1.3
)

// move is a way from one block to the next, short of a step. Every cost is the
// logarithm of the odds against it.
type move struct {
	bins, slip int
	cost       float32
}

var moves = []move{{0, 0, 0}, {0, 1, 2.5}, {0, -1, 2.5}, {1, 0, 2}, {-1, 0, 2}, {2, 0, 5}, {-2, 0, 5}}

// stepCosts are those of a step to any phase and frequency.
type stepCosts struct{ middle, ends float32 }

func (s stepCosts) into(block, blocks int) float32 {
	const endBlocks = 10
	if block <= endBlocks || block >= blocks-endBlocks {
		return s.ends
	}
	return s.middle
}

// knot describes the squares in one block.
type knot struct {
	// phase, at the middle, runs on without wrapping. slope is in radians a block.
	phase, slope float64
	// stepped is set if the carrier broke off from that of the block before.
	stepped bool
}

// trellisColumn holds a value for each state, at bin*phaseStates + phase.
type trellisColumn [trellisStates]float32

// likeliestCarrier is a Viterbi search over the cells of a frame's squares.
func likeliestCarrier(cells []complex128, lineSNR float64, steps stepCosts) []knot {
	fft := dsp.NewFFT(spectrumBins)
	amplitude := math.Sqrt(max(lineSNR*blockSeconds, leastBlockSNR))
	columns := make([]trellisColumn, (len(cells)+blockCells-1)/blockCells)
	for n := range columns {
		if n > 0 {
			columns[n].advance(&columns[n-1], steps.into(n, len(columns)))
		}
		columns[n].observe(fft, cells[n*blockCells:min((n+1)*blockCells, len(cells))], amplitude)
	}
	last := len(columns) - 1
	states := make([]int, len(columns))
	states[last] = argMax(columns[last][:])
	for n := last; n > 0; n-- {
		states[n-1] = columns[n-1].origin(states[n], steps.into(n, len(columns)))
	}
	return unwrap(states)
}

// advance sets each state's score to the best with which it is reached from the
// block before.
func (c *trellisColumn) advance(before *trellisColumn, stepCost float32) {
	floor := slices.Max(before[:]) - stepCost
	var turned trellisColumn // where each state leads if nothing changes
	for bin := range trellisBins {
		from, to, turn := before[bin*phaseStates:][:phaseStates], turned[bin*phaseStates:][:phaseStates], turnOf(bin)
		copy(to, from[phaseStates-turn:])
		copy(to[turn:], from)
	}
	for state := range c {
		c[state] = floor
	}
	var moved trellisColumn
	for _, m := range moves {
		vec.Plane(moved[:], turned[:], turned[:], 1, 0, -m.cost)
		if m.slip != 0 {
			for row := range slices.Chunk(moved[:], phaseStates) {
				old := [phaseStates]float32(row)
				copy(row, old[-m.slip&(phaseStates-1):])
				copy(row[m.slip&(phaseStates-1):], old[:])
			}
		}
		to := c[max(m.bins, 0)*phaseStates : trellisStates+min(m.bins, 0)*phaseStates]
		vec.Max(to, to, moved[max(-m.bins, 0)*phaseStates:])
	}
}

// origin returns the state from which one in the next block is best reached.
func (c *trellisColumn) origin(state int, stepCost float32) int {
	origin := argMax(c[:])
	score := c[origin] - stepCost
	for _, m := range moves {
		bin := state/phaseStates - m.bins
		from := bin*phaseStates + (state-turnOf(bin)-m.slip)&(phaseStates-1)
		if bin >= 0 && bin < trellisBins && c[from]-m.cost > score {
			origin, score = from, c[from]-m.cost
		}
	}
	return origin
}

// turnOf is how many states the phase advances in a block.
func turnOf(bin int) int { return (bin - trellisReach) & (phaseStates - 1) }

// observe adds the log-likelihood of a block, whose sum is expected to have some
// amplitude over its noise. The block is scaled by its own energy, so that a crash
// of static counts for little.
func (c *trellisColumn) observe(fft *dsp.FFT, block []complex128, amplitude float64) {
	var spectrum [spectrumBins]complex64
	energy := math.SmallestNonzeroFloat32
	for i, cell := range block {
		spectrum[i], energy = complex64(cell), energy+power(cell)
	}
	fft.Forward(spectrum[:])
	var turns [phaseStates]complex64
	for i := range turns {
		turns[i] = complex64(cmplx.Rect(2*amplitude/math.Sqrt(energy), -2*math.Pi*float64(i)/phaseStates))
	}
	for bin := range trellisBins {
		sum := spectrum[(bin-trellisReach+spectrumBins)%spectrumBins]
		for phase, turn := range &turns {
			c[bin*phaseStates+phase] += real(dsp.Mul(sum, turn))
		}
	}
}

// unwrap turns a sequence of states into knots.
func unwrap(states []int) []knot {
	const stateRadians = 2 * math.Pi / phaseStates
	knots := make([]knot, len(states))
	phase, lastBin := 0, 0
	for n, state := range states {
		bin := state/phaseStates - trellisReach
		slip := (state-phase+phaseStates/2)&(phaseStates-1) - phaseStates/2
		phase += slip
		knots[n] = knot{
			phase: stateRadians * (float64(phase) + float64(bin)/2),
			slope: stateRadians * float64(bin),
			stepped: n > 0 && !slices.ContainsFunc(moves, func(m move) bool {
				return m.bins == bin-lastBin && m.slip == slip
			}),
		}
		phase, lastBin = phase+bin, bin
	}
	return knots
}
