package downconv_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/qo100/downconv"
)

// A chirp's phase is known in closed form. What is left of it must stand still, in blocks of any lengths.
func TestARampTakesOutAChirpHoweverItIsCut(t *testing.T) {
	const rateHz, startHz, seconds = 48000, 300, 4
	random := rand.New(rand.NewPCG(1, 2))
	for _, slopeHzPerS := range []float64{0, -160, 900} {
		hzAt := func(sample int) float64 { return startHz + slopeHzPerS*float64(sample)/rateHz }
		chirp := make([]complex64, seconds*rateHz)
		for i := range chirp {
			chirp[i] = complex64(cmplx.Rect(1, 2*math.Pi*(startHz+hzAt(i))/2*float64(i)/rateHz))
		}
		for _, longest := range []int{7, 2000, len(chirp)} {
			ramp, left := downconv.NewRamp(rateHz), make([]complex64, len(chirp))
			for from := 0; from < len(chirp); {
				to := min(from+random.IntN(longest+1), len(chirp))
				ramp.Mix(left[from:to], chirp[from:to], hzAt(from), hzAt(to))
				from = to
			}
			var worst float64
			for _, x := range left {
				worst = max(worst, cmplx.Abs(complex128(x)-1))
			}
			if worst > 1e-3 {
				t.Errorf("at %g Hz/s, in blocks of up to %d, it strays by %.2g", slopeHzPerS, longest, worst)
			}
		}
	}
}
