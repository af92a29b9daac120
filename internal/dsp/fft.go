package dsp

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// FFT is a single-precision Fourier transform of one size, by Stockham's
// self-sorting algorithm in radix 4 (C. Van Loan, "Computational Frameworks for
// the Fast Fourier Transform", 1992). It is not safe for concurrent use.
type FFT struct {
	twiddles [][]complex64 // for each pass
	work     []complex64
}

// NewFFT returns a transform of size points. It panics unless that is a power of two.
func NewFFT(size int) *FFT {
	if size != NextPowerOfTwo(size) {
		panic("dsp: the size of an FFT must be a power of two")
	}
	f := &FFT{work: make([]complex64, size)}
	for n := size; n >= 4; n /= 4 {
		f.twiddles = append(f.twiddles, passTwiddles[bits.TrailingZeros(uint(n))]())
	}
	return f
}

// passTwiddles holds the factors of a pass over 2^i points, which all transforms share.
var passTwiddles = func() (table [bits.UintSize - 1]func() []complex64) {
	for i := range table {
		table[i] = sync.OnceValue(func() []complex64 {
			n := 1 << i
			pass := make([]complex64, 0, 3*n/4)
			for k := 1; k <= 3; k++ {
				for p := range n / 4 {
					pass = append(pass, Phasor(-2*math.Pi*float64(k*p)/float64(n)))
				}
			}
			return pass
		})
	}
	return table
}()

// Forward replaces x, which has the transform's size, with its unscaled spectrum.
// 0 Hz is at index 0.
func (f *FFT) Forward(x []complex64) {
	from, to, stride := x[:len(f.work)], f.work, 1
	for _, pass := range f.twiddles {
		vec.Radix4(to, from, pass, stride)
		from, to, stride = to, from, 4*stride
	}
	if stride < len(from) { // An odd power of two ends with a pass in radix 2.
		low, high := vec.Floats(from[:stride]), vec.Floats(from[stride:])
		vec.AddScaled(vec.Floats(to[:stride]), low, high, 1)
		vec.AddScaled(vec.Floats(to[stride:]), low, high, -1)
		from = to
	}
	if &from[0] != &x[0] {
		copy(x, from)
	}
}

// Inverse undoes Forward, but for a gain of the transform's size.
func (f *FFT) Inverse(x []complex64) {
	f.Forward(x)
	slices.Reverse(x[1:len(f.work)])
}
