package sstv

import (
	"math"
	"slices"
)

// point is a measurement of a line.
type point struct{ x, y, weight float64 }

// trend is a weighted least-squares line.
type trend struct{ n, x, y, xx, xy float64 }

func (t *trend) add(x, y, weight float64) {
	t.n, t.x, t.y, t.xx, t.xy = t.n+weight, t.x+weight*x, t.y+weight*y, t.xx+weight*x*x, t.xy+weight*x*y
}

// slope leans to 0 while the points are too close together to tell.
func (t *trend) slope() float64 {
	const ridge = 0.01
	return (t.xy - t.x*t.y/t.n) / (t.xx - t.x*t.x/t.n + ridge*t.n)
}

// atZero returns the line's value at x = 0.
func (t *trend) atZero() float64 { return (t.y - t.slope()*t.x) / t.n }

// curve is robust local regression (W. S. Cleveland, "Robust locally weighted regression and smoothing
// scatterplots", 1979). Cross-validation chooses its span, so it follows clean points and rules a straight line
// through noisy ones.
type curve struct {
	points []point
	span   float64
}

// fitCurve takes at least one point.
func fitCurve(points []point) curve {
	const straight, narrowest, worthwhile, robustSpan = 4096, 2, 0.95, 8
	c := curve{slices.Clone(points), robustSpan}
	if len(points) < 2*robustSpan {
		return curve{points, straight}
	}
	for range 2 {
		errs := c.errors()
		limit := 6*median(slices.Clone(errs)) + 1e-12
		for i, e := range errs {
			c.points[i].weight = points[i].weight * max(math.Pow(max(1-e*e/(limit*limit), 0), 2), 1e-6)
		}
	}
	best, least := c, math.Inf(1)
	for _, c.span = range []float64{straight, 64, 32, 16, 8, 4, narrowest} {
		var cost float64
		for i, e := range c.errors() {
			cost += c.points[i].weight * e * e
		}
		if cost < worthwhile*least {
			best, least = c, cost
		}
	}
	return best
}

// errors returns how far each point lies from the curve of the others.
func (c curve) errors() []float64 {
	errs := make([]float64, len(c.points))
	for i, p := range c.points {
		errs[i] = math.Abs(p.y - c.without(i, p.x))
	}
	return errs
}

func (c curve) at(x float64) float64 { return c.without(-1, x) }

func (c curve) without(skip int, x float64) float64 {
	var t trend
	for i, p := range c.points {
		if i != skip {
			// These weights never reach 0, so they bridge a fade.
			d := (p.x - x) / c.span
			w := 1 / (1 + d*d)
			t.add(p.x-x, p.y, p.weight*w*w*w)
		}
	}
	return t.atZero()
}

// median sorts x, which is not empty.
func median(x []float64) float64 {
	slices.Sort(x)
	return x[len(x)/2]
}
