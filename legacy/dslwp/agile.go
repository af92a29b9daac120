package dslwp

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// The agile trellis is for a carrier that changes within a block of the ordinary one. It has the same
// states, but moves every few cells and never lets go of the phase. So no number of steps leaves a sign
// ambiguous, but it needs a few dB more signal to keep from slipping.
const (
	// A bin turns the squares by one state in a stride, so agileReach bins are 31 Hz or more of the carrier.
	agileReach = 16
	agileBins  = 2*agileReach + 1
	finePhases = 2 * phaseStates
	// agileCN0dB is the signal that the trellis expects. More follows a strong one closer, and a weak one's noise.
	agileCN0dB = 28
	// maxSlip is the most states that phase noise moves the squares in a stride.
	maxSlip = 3
	// leastAgileLineSNR is that of the weakest signal worth the search; less would spend it on noise.
	leastAgileLineSNR = 2 * leastLineSNR
)

// agileModel is a prior on the carrier's dynamics. Its costs are the logarithms of the odds against
// moving to the next bin, and to any other.
type agileModel struct {
	// strideCells lie between two moves. Fewer place a step better; more resolve frequency and slips better.
	strideCells                      int
	linewidthHz, driftCost, stepCost float64
}

// agileModels are tried in turn: a carrier with phase noise, and one that steps often.
var agileModels = []agileModel{{4, 0.6, 7, 14}, {2, 0.3, 4, 6}}

// agileState is the frequency and phase of the squares in one stride.
type agileState struct{ bin, phase uint8 }

// agileScores holds the log-likelihood of the best way to each state.
type agileScores [agileBins][phaseStates]float32

// agileOrigins holds where each of those ways came from.
type agileOrigins [agileBins][phaseStates]agileState

// steady turns symbols back by their likeliest carrier, and returns its frequency at each symbol.
func (m agileModel) steady(symbols []complex64, cellSymbols int) (offsetsHz []float64) {
	path := m.likeliestPath(likelihoods(symbols, cellSymbols))
	strideSymbols := m.strideCells * cellSymbols
	binHz := cellRateHz / float64(m.strideCells) / phaseStates / 2
	phase := int(path[0].phase) // in states, without wrapping
	for n, state := range path {
		turn := int(state.bin) - agileReach
		phase += (int(state.phase)-phase+phaseStates/2)&(phaseStates-1) - phaseStates/2
		for k := n * strideSymbols; k < min((n+1)*strideSymbols, len(symbols)); k++ {
			offsetsHz = append(offsetsHz, float64(turn)*binHz)
			share := (float64(k-n*strideSymbols) + 0.5) / float64(strideSymbols)
			symbols[k] = dsp.MulConj(symbols[k], dsp.Phasor(math.Pi/phaseStates*(float64(phase)+share*float64(turn))))
		}
		phase += turn
	}
	return offsetsHz
}

// phaseLikelihoods holds a cell's log-likelihood at each of the fine phases of its squares.
type phaseLikelihoods [finePhases]float32

// likelihoods measures each cell without knowing its data: a symbol gives ln cosh of half its
// log-likelihood ratio (Mengali and D'Andrea, "Synchronization Techniques for Digital Receivers", 1997).
// The squares only approximate that, and poorly in a strong signal.
func likelihoods(symbols []complex64, cellSymbols int) []phaseLikelihoods {
	esN0 := dsp.FromDB(agileCN0dB) / cellRateHz / float64(cellSymbols)
	amplitude := math.Sqrt(dsp.MeanPower(symbols) / (2 - squareGain + 1/esN0))
	var turns [finePhases]complex64
	for i := range turns {
		turns[i] = dsp.Scale(dsp.Phasor(-math.Pi*float64(i)/finePhases), float32(2*esN0/amplitude))
	}
	cells := make([]phaseLikelihoods, len(symbols)/cellSymbols)
	for k, z := range symbols {
		for i, turn := range &turns {
			// This is ln cosh, but for a constant, to within 0.1.
			size := real(dsp.Mul(z, turn))
			size = max(size, -size)
			rounding := max(1.5-size, 0)
			cells[k/cellSymbols][i] += size + rounding*rounding/3
		}
	}
	return cells
}

// likeliestPath is a Viterbi search. A state's phase is that at the start of its stride.
func (m agileModel) likeliestPath(cells []phaseLikelihoods) []agileState {
	origins := make([]agileOrigins, (len(cells)+m.strideCells-1)/m.strideCells)
	var scores agileScores
	for n := range origins {
		if n > 0 {
			m.advance(&scores, &origins[n])
		}
		scores.observe(cells[n*m.strideCells : min((n+1)*m.strideCells, len(cells))])
	}
	var state agileState
	for bin := range scores {
		if phase := argMax(scores[bin][:]); scores[bin][phase] > scores[state.bin][state.phase] {
			state = agileState{uint8(bin), uint8(phase)}
		}
	}
	path := make([]agileState, len(origins))
	for n := len(path) - 1; n >= 0; n-- {
		path[n], state = state, origins[n][state.bin][state.phase]
	}
	return path
}

// advance turns each state's phase, lets it slip, and then lets the frequency change.
func (m agileModel) advance(scores *agileScores, origins *agileOrigins) {
	// A Wiener phase gains a variance of 2π·linewidth a second, and its double four times that.
	const stateRadians = 2 * math.Pi / phaseStates
	variance := 4 * 2 * math.Pi * m.linewidthHz * float64(m.strideCells) / cellRateHz
	slipCost := float32(stateRadians * stateRadians / (2 * variance))
	var slipped agileScores
	var from [agileBins][phaseStates]uint8
	var bestBin [phaseStates]int
	for bin := range slipped {
		for phase := range phaseStates {
			best, origin := float32(math.Inf(-1)), 0
			for slip := -maxSlip; slip <= maxSlip; slip++ {
				before := (phase - slip - bin + agileReach) & (phaseStates - 1)
				if score := scores[bin][before] - slipCost*float32(slip*slip); score > best {
					best, origin = score, before
				}
			}
			slipped[bin][phase], from[bin][phase] = best, uint8(origin)
			if best > slipped[bestBin[phase]][phase] {
				bestBin[phase] = bin
			}
		}
	}
	for bin := range scores {
		for phase, far := range bestBin {
			best, origin := slipped[bin][phase], bin
			for _, near := range [...]int{max(bin-1, 0), min(bin+1, agileBins-1)} {
				if score := slipped[near][phase] - float32(m.driftCost); score > best {
					best, origin = score, near
				}
			}
			if score := slipped[far][phase] - float32(m.stepCost); score > best {
				best, origin = score, far
			}
			scores[bin][phase], origins[bin][phase] = best, agileState{uint8(origin), from[origin][phase]}
		}
	}
}

// observe adds the log-likelihood of a stride.
func (s *agileScores) observe(stride []phaseLikelihoods) {
	const perState = finePhases / phaseStates
	for bin := range s {
		for i := range stride {
			turn := int(math.Round(float64(perState*(bin-agileReach)) * (float64(i) + 0.5) / float64(len(stride))))
			for phase := range s[bin] {
				s[bin][phase] += stride[i][(perState*phase+turn)&(finePhases-1)]
			}
		}
	}
}
