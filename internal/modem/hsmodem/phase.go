package hsmodem

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// blockSymbols is the spacing of the points of a carrierPhase.
const blockSymbols = 16

func blockCentre(b int) float64 { return float64(b*blockSymbols) + (blockSymbols-1)/2.0 }

func block[T complex64 | float32](x []T, b int) []T {
	return x[b*blockSymbols : min((b+1)*blockSymbols, len(x))]
}

// carrierPhase is the carrier's phase at the centre of each block, unwrapped.
type carrierPhase struct {
	radians []float64
	// These are the smoother's.
	pivots, first, second, trial []float64
}

func (c *carrierPhase) resize(symbols int) {
	c.radians = dsp.Resize(c.radians, (symbols+blockSymbols-1)/blockSymbols)
}

// cyclesPerSymbol returns the mean frequency from one block to a later one.
func (c *carrierPhase) cyclesPerSymbol(from, to int) float64 {
	return (c.radians[to] - c.radians[from]) / (2 * math.Pi * blockSymbols * float64(to-from))
}

// turn sets dst to x rotated by the phase: forwards if sense is 1, and back if it is -1.
func (c *carrierPhase) turn(dst, x []complex64, sense float64) {
	for b, radians := range c.radians {
		perSymbol := 2 * math.Pi * c.cyclesPerSymbol(max(b-1, 0), min(b+1, len(c.radians)-1))
		turn, step := dsp.Phasor(sense*(radians-perSymbol*blockCentre(0))), dsp.Phasor(sense*perSymbol)
		out := block(dst, b)
		for i, v := range block(x, b) {
			out[i], turn = dsp.Mul(v, turn), dsp.Mul(turn, step)
		}
	}
}

// smooth sets the phase from a measured phase for each block, with its inverse variance.
// This is Whittaker's smoother (Eilers, "A perfect smoother", 2003), which sees both sides
// of each block. Its stiffness is the likeliest one, so a steady carrier gets a straight
// line, and drift, steps or phase noise as much freedom as they need.
func (c *carrierPhase) smooth(measured, precisions []float64) {
	best := math.Inf(1)
	for stiffness := 1e9; stiffness > 3; stiffness /= 8 {
		if deviance := c.solve(measured, precisions, stiffness); deviance < best {
			best = deviance
			copy(c.radians, c.trial)
		}
	}
}

// solve leaves in trial the phase that minimises the weighted error plus stiffness times the
// squared second differences, by a banded LDLᵀ factorisation. It returns minus twice the
// log-likelihood of the stiffness, but for a constant.
func (c *carrierPhase) solve(measured, precisions []float64, stiffness float64) (deviance float64) {
	n := len(measured)
	// Two leading zeros spare the recurrences their special cases.
	c.pivots, c.first, c.second = dsp.Resize(c.pivots, n+2), dsp.Resize(c.first, n+2), dsp.Resize(c.second, n+2)
	c.trial = dsp.Resize(c.trial, n)
	d, e, f, x := c.pivots, c.first, c.second, c.trial
	d[0], d[1], e[0], e[1], f[0], f[1] = 0, 0, 0, 0, 0, 0
	// has is the stiffness if a second difference is centred on block i.
	has := func(i int) float64 {
		if i < 1 || i > n-2 {
			return 0
		}
		return stiffness
	}
	var before, twoBefore float64
	determinant, exponent := 1.0, 0
	for i := range n {
		d[i+2] = precisions[i] + has(i-1) + 4*has(i) + has(i+1) - e[i+1]*e[i+1]*d[i+1] - f[i]*f[i]*d[i]
		e[i+2] = (-2*(has(i)+has(i+1)) - e[i+1]*f[i+1]*d[i+1]) / d[i+2]
		f[i+2] = has(i+1) / d[i+2]
		x[i] = precisions[i]*measured[i] - e[i+1]*before - f[i]*twoBefore
		before, twoBefore = x[i], before
		fraction, power := math.Frexp(determinant * d[i+2])
		determinant, exponent = fraction, exponent+power
	}
	var after, twoAfter float64
	for i := n - 1; i >= 0; i-- {
		x[i] = x[i]/d[i+2] - e[i+2]*after - f[i+2]*twoAfter
		bend := x[i] - 2*after + twoAfter
		deviance += precisions[i]*(measured[i]-x[i])*(measured[i]-x[i]) + has(i+1)*bend*bend
		after, twoAfter = x[i], after
	}
	return deviance + math.Log(determinant) + math.Ln2*float64(exponent) - float64(n-2)*math.Log(stiffness)
}
