package dsp

import (
	"slices"

	"github.com/qomodem/qomodem/internal/vec"
)

// FIR is a streaming causal filter with real taps.
type FIR struct {
	reversed []float32
	pending  []complex64
}

// NewFIR returns a filter with the given impulse response, which is not empty.
func NewFIR(taps []float32) *FIR {
	reversed := slices.Clone(taps)
	slices.Reverse(reversed)
	return &FIR{reversed: reversed, pending: make([]complex64, len(taps)-1)}
}

// Process appends one output for each input to dst.
func (f *FIR) Process(dst, in []complex64) []complex64 {
	f.pending = append(f.pending, in...)
	start := len(dst)
	dst = slices.Grow(dst, len(in))[:start+len(in)]
	vec.Correlate(vec.Floats(dst[start:]), vec.Floats(f.pending), f.reversed, 2)
	f.pending = f.pending[:copy(f.pending, f.pending[len(in):])]
	return dst
}

// Filter correlates a block with real taps, which for even taps is filtering.
// It returns the len(x)-len(taps)+1 outputs that need nothing outside x, in the
// memory of dst.
func Filter(dst, x []complex64, taps []float32) []complex64 {
	dst = Resize(dst, max(0, len(x)-len(taps)+1))
	vec.Correlate(vec.Floats(dst), vec.Floats(x), taps, 2)
	return dst
}
