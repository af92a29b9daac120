package kgstv

import "math"

// trend is a Kalman filter's belief about a quantity and its change in each step, with their covariance.
type trend struct {
	value, slope              float64
	valueVar, cross, slopeVar float64
}

// wander is the variance that each step adds to a quantity and to its slope.
type wander struct{ value, slope float64 }

// reading is a measurement and the inverse of its variance. The zero value says nothing.
type reading struct{ value, weight float64 }

// next returns the belief one step later.
func (t trend) next(w wander) trend {
	return trend{
		t.value + t.slope, t.slope,
		t.valueVar + 2*t.cross + t.slopeVar + w.value, t.cross + t.slopeVar, t.slopeVar + w.slope,
	}
}

// given returns the belief after a reading.
func (t trend) given(r reading) trend {
	gain := r.weight / (1 + r.weight*t.valueVar)
	surprise := gain * (r.value - t.value)
	return trend{
		t.value + t.valueVar*surprise, t.slope + t.cross*surprise,
		t.valueVar * (1 - gain*t.valueVar), t.cross * (1 - gain*t.valueVar), t.slopeVar - gain*t.cross*t.cross,
	}
}

// logLikelihood says how well the belief foretold a reading, but for a term that depends on the reading alone.
func (t trend) logLikelihood(r reading) float64 {
	spread, miss := 1+r.weight*t.valueVar, r.value-t.value
	return -(math.Log(spread) + r.weight*miss*miss/spread) / 2
}

// hindsight corrects the value and slope by the smoothed belief of the next step (Rauch, Tung and Striebel, 1965).
func (t trend) hindsight(later trend, w wander) trend {
	p := t.next(w)
	value, slope, determinant := later.value-p.value, later.slope-p.slope, p.valueVar*p.slopeVar-p.cross*p.cross
	a, b := (p.slopeVar*value-p.cross*slope)/determinant, (p.valueVar*slope-p.cross*value)/determinant
	t.value += t.valueVar*a + t.cross*(a+b)
	t.slope += t.cross*a + t.slopeVar*(a+b)
	return t
}

func squared(x float64) float64 { return x * x }
