package dsp

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// NextPowerOfTwo returns the least power of two that is at least n.
func NextPowerOfTwo(n int) int { return 1 << bits.Len(uint(max(n, 1)-1)) }

// Periodogram measures the power spectrum of blocks of one size through a Hann
// window. Averaging its results over overlapping blocks is Welch's method.
type Periodogram struct {
	window []float32 // each value twice, for both parts of a sample
	work   []complex64
	// transform works in place. It is much faster for a power of two.
	transform func([]complex64)
}

// NewPeriodogram returns a periodogram of size bins, an even number.
func NewPeriodogram(size int) *Periodogram {
	p := &Periodogram{window: make([]float32, 2*size), work: make([]complex64, size), transform: anyTransform(size)}
	// With this gain the bins add up to the mean power of the block.
	gain := math.Sqrt(8.0/3) / float64(size)
	for i := range size {
		w := float32(gain * (0.5 - 0.5*math.Cos(2*math.Pi*float64(i)/float64(size))))
		p.window[2*i], p.window[2*i+1] = w, w
	}
	return p
}

// anyTransform returns a forward Fourier transform of any size.
func anyTransform(size int) func([]complex64) {
	if size == NextPowerOfTwo(size) {
		return NewFFT(size).Forward
	}
	fft, wide := fourier.NewCmplxFFT(size), make([]complex128, size)
	return func(x []complex64) {
		for i, v := range x {
			wide[i] = complex128(v)
		}
		for i, v := range fft.Coefficients(wide, wide) {
			x[i] = complex64(v)
		}
	}
}

// Size returns the number of bins, which is also the block length.
func (p *Periodogram) Size() int { return len(p.work) }

// Add adds the power in each bin of one block to sum. Frequency rises with the
// index, and 0 Hz is at Size()/2.
func (p *Periodogram) Add(sum []float64, block []complex64) {
	vec.Mul(vec.Floats(p.work), vec.Floats(block), p.window)
	p.transform(p.work)
	half := len(p.work) / 2
	addPowers(sum[half:], p.work[:half])
	addPowers(sum, p.work[half:])
}

func addPowers(sum []float64, bins []complex64) {
	sum = sum[:len(bins)]
	for i, v := range bins {
		// The squares of very small or large samples do not fit a float32.
		re, im := float64(real(v)), float64(imag(v))
		sum[i] += re*re + im*im
	}
}

// Welch returns the mean spectrum of x over half-overlapping blocks, laid out as
// by Add. It is all zeros if x is shorter than one block.
func (p *Periodogram) Welch(x []complex64) []float64 {
	size := p.Size()
	sum := make([]float64, size)
	var blocks float64
	for ; len(x) >= size; x = x[size/2:] {
		p.Add(sum, x)
		blocks++
	}
	for i := range sum {
		sum[i] /= max(blocks, 1)
	}
	return sum
}
