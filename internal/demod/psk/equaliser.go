package psk

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	equaliserReach = 3 // symbols on each side
	equaliserTaps  = 2*equaliserReach + 1
	// worthwhile is the share of the error that the equaliser must take out. By
	// fitting noise alone it takes out about a sixth of that.
	worthwhile = 0.04
	// minEqualisedSNR is about where decisions become good enough to train on.
	minEqualisedSNR = 2
	// diagonalLoading bounds the gain where an idle pattern leaves the band empty; more leaves more ISI.
	diagonalLoading = 2e-3
)

// equaliser takes out the ISI of a receiver's filter or an odd pulse shape. It is a
// symbol-spaced, decision-directed linear MMSE equaliser, fitted by least squares to one
// window, and stays out unless it clearly helps.
type equaliser struct {
	solver           dsp.Cholesky
	weighted, target []complex64
	original         []complex64
}

// equalise takes symbols with their levels, and reports whether it changed them.
func (q *equaliser) equalise(symbols []complex64, signal, noise []float32, quadrature bool) bool {
	if !q.decide(symbols, signal, noise, quadrature) {
		return false
	}
	target := q.target[equaliserReach : len(symbols)-equaliserReach]
	column := func(tap int) []complex64 { return q.weighted[tap:][:len(target)] }
	var cross, taps [equaliserTaps]complex128
	for tap := range cross {
		cross[tap] = complex128(vec.DotConj(target, column(tap)))
	}
	centre := float64(real(vec.DotConj(column(equaliserReach), column(equaliserReach))))
	ridge := diagonalLoading * centre
	if !q.solver.Factor(equaliserTaps, func(i, j int) complex128 {
		if i == j {
			return complex(centre+ridge, 0)
		}
		return complex128(vec.DotConj(column(j), column(i)))
	}) {
		return false
	}
	taps = cross
	taps[equaliserReach] += complex(ridge, 0)
	q.solver.Solve(taps[:])

	energy := float64(real(vec.DotConj(target, target)))
	plain, fitted := energy-real(cross[equaliserReach])*real(cross[equaliserReach])/centre, energy
	for tap, c := range cross {
		fitted -= real(taps[tap] * cmplx.Conj(c))
	}
	if !(fitted+ridge*(1-real(taps[equaliserReach])) < (1-worthwhile)*plain) {
		return false
	}
	q.original = append(q.original[:0], symbols...)
	for n := equaliserReach; n < len(symbols)-equaliserReach; n++ {
		symbols[n] = 0
		for tap, weight := range taps {
			symbols[n] += dsp.Mul(q.original[n+tap-equaliserReach], complex64(weight))
		}
	}
	return true
}

// decide fills weighted and target, with zeros where the signal is too weak to
// train on, and reports whether enough is left.
func (q *equaliser) decide(symbols []complex64, signal, noise []float32, quadrature bool) bool {
	q.weighted, q.target = dsp.Resize(q.weighted, len(symbols)), dsp.Resize(q.target, len(symbols))
	least, usable := slices.Max(signal)/4, 0
	for n, s := range symbols {
		q.weighted[n], q.target[n] = 0, 0
		if signal[n] < least || signal[n] < minEqualisedSNR*noise[n] {
			continue
		}
		usable++
		level := math.Sqrt(float64(signal[n]))
		q.weighted[n], q.target[n] = s, complex(float32(math.Copysign(level, float64(real(s)))), 0)
		if quadrature {
			q.target[n] += complex(0, float32(math.Copysign(level, float64(imag(s)))))
			q.target[n] = dsp.Scale(q.target[n], 1/math.Sqrt2)
		}
	}
	return usable >= windowSymbols/4
}
