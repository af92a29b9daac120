package vec

import (
	"math"
	"math/rand/v2"
	"testing"
)

func randomComplex(rng *rand.Rand, n int) []complex64 {
	x := make([]complex64, n)
	for i := range x {
		x[i] = complex(float32(rng.NormFloat64()), float32(rng.NormFloat64()))
	}
	return x
}

func TestFastLoopsMatchPortableTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := range 150 {
		ca, cb := randomComplex(rng, 2*n+40), randomComplex(rng, 2*n+40)
		a, b := Floats(ca), Floats(cb)
		wide, positive := make([]float32, n), make([]float32, n)
		for i := range n {
			wide[i] = 40 * a[i]
			positive[i] = float32(math.Exp(15 * float64(a[i])))
		}
		// check gives each twin an output with a guard element after it.
		check := func(name string, tolerance float64, fast, portable func(dst []float32)) {
			got, want := make([]float32, n+1), make([]float32, n+1)
			fast(got[:n])
			portable(want[:n])
			for i := range got {
				if !(math.Abs(float64(got[i]-want[i])) <= tolerance*(1+math.Abs(float64(want[i])))) {
					t.Fatalf("%s, length %d, element %d: got %g, want %g", name, n, i, got[i], want[i])
				}
			}
		}
		check("Mul", 0, func(d []float32) { Mul(d, a, b) }, func(d []float32) { mulGo(d, a, b) })
		check("Max", 0, func(d []float32) { Max(d, a, b) }, func(d []float32) { maxGo(d, a, b) })
		check("AddScaled", 1e-6,
			func(d []float32) { AddScaled(d, a, b, 3) }, func(d []float32) { addScaledGo(d, a, b, 3) })
		check("Plane", 2e-6,
			func(d []float32) { Plane(d, a, b, 2, -3, 1) }, func(d []float32) { planeGo(d, a, b, 2, -3, 1) })
		check("Exp", 2e-5, func(d []float32) { Exp(d, wide, -3) }, func(d []float32) { expGo(d, wide, -3) })
		check("Log", 3e-6, func(d []float32) { Log(d, positive) }, func(d []float32) { logGo(d, positive) })
		check("Correlate", 1e-5,
			func(d []float32) { Correlate(d, a, b[:13], 3) }, func(d []float32) { correlateGo(d, a, b[:13], 3) })

		got, want := make([]complex64, n+2), make([]complex64, n+2)
		MulComplex(got[:n], ca, cb, 1+2i)
		mulComplexGo(want[:n], ca, cb, 1+2i)
		taps := PairTaps(b[:n])
		got[n+1], want[n+1] = DotReal(ca, taps), dotRealGo(ca, taps)
		got, want = append(got, DotConj(ca[:n], cb)), append(want, dotConjGo(ca[:n], cb))
		for i, g := range Floats(got) {
			if w := Floats(want)[i]; !(math.Abs(float64(g-w)) <= 1e-4) {
				t.Fatalf("complex loops, length %d, part %d: got %g, want %g", n, i, g, w)
			}
		}
	}
}

func BenchmarkCorrelate(b *testing.B) {
	x := Floats(randomComplex(rand.New(rand.NewPCG(1, 2)), 4000))
	dst := make([]float32, 6400)
	for b.Loop() {
		Correlate(dst, x, x[:257], 2)
	}
}
