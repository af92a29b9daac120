// Package dsp holds the signal processing that every mode shares: filters,
// resampling, mixing and spectra.
//
// The streaming types have no goroutines, clocks or I/O, and give the same
// output however their input is cut into blocks.
package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// DB converts a power ratio to decibels.
func DB(ratio float64) float64 { return 10 * math.Log10(ratio) }

// FromDB converts decibels to a power ratio.
func FromDB(dB float64) float64 { return math.Pow(10, dB/10) }

// Phasor returns the unit complex number at an angle.
func Phasor(radians float64) complex64 {
	sin, cos := math.Sincos(radians)
	return complex(float32(cos), float32(sin))
}

// Angle returns the argument of x in radians.
func Angle(x complex64) float64 { return math.Atan2(float64(imag(x)), float64(real(x))) }

// Conj returns the complex conjugate of x.
func Conj(x complex64) complex64 { return complex(real(x), -imag(x)) }

// Power returns the squared magnitude of x.
func Power(x complex64) float32 { return real(x)*real(x) + imag(x)*imag(x) }

// Scale returns x times a real gain.
func Scale(x complex64, gain float32) complex64 { return complex(real(x)*gain, imag(x)*gain) }

// Mul returns a times b. Go's own product of complex64 goes through float64,
// which is slower.
func Mul(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

// MulConj returns a times the conjugate of b.
func MulConj(a, b complex64) complex64 { return Mul(a, Conj(b)) }

// Mean returns the mean of x, which is not empty.
func Mean(x []float64) float64 { return floats.Sum(x) / float64(len(x)) }

// MeanPower returns the mean squared magnitude of x, or 0 if x is empty.
func MeanPower(x []complex64) float64 {
	if len(x) == 0 {
		return 0
	}
	return vec.Energy(vec.Floats(x)) / float64(len(x))
}

// Normalise scales x to unit mean power, and returns the power it had. Silence
// stays as it is.
func Normalise(x []complex64) float64 {
	power := MeanPower(x)
	if power == 0 {
		return 0
	}
	gain := 1 / math.Sqrt(power)
	if parts := vec.Floats(x); gain < maxMagnitude && gain > 1/maxMagnitude {
		vec.Plane(parts, parts, parts, float32(gain), 0, 0)
		return power
	}
	// So extreme a gain may not fit a float32.
	for i, v := range x {
		x[i] = complex(float32(float64(real(v))*gain), float32(float64(imag(v))*gain))
	}
	return power
}

// maxMagnitude leaves filters room to sum samples without overflow.
const maxMagnitude = 1e30

// Sanitise replaces with zero every sample that is not a number or is absurdly
// large, so that it cannot poison a filter.
func Sanitise(x []complex64) {
	for i, v := range x {
		re, im := real(v), imag(v)
		// NaN fails every comparison.
		if !(re > -maxMagnitude && re < maxMagnitude && im > -maxMagnitude && im < maxMagnitude) {
			x[i] = 0
		}
	}
}

// Resize returns buffer with length n, reusing its memory where it can. The
// contents are unspecified.
func Resize[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

// Zigzag returns term i of 0, -1, 1, -2, 2, ...: the order of a search outwards.
func Zigzag(i int) int { return (i + 1) / 2 * (1 - 2*(i%2)) }

// PeakOffset returns where the parabola through three equally spaced values
// peaks, in steps from the middle one, held to ±1/2.
func PeakOffset(left, middle, right float64) float64 {
	curvature := 2*middle - left - right
	if !(curvature > 0) {
		return 0
	}
	return min(max((right-left)/(2*curvature), -0.5), 0.5)
}
