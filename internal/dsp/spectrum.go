package dsp

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// NextPowerOfTwo returns the least power of two that is at least n.
func NextPowerOfTwo(n int) int { return 1 << bits.Len(uint(max(n, 1)-1)) }

// Periodogram measures the power spectrum of blocks of one size through a Hann
// window. Averaging its results over overlapping blocks is Welch's method.
type Periodogram struct {
	fft    *fourier.CmplxFFT
	window []float64
	work   []complex128
}

// NewPeriodogram returns a periodogram of size bins, an even number.
func NewPeriodogram(size int) *Periodogram {
	p := &Periodogram{fft: fourier.NewCmplxFFT(size), window: make([]float64, size), work: make([]complex128, size)}
	// With this gain the bins add up to the mean power of the block.
	gain := math.Sqrt(8.0/3) / float64(size)
	for i := range p.window {
		p.window[i] = gain * (0.5 - 0.5*math.Cos(2*math.Pi*float64(i)/float64(size)))
	}
	return p
}

// Size returns the number of bins, which is also the block length.
func (p *Periodogram) Size() int { return len(p.window) }

// Add adds the power in each bin of one block to sum. Frequency rises with the
// index, and 0 Hz is at Size()/2.
func (p *Periodogram) Add(sum []float64, block []complex64) {
	for i, w := range p.window {
		p.work[i] = complex(w*float64(real(block[i])), w*float64(imag(block[i])))
	}
	p.fft.Coefficients(p.work, p.work)
	half := len(p.work) / 2
	for i, v := range p.work[:half] {
		w := p.work[half+i]
		sum[half+i] += real(v)*real(v) + imag(v)*imag(v)
		sum[i] += real(w)*real(w) + imag(w)*imag(w)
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
