package apsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/ldpc"
)

// uncodedRetryFrames is how many frames of a test pattern share one round of retries. Those cannot
// decode it, but may fit an equaliser that lowers its error rate.
const uncodedRetryFrames = 8

// edge joins a bit of a code to one of its checks.
type edge struct{ bit, check uint16 }

func edgesOf(code *ldpc.Code) (edges []edge) {
	for bit := range code.Length() {
		for _, check := range code.ChecksOf(bit) {
			edges = append(edges, edge{uint16(bit), uint16(check)})
		}
	}
	return edges
}

// paritySieve tells, for the cost of about one iteration, a word that the decoder would spend all of them on in vain:
// a test pattern, or a frame in the wrong spectral sense.
type paritySieve struct{ bits, checks []float32 }

// refutes reports whether the observed bits are clear enough to show the code's parity, and show none.
//
// The product of tanh(L/2) over a check's bits is the expected sign of its parity. In a codeword its mean
// is that of its square, and otherwise 0 (Moosavi and Larsson, "Fast blind recognition of channel codes", 2014).
func (s *paritySieve) refutes(c *coding, demapper ldpc.Demapper) bool {
	const (
		// leastPromise puts a codeword's sum seven standard deviations from 0.
		leastPromise = 50
		// A codeword under a burst that has not yet been noticed keeps only a share of its promise.
		leastShare, deviations = 0.2, 3
	)
	s.bits, s.checks = dsp.Resize(s.bits, c.code().Length()), dsp.Resize(s.checks, c.code().Checks())
	demapper.Demap(s.bits, nil)
	vec.Exp(s.bits, s.bits, -80)
	for i, odds := range s.bits {
		s.bits[i] = (odds - 1) / (odds + 1)
	}
	for i := range s.checks {
		s.checks[i] = 1
	}
	for _, e := range c.edges() {
		s.checks[e.check] *= s.bits[e.bit]
	}
	shown, promised := float64(vec.Total(s.checks)), vec.Energy(s.checks)
	return promised > leastPromise && shown < min(leastShare*promised, deviations*math.Sqrt(promised))
}
