package constellation

import "github.com/qomodem/qomodem/internal/dsp"

// split lays the symbols of a square QAM out as twice as many real ones: all of I, and then all of Q.
// Their word is the same, bit for bit.
type split struct {
	active  bool
	levels  []complex64
	weights []float32
}

func (s *split) take(symbols []complex64, weights []float32) ([]complex64, []float32) {
	s.levels = dsp.Resize(s.levels, 2*len(symbols))
	for i, y := range symbols {
		s.levels[i], s.levels[len(symbols)+i] = complex(real(y), 0), complex(imag(y), 0)
	}
	if weights == nil {
		return s.levels, nil
	}
	s.weights = append(append(s.weights[:0], weights...), weights...)
	return s.levels, s.weights
}

// join is the inverse of take, for what the levels now hold.
func (s *split) join(symbols []complex64) {
	count := len(s.levels) / 2
	for i := range count {
		symbols[i] = complex(real(s.levels[i]), real(s.levels[count+i]))
	}
}

// share is how much of a symbol the demapper takes at a time.
func (s *split) share() float64 {
	if s.active {
		return 0.5
	}
	return 1
}
