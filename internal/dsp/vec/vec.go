// Package vec holds the arithmetic inner loops of the modem. Each kernel has a
// portable form, and forms in AVX2 and NEON that one test holds equal to it, to
// rounding error. An architecture's file of forms chooses for each kernel alone.
// The build tag purego selects the portable forms everywhere.
//
// An element's result never depends on its place in the slice, so streaming
// callers give the same output however their input is cut. Inputs must be at
// least as long as the output; element-wise functions may work in place.
package vec

//go:generate go run ./neongen

import "unsafe"

// Floats views complex samples as interleaved real and imaginary parts.
func Floats(x []complex64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(x))), 2*len(x))
}

// PairedTaps are real filter taps laid out for DotReal: each stands twice, and
// zeros pad them to a multiple of TapMultiple.
type PairedTaps []float32

// TapMultiple divides the number of taps in every PairedTaps.
const TapMultiple = 4

// PairTaps lays taps out for DotReal.
func PairTaps(taps []float32) PairedTaps {
	paired := make(PairedTaps, 2*roundUp(len(taps), TapMultiple))
	for i, tap := range taps {
		paired[2*i], paired[2*i+1] = tap, tap
	}
	return paired
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// Arguments of Exp are held to this range, so that results stay normal numbers.
const (
	expMin = -80
	expMax = 80
)
