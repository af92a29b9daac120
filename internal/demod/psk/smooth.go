package psk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// smoother averages under a triangular window, as two running sums. The zero value
// is ready.
type smoother struct{ sums []complex128 }

// smooth replaces x with its weighted mean over about half values on each side.
// Near the ends the window is cut short, and the result shrinks with it.
func (s *smoother) smooth(x []complex64, half int) {
	reach := (half + 1) / 2
	scale := 1 / float64(2*reach+1)
	s.sums = dsp.Resize(s.sums, len(x)+1)
	for range 2 {
		s.sums[0] = 0
		for i, v := range x {
			s.sums[i+1] = s.sums[i] + complex128(v)
		}
		for i := range x {
			sum := s.sums[min(i+reach+1, len(x))] - s.sums[max(i-reach, 0)]
			x[i] = complex(float32(real(sum)*scale), float32(imag(sum)*scale))
		}
	}
}

// unwrapper follows an angle through whole turns.
type unwrapper struct{ radians float64 }

func (u *unwrapper) next(x complex64) float64 {
	step := dsp.Angle(x) - u.radians
	u.radians += step - 2*math.Pi*math.Floor(step/(2*math.Pi)+0.5)
	return u.radians
}
