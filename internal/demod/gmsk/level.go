package gmsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// The noise is measured between these distances from the centre, in symbol rates,
// where the signal's sidelobes are more than 45 dB down.
const flankStart, flankEnd = 1.3, 2.8

// estimate is a measurement and its variance.
type estimate struct{ value, variance float64 }

// merge combines e with a measurement that is finer but may be of something else.
// If they differ by more than chance, e stands alone.
func (e estimate) merge(other estimate) estimate {
	total, difference := e.variance+other.variance, other.value-e.value
	if !(difference*difference < 3*3*total) {
		return e
	}
	return estimate{e.value + difference*e.variance/total, e.variance * other.variance / total}
}

// cn0dB measures a fit, whose baseband must be in place. The marker alone gives the
// signal, and what is left after subtracting it gives the noise. That is hard to
// fool but scatters, so the spectrum of the burst sharpens both where it agrees.
func (s *searcher) cn0dB(f fit) float64 {
	wave, received := s.replica(f)
	edge := int(2 * s.rowSymbol()) // There the unknown bits have a part.
	wave, received = wave[edge:len(wave)-edge], received[edge:len(received)-edge]
	n := float64(len(wave))
	gain := dsp.Scale(vec.DotConj(received, wave), 1/real(vec.DotConj(wave, wave)))
	for i, v := range wave {
		wave[i] = received[i] - dsp.Mul(v, gain)
	}
	// The noise is merged as a logarithm, whose variance does not depend on its value.
	logNoise := estimate{math.Log(dsp.MeanPower(wave)*n/(n-2) + dynamicRange), 1 / n}
	logNoise = logNoise.merge(s.flank(f.cell, -1)).merge(s.flank(f.cell, 1))
	noise := math.Exp(logNoise.value)

	power := float64(dsp.Power(gain))
	signal := estimate{power - noise/n, 2 * power * noise / n}
	for _, b := range s.blocks[2:] { // These lie within the frame that the marker opens.
		signal = signal.merge(s.burstPower(b, f.cell, noise))
	}
	const leastHz = 1
	return dsp.DB(max(signal.value/noise*s.rowRateHz(), leastHz))
}

// flank returns the log of the noise on one side of a cell.
func (s *searcher) flank(cell, side int) estimate {
	first := int(flankStart * s.marker.SymbolRateHz / s.cellHz())
	last := min(int(flankEnd*s.marker.SymbolRateHz/s.cellHz()), s.cells-first)
	var sum, fill float64
	for i := first; i < last; i++ {
		sum += s.expected[(cell+side*i)&(s.cells-1)]
	}
	for _, b := range s.blocks {
		fill += b.fill
	}
	cells := float64(last - first)
	return estimate{math.Log(sum / cells), 1 / (0.8 * fill * cells * float64(s.cellBins))}
}

// burstPower returns a block's power over the noise near a cell, as the power of a
// sample of baseband. It is not a number if the block is empty.
func (s *searcher) burstPower(b *block, cell int, noise float64) estimate {
	cells := around(s.wrappedCells, b.power, cell, int(1.1*s.marker.SymbolRateHz/s.cellHz()))
	const heldShare = 0.995 // of the signal, within that width
	level := dsp.Mean(cells) / (b.fill * s.blocks[1].scale)
	bins := float64(len(cells) * s.cellBins)
	gain := bins / float64(s.rowSize) / heldShare
	return estimate{gain * (level - noise), gain * gain * level * level / (0.7 * b.fill * bins)}
}
