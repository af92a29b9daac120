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
	// step is the variance of each step of a walk of the quantity, over that of the noise.
	// It is 0 for a walk of the rate.
	step float64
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
			if falloff == 2 {
				m.step = square(math.Pi * corner / float64(points))
			}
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

// analyse returns the terms of some measurements, whose noise has the given variance,
// the likeliest model, and twice the log odds of that against no wander.
func (s *smoother) analyse(values []float64, variance float64, models []walkModel) (
	terms [blocks]float64, best walkModel, gain float64,
) {
	var energies [blocks]float64
	for term, v := range s.basis {
		terms[term] = floats.Dot(v, values)
		energies[term] = terms[term] * terms[term] / variance
	}
	best = models[0]
	for _, m := range models {
		if g := floats.Dot(m.keep, energies[trendTerms:len(values)]) - m.cost; g > gain {
			best, gain = m, g
		}
	}
	return terms, best, gain
}

// smooth replaces measurements with the estimate. An infinite variance leaves just the quadratic.
func (s *smoother) smooth(values []float64, variance float64) {
	var terms [blocks]float64
	kept := s.basis[:trendTerms]
	if math.IsInf(variance, 1) {
		for term, v := range kept {
			terms[term] = floats.Dot(v, values)
		}
	} else {
		var best walkModel
		var gain float64
		if terms, best, gain = s.analyse(values, variance, s.models); gain > 0 {
			kept = s.basis
			floats.Mul(terms[trendTerms:len(values)], best.keep)
		}
	}
	clear(values)
	for term, v := range kept {
		floats.AddScaled(values, terms[term], v)
	}
}

// walk returns the variance of each step of the quantity's random walk, or 0 if there is
// no plain one.
func (s *smoother) walk(values []float64, variance float64) float64 {
	const plainGain = 4 // Less reports a weaker walk, and now and then the noise.
	// The first half of the models are the walks of the quantity.
	_, best, gain := s.analyse(values, variance, s.models[:1+len(s.models)/2])
	if !(gain > plainGain) {
		return 0
	}
	return best.step * variance
}

// curvature returns the second difference of the quadratic that fits best.
func (s *smoother) curvature(values []float64) float64 {
	v := s.basis[trendTerms-1]
	return floats.Dot(v, values) * (v[0] - 2*v[1] + v[2])
}
