package fsk

import (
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
	halves := e.mem.values.take(2 * n)
	for k, t := range e.times {
		halves[2*k] = e.values[k] + e.middle[k] - middle[k]
		halves[2*k+1] = valueAt(e.tone, (t+0.5)*float64(e.perSymbol)) - middle[k]
	}
	for _, offset := range tapOffsets {
		input := e.mem.values.take(n)
		for k := range input {
			if i := 2*k + int(2*offset); i >= 0 && i < len(halves) {
				input[k] = halves[i]
			}
		}
		inputs = append(inputs, input)
	}
	for _, constant := range droopSymbols {
		input := e.mem.values.take(n)
		for k := 1; k < n; k++ {
			input[k] = input[k-1]*(1-1/constant) + halves[2*k-2]
		}
		inputs = append(inputs, input)
	}
	return append(inputs, evenly[:n])
}
