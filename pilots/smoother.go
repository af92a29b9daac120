package pilots

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// trendTerms are left free: a constant, a slope and a quadratic.
const trendTerms = 3

// smoother is a Wiener smoother for a slowly changing quantity, measured at
// equal intervals in white noise. Its model is a quadratic plus a random walk,
// of the quantity or of its rate. Cosines nearly diagonalise both walks, so each
// cosine is just shrunk. The walk and its strength are those under which the
// measurements are most likely (empirical Bayes: G. Wahba, "A comparison of GCV
// and GML for choosing the smoothing parameter", 1985).
type smoother struct {
	basis  [][]float64 // orthonormal
	models []walkModel
}

type walkModel struct {
	keep []float64 // Wiener gain for each term past the trend
	cost float64   // the log determinant of its covariance, plus its prior
}

// wanderPenalty is twice the log odds against any wander. Without it the
// smoother would often follow the noise of a steady carrier.
const wanderPenalty = 2

func newSmoother(points int) *smoother {
	s := &smoother{}
	for term := range points {
		v := make([]float64, points)
		for i := range v {
			t := (float64(i) + 0.5) / float64(points)
			v[i] = math.Cos(math.Pi * float64(term) * t)
			if term < trendTerms {
				v[i] = math.Pow(t-0.5, float64(term))
			}
		}
		for _, earlier := range s.basis {
			floats.AddScaled(v, -floats.Dot(v, earlier), earlier)
		}
		floats.Scale(1/floats.Norm(v, 2), v)
		s.basis = append(s.basis, v)
	}
	s.models = []walkModel{{keep: make([]float64, points-trendTerms)}}
	// A walk of the quantity falls off as 1/f², and one of its rate as 1/f⁴.
	for _, falloff := range []float64{2, 4} {
		const cornerRatio = 1.4 // Finer fits the bandwidth better, and has more models to try.
		// The corner is the term at which the walk is as strong as the noise.
		for corner := 2.0; corner < float64(4*points); corner *= cornerRatio {
			m := walkModel{cost: wanderPenalty}
			for term := trendTerms; term < points; term++ {
				ratio := math.Pow(corner/float64(term), falloff)
				m.keep = append(m.keep, ratio/(1+ratio))
				m.cost += math.Log1p(ratio)
			}
			s.models = append(s.models, m)
		}
	}
	return s
}

// smooth replaces measurements, whose noise has the given variance, with the
// estimate. An infinite variance leaves just the quadratic.
func (s *smoother) smooth(values []float64, variance float64) {
	var buffers [2][blocks]float64
	terms, energies := buffers[0][:len(values)], buffers[1][:len(values)]
	for term, v := range s.basis {
		terms[term] = floats.Dot(v, values)
		energies[term] = terms[term] * terms[term] / variance
	}
	best, least := s.models[0], 0.0
	for _, m := range s.models {
		if cost := m.cost - floats.Dot(m.keep, energies[trendTerms:]); cost < least {
			best, least = m, cost
		}
	}
	floats.Mul(terms[trendTerms:], best.keep)
	clear(values)
	for term, v := range s.basis {
		floats.AddScaled(values, terms[term], v)
	}
}
