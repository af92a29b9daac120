package hsmodem

import (
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// equaliserReach is the number of taps on each side of the middle one, half a symbol apart.
// It is even, and enough for an SSB rig's crystal filter.
const (
	equaliserReach = 10
	equaliserTaps  = 2*equaliserReach + 1
)

// equaliser is what the taps differ by from a plain wire, which is thus the zero value.
type equaliser [equaliserTaps]complex64

// apply sets dst to the symbols in a capture's halves.
func (e *equaliser) apply(dst, halves []complex64) {
	wire := *e == equaliser{}
	for n := range dst {
		dst[n] = halves[2*n+equaliserReach]
		if !wire {
			dst[n] += vec.DotConj(halves[2*n:][:equaliserTaps], e[:])
		}
	}
}

// trainer fits equalisers to one capture by least squares.
type trainer struct {
	phases [2][]complex64 // the even and the odd halves
	normal dsp.Cholesky
}

func (t *trainer) column(tap, symbols int) []complex64 { return t.phases[tap%2][tap/2:][:symbols] }

// load reports false if the capture is empty.
func (t *trainer) load(halves []complex64) bool {
	// ridge keeps the taps tame outside the signal's band, where nothing else does.
	const ridge = 2e-3
	for p := range t.phases {
		t.phases[p] = dsp.Resize(t.phases[p], len(halves)/2)
		for i := range t.phases[p] {
			t.phases[p][i] = halves[2*i+p]
		}
	}
	symbols := len(halves)/2 - equaliserReach
	return t.normal.Factor(equaliserTaps, func(row, column int) complex128 {
		element := complex128(vec.DotConj(t.column(row, symbols), t.column(column, symbols)))
		if row == column {
			element *= 1 + ridge
		}
		return element
	})
}

// correct moves an equaliser by a share of the way to the one that would add errors to its output.
func (t *trainer) correct(e *equaliser, errors []complex64, share float32) {
	var step [equaliserTaps]complex128
	for tap := range step {
		step[tap] = complex128(vec.DotConj(t.column(tap, len(errors)), errors))
	}
	t.normal.Solve(step[:])
	for tap, s := range step {
		e[tap] += dsp.Scale(complex64(s), share)
	}
}
