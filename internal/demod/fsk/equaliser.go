package fsk

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
)

// tapOffsets are the equaliser's taps, in symbols.
var tapOffsets = []float64{0, -0.5, 0.5, -1, 1, -2, 2, -3, 3}

// droopSymbols are the time constants of the sums of past values, which restore what a high-pass filter took.
var droopSymbols = []float64{4, 16}

// equalise returns the eye's values through the linear filter that brings them nearest to their own signs, by
// weighted least squares.
func (e *eye) equalise() []float64 {
	const rounds, ridge = 2, 1e-3
	inputs := e.equaliserInputs()
	weighted := make([][]float64, len(inputs))
	for i, input := range inputs {
		weighted[i] = floats.MulTo(e.mem.values.take(len(input)), input, e.weights)
	}
	var normal dsp.Cholesky
	if !normal.Factor(len(inputs), func(row, column int) complex128 {
		product := floats.Dot(weighted[row], inputs[column])
		if row == column && row > 0 {
			product *= 1 + ridge // An idle pattern alone leaves the filter undetermined.
		}
		return complex(product, 0)
	}) {
		return e.values
	}
	values, signs, taps := e.values, e.mem.values.take(len(e.values)), e.mem.lines.take(len(inputs))
	for range rounds {
		for k, v := range values {
			signs[k] = sign(v)
		}
		for i := range taps {
			taps[i] = complex(floats.Dot(weighted[i], signs), 0)
		}
		normal.Solve(taps)
		values = e.mem.values.take(len(signs))
		for i, tap := range taps {
			floats.AddScaled(values, real(tap), inputs[i])
		}
	}
	return values
}

func (e *eye) equaliserInputs() (inputs [][]float64) {
	n := len(e.times)
	// The slicer's middle is of few symbols, and its noise would pass the filter.
	middle := e.mem.localMean(e.middle, e.weights, 2*levelSymbols)
	// The taps' inputs are stretches of these two: the symbols, and the points halfway to the next.
	const reach = 3
	wholes, halves := e.mem.values.take(n+2*reach), e.mem.values.take(n+2*reach)
	for k, t := range e.times {
		wholes[reach+k] = e.values[k] + e.middle[k] - middle[k]
		halves[reach+k] = valueAt(e.tone, (t+0.5)*float64(e.perSymbol)) - middle[k]
	}
	for _, offset := range tapOffsets {
		from, symbols := wholes, math.Floor(offset)
		if offset != symbols {
			from = halves
		}
		inputs = append(inputs, from[reach+int(symbols):][:n])
	}
	for _, constant := range droopSymbols {
		input := e.mem.values.take(n)
		sum, keep := 0.0, 1-1/constant
		for k := range input {
			sum = sum*keep + wholes[reach+k-1]
			input[k] = sum
		}
		inputs = append(inputs, input)
	}
	return append(inputs, evenly[:n])
}
