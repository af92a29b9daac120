package dsp

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func TestFFTEqualsGonums(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for size := 1; size <= 1<<14; size *= 2 {
		x, want := make([]complex64, size), make([]complex128, size)
		for i := range x {
			x[i] = complex(float32(random.NormFloat64()), float32(random.NormFloat64()))
			want[i] = complex128(x[i])
		}
		fourier.NewCmplxFFT(size).Coefficients(want, want)
		got, fft := slices.Clone(x), NewFFT(size)
		fft.Forward(got)
		for k := range got {
			if !(cmplx.Abs(complex128(got[k])-want[k]) < 2e-6*math.Sqrt(float64(size))) {
				t.Fatalf("bin %d of %d is %v, want %v", k, size, got[k], want[k])
			}
		}
		fft.Inverse(got)
		for i := range got {
			if !(Power(Scale(got[i], 1/float32(size))-x[i]) < 1e-10) {
				t.Fatalf("sample %d of %d came back as %v from %v", i, size, got[i], x[i])
			}
		}
	}
}

func TestPeriodogramKeepsPowerAtAnyLevel(t *testing.T) {
	for _, size := range []int{256, 300} {
		for _, level := range []float64{1e-20, 1, 1e20} {
			x := make([]complex64, size)
			for i := range x {
				x[i] = Scale(Phasor(float64(i)), float32(level))
			}
			var sum float64
			for _, power := range NewPeriodogram(size).Welch(x) {
				sum += power
			}
			if !(math.Abs(sum/(level*level)-1) < 1e-4) {
				t.Errorf("%d bins at level %g add up to %g", size, level, sum)
			}
		}
	}
}

func BenchmarkFFT(b *testing.B) {
	for _, size := range []int{512, 1024, 65536} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			fft, x := NewFFT(size), make([]complex64, size)
			for b.Loop() {
				fft.Forward(x)
			}
		})
	}
}
