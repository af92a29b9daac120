package hsmodem

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// The trellis has a stage for each half of a block. A state is a phase, and a frequency
	// in phases a stage, up to maxSlope either way.
	stageSymbols, phases, maxSlope = blockSymbols / 2, 16, 12
	slopes                         = 2*maxSlope + 1
	// These are log-likelihoods: of phase noise over its square in phases, of drift to the
	// next slope, and of a step to any.
	slipCost, driftCost, stepCost = 0.3, 1.5, 7
	maxSlip                       = 3
)

type trellisState struct{ slope, phase int8 }

// phaseTrellis follows a carrier through phase noise and steps in frequency, by Viterbi's algorithm.
type phaseTrellis struct {
	scores, next [slopes][phases]float32
	from         [][slopes][phases]trellisState
}

// phaseTurns holds exp(-jθ) for each phase, and slopeTurns the same along a stage for each slope.
var phaseTurns, slopeTurns = func() (phase [phases]complex64, slope [slopes][stageSymbols]complex64) {
	for p := range phase {
		phase[p] = dsp.Phasor(-2 * math.Pi * float64(p) / phases)
	}
	for s := range slope {
		for i := range slope[s] {
			fromMiddle := float64(i) - (stageSymbols-1)/2.0
			slope[s][i] = dsp.Phasor(-2 * math.Pi * float64(s-maxSlope) / phases * fromMiddle / stageSymbols)
		}
	}
	return phase, slope
}()

// follow sets the phase of a line, which lies about some cycles a symbol and has a share of the power.
func (w *phaseTrellis) follow(to *carrierPhase, line []complex64, cycles, share float64) {
	stages := 2 * len(to.radians)
	w.from, w.scores = dsp.Resize(w.from, stages), [slopes][phases]float32{}
	perSymbol, gain := 2*math.Pi*cycles, float32(2*math.Sqrt(share)/(1-min(share, 0.6)))
	for stage := range stages {
		var part [stageSymbols]complex64
		turn, step := dsp.Scale(dsp.Phasor(-perSymbol*float64(stage*stageSymbols)), gain), dsp.Phasor(-perSymbol)
		for i := range min(stageSymbols, len(line)-stage*stageSymbols) {
			part[i], turn = dsp.Mul(line[stage*stageSymbols+i], turn), dsp.Mul(turn, step)
		}
		w.advance(&part, &w.from[stage])
	}
	var state trellisState
	for s := range w.scores {
		for p, score := range w.scores[s] {
			if score > w.scores[state.slope][state.phase] {
				state = trellisState{int8(s), int8(p)}
			}
		}
	}
	clear(to.radians)
	unwrapped := int(state.phase)
	for stage := stages - 1; stage >= 0; stage-- {
		to.radians[stage/2] += perSymbol*blockCentre(stage/2)/2 + math.Pi*float64(unwrapped)/phases
		before := w.from[stage][state.slope][state.phase]
		rise := int(state.slope) - maxSlope
		slip := (int(state.phase-before.phase)-rise+phases/2)&(phases-1) - phases/2
		unwrapped, state = unwrapped-rise-slip, before
	}
}

func (w *phaseTrellis) advance(part *[stageSymbols]complex64, from *[slopes][phases]trellisState) {
	var best [phases]int8 // the slope to step from, at each phase
	for s := range w.scores {
		for p, score := range w.scores[s] {
			if score > w.scores[best[p]][p] {
				best[p] = int8(s)
			}
		}
	}
	for s := range w.next {
		var sum complex64
		for i, z := range part {
			sum += dsp.Mul(z, slopeTurns[s][i])
		}
		for p := range phases {
			straight := (p - s + maxSlope) & (phases - 1)
			source := trellisState{best[straight], int8(straight)}
			score := w.scores[source.slope][straight] - stepCost
			for _, near := range [...]int{max(s-1, 0), min(s+1, slopes-1)} {
				if v := w.scores[near][straight] - driftCost; v > score {
					score, source.slope = v, int8(near)
				}
			}
			for slip := -maxSlip; slip <= maxSlip; slip++ {
				q := (straight - slip) & (phases - 1)
				if v := w.scores[s][q] - slipCost*float32(slip*slip); v > score {
					score, source = v, trellisState{int8(s), int8(q)}
				}
			}
			w.next[s][p], from[s][p] = score+real(dsp.Mul(sum, phaseTurns[p])), source
		}
	}
	w.scores = w.next
}
