package vec

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestBatchesMatchTheirDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n := range 70 {
		a, b := randomComplex(rng, 5*n+40), randomComplex(rng, 5*n+40)
		// check gives the batch an output with a guard element after it.
		check := func(name string, count int, tolerance float64, batch func([]complex64), want func(int) complex64) {
			got := slices.Clone(b[:count+1])
			batch(got[:count])
			for i, g := range got[:count] {
				if !(cmplx.Abs(complex128(g-want(i))) <= tolerance) || got[count] != b[count] {
					t.Fatalf("%s, size %d, element %d: got %g, want %g", name, n, i, g, want(i))
				}
			}
		}
		check("MulConj", n, 1e-5, func(d []complex64) { MulConj(d, a, b) },
			func(i int) complex64 { return a[i] * complex(real(b[i]), -imag(b[i])) })
		check("AddTurned", n, 1e-5, func(d []complex64) { AddTurned(d, a, 2-1i) },
			func(i int) complex64 { return b[i] + a[i]*(2-1i) })
		check("DotConjBlocks", 5, 1e-4, func(d []complex64) { DotConjBlocks(d, a, b, n) },
			func(i int) complex64 { return dotConjGo(a[i*n:][:n], b[i*n:]) })
		bank, width := PairTaps(Floats(b)), 2*roundUp(n, TapMultiple)
		places := []Place{{7, 0}, {0, 16}, {30, 8}}
		check("DotRealEach", len(places), 0, func(d []complex64) { DotRealEach(d, a, bank, width, places) },
			func(i int) complex64 { return DotReal(a[places[i].Sample:], bank[places[i].Tap:][:width]) })

		sizes, want := make([]float32, n+1), 0.0
		SquaredSizes(sizes[:n], a)
		for i, v := range a[:n] {
			power := math.Pow(cmplx.Abs(complex128(v)), 2)
			if want += power; math.Abs(float64(sizes[i])-power) > 1e-5 || sizes[n] != 0 {
				t.Fatalf("SquaredSizes, size %d, element %d: got %g, want %g", n, i, sizes[i], power)
			}
		}
		total, energy := float64(Total(sizes[:n])), Energy(Floats(a[:n]))
		if math.Abs(total-want) > 1e-4 || math.Abs(energy-want) > 1e-9 {
			t.Fatalf("size %d: Total %g and Energy %g, want %g", n, total, energy, want)
		}

		runs := Runs{Floats(a), Floats(b), Floats(b)[9:], Floats(a)[9:]}
		if got, want := runs.BestGain(n+1), runs.Gain(runs.BestStart(n+1), n+1); math.Abs(float64(got-want)) > 1e-4 {
			t.Fatalf("BestGain, size %d: got %g, want %g", n, got, want)
		}
	}
}
