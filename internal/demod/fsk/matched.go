package fsk

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
)

// pulseSymbols is the length of the pulse that is learnt.
const pulseSymbols = 3

// match is the best detector for audio in white noise. It learns the pulse from some decisions, filters with that,
// and takes out what each symbol adds to the next by a search of two states, both ways (Ungerboeck, "Adaptive
// maximum-likelihood receiver for carrier-modulated data-transmission systems", 1974).
func (e *eye) match(decisions []float64) []float64 {
	// signs[m][k] is that of symbol k+m-1.
	n := len(e.times)
	padded := e.mem.values.take(n + pulseSymbols - 1)
	for k, v := range decisions {
		padded[k+1] = sign(v)
	}
	var signs, weighted [pulseSymbols][]float64
	for m := range signs {
		signs[m] = padded[m:][:n]
		weighted[m] = floats.MulTo(e.mem.values.take(n), signs[m], e.weights)
	}
	var normal dsp.Cholesky
	if !normal.Factor(pulseSymbols, func(row, column int) complex128 {
		return complex(floats.Dot(weighted[row], signs[column]), 0)
	}) {
		return decisions // An idle pattern does not show the pulse.
	}
	middle := e.mem.localMean(e.middle, e.weights, 2*levelSymbols)
	sums, row, pulse := e.mem.values.take(len(padded)), e.mem.values.take(n), e.mem.lines.take(pulseSymbols)
	var next, nextButOne float64
	for j := range e.perSymbol {
		for k, t := range e.times {
			row[k] = valueAt(e.frequency, t*float64(e.perSymbol)+float64(j)-float64(e.perSymbol-1)/2) - middle[k]
		}
		for m := range pulse {
			pulse[m] = complex(floats.Dot(weighted[m], row), 0)
		}
		normal.Solve(pulse)
		for m, tap := range pulse {
			floats.AddScaled(sums[m:][:n], real(tap), row)
		}
		next += real(pulse[1]) * real(pulse[0]+pulse[2])
		nextButOne += real(pulse[0]) * real(pulse[2])
	}
	sums = sums[1:][:n]
	floats.AddScaled(sums[2:], -nextButOne, signs[1][:n-2])
	floats.AddScaled(sums[:n-2], -nextButOne, signs[1][2:])

	told := func(belief float64) float64 { return sign(next) * min(max(belief, -math.Abs(next)), math.Abs(next)) }
	values := e.mem.values.take(n)
	var ahead, behind float64
	for i, j := 0, n-1; j >= 0; i, j = i+1, j-1 {
		ahead = sums[i] - told(ahead)
		values[i] += ahead
		values[j] -= told(behind)
		behind = sums[j] - told(behind)
	}
	return values
}
