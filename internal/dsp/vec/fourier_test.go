package vec

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestFourierLoopsEqualTheirTwins(t *testing.T) {
	const size = 256
	source := rand.New(rand.NewPCG(3, 4))
	x, twiddles := make([]complex64, size), make([]complex64, size)
	for i := range x {
		x[i], twiddles[i] = complex(source.Float32(), -source.Float32()), complex(source.Float32(), source.Float32())
	}
	for stride := 1; stride < size; stride *= 4 {
		got, want := make([]complex64, size), make([]complex64, size)
		Radix4(got, x, twiddles, stride)
		radix4Go(want, x, twiddles, stride)
		for i := range got {
			if !(cmplx.Abs(complex128(got[i]-want[i])) < 1e-5) {
				t.Fatalf("stride %d: value %d is %v, want %v", stride, i, got[i], want[i])
			}
		}
	}
	for n := 1; n < 40; n++ {
		for at := range n {
			y := append([]complex64{}, x[:n]...)
			y[at] = 3 - 4i
			if got := MaxPower(y); math.Abs(float64(got)-25) > 1e-5 {
				t.Fatalf("MaxPower is %v with 25 at %d of %d", got, at, n)
			}
		}
	}
}
