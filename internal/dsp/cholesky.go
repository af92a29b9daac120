package dsp

import (
	"math"
	"math/cmplx"
)

// Cholesky solves the normal equations of a complex least-squares problem, which
// gonum does only for real ones.
type Cholesky struct{ lower [][]complex128 }

// Factor takes a Hermitian matrix of size n by its elements on and below the
// diagonal. It reports false unless the matrix is positive definite.
func (c *Cholesky) Factor(n int, element func(row, column int) complex128) bool {
	for len(c.lower) < n {
		c.lower = append(c.lower, make([]complex128, len(c.lower)+1))
	}
	c.lower = c.lower[:n]
	for i, row := range c.lower {
		for j := range row {
			sum := element(i, j)
			for k, v := range c.lower[j][:j] {
				sum -= row[k] * cmplx.Conj(v)
			}
			switch {
			case j < i:
				row[j] = sum * complex(1/real(c.lower[j][j]), 0)
			case real(sum) > 0:
				row[j] = complex(math.Sqrt(real(sum)), 0)
			default:
				return false
			}
		}
	}
	return true
}

// Solve replaces b with the x for which the matrix times x is b.
func (c *Cholesky) Solve(b []complex128) {
	for i, row := range c.lower {
		for k, v := range row[:i] {
			b[i] -= v * b[k]
		}
		b[i] *= complex(1/real(row[i]), 0)
	}
	for i := len(c.lower) - 1; i >= 0; i-- {
		b[i] *= complex(1/real(c.lower[i][i]), 0)
		for k, v := range c.lower[i][:i] {
			b[k] -= cmplx.Conj(v) * b[i]
		}
	}
}
