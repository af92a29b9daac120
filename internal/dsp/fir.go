package dsp

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp/vec"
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

// FastFilter is Filter for a hundred taps or more, by fast convolution (overlap-save). Its rounding
// error is 130 dB under the whole block, and not under the samples near each output.
type FastFilter struct {
	taps           int
	fft            *FFT
	response, work []complex64
}

// NewFastFilter returns a filter that is cheapest for blocks of just under size samples, which is
// a power of two and more than the number of taps.
func NewFastFilter(taps []float32, size int) *FastFilter {
	f := &FastFilter{taps: len(taps), fft: NewFFT(size), response: make([]complex64, size)}
	for i, tap := range taps {
		f.response[i] = complex(tap/float32(size), 0)
	}
	f.fft.Forward(f.response)
	return f
}

// Filter is like the function of that name.
func (f *FastFilter) Filter(dst, x []complex64) []complex64 {
	dst, f.work = Resize(dst, max(0, len(x)-f.taps+1)), Resize(f.work, len(f.response))
	for done := 0; done < len(dst); {
		clear(f.work[copy(f.work, x[done:]):])
		f.fft.Forward(f.work)
		done += f.FilterSpectrum(dst[done:], f.work)
	}
	return dst
}

// FilterSpectrum filters one block whose transform, of the filter's size, is at hand. It returns how many
// outputs it has put in dst.
func (f *FastFilter) FilterSpectrum(dst, spectrum []complex64) int {
	f.work = Resize(f.work, len(f.response))
	vec.MulConj(f.work, spectrum, f.response)
	f.fft.Inverse(f.work)
	return copy(dst, f.work[:len(f.work)-f.taps+1])
}

// ComplexFilter correlates blocks with complex taps. The zero value is ready.
type ComplexFilter struct {
	re, im    []float32
	out, part []complex64
}

// Filter is like the function of that name. The next call overwrites its result.
func (f *ComplexFilter) Filter(x []complex64, taps []complex128) []complex64 {
	f.re, f.im = f.re[:0], f.im[:0]
	for _, tap := range taps {
		f.re, f.im = append(f.re, float32(real(tap))), append(f.im, float32(imag(tap)))
	}
	f.out, f.part = Filter(f.out, x, f.re), Filter(f.part, x, f.im)
	for i, v := range f.part {
		f.out[i] += complex(-imag(v), real(v))
	}
	return f.out
}
