package dsp

import (
	"math"
	"math/rand/v2"
	"testing"
)

func gaussianBlock(n int) []complex64 {
	random, x := rand.New(rand.NewPCG(5, 6)), make([]complex64, n)
	for i := range x {
		x[i] = complex(float32(random.NormFloat64()), float32(random.NormFloat64()))
	}
	return x
}

func TestFastFilterMatchesTheDirectOneAtAnyLength(t *testing.T) {
	taps := []float32{1, -2, 3, 0.5, 0, 0.25, -1}
	fast := NewFastFilter(taps, 64)
	for n := range 200 {
		x := gaussianBlock(n)
		got, want := fast.Filter(nil, x), Filter(nil, x, taps)
		if len(got) != len(want) {
			t.Fatalf("%d samples give %d, want %d", n, len(got), len(want))
		}
		for i := range want {
			if Power(got[i]-want[i]) > 1e-9 {
				t.Fatalf("output %d of %d is %g, want %g", i, len(want), got[i], want[i])
			}
		}
	}
}

func TestReadingInBatchesIsReadingOneByOne(t *testing.T) {
	const start, step = 40.3, 1.75
	p, x, got := NewInterpolator(LowPass(8000, 1350, 3790)), gaussianBlock(400), make([]complex64, 150)
	p.Read(got, x, start, step)
	for i, v := range got {
		if want := p.At(x, start+float64(i)*step); v != want {
			t.Fatalf("output %d is %g, want %g", i, v, want)
		}
	}
}

func TestOnlyTheSameLowPassSharesItsTable(t *testing.T) {
	first := NewInterpolator(LowPass(8000, 1000, 3000))
	if NewInterpolator(LowPass(8000, 1000, 3000)) != first || NewInterpolator(LowPass(8000, 1000, 3001)) == first {
		t.Error("a table was made twice, or served another design")
	}
}

func TestAMixerThatStartsLateJoinsOneThatRan(t *testing.T) {
	x := gaussianBlock(1000)
	whole, late := make([]complex64, len(x)), make([]complex64, 300)
	m := NewMixer(8000, -1234.5)
	m.Mix(whole, x)
	m.ResetAt(8000, -1234.5, 700)
	m.Mix(late, x[700:])
	for i, v := range late {
		if Power(v-whole[700+i]) > 1e-10 {
			t.Fatalf("sample %d is %g, want %g", i, v, whole[700+i])
		}
	}
}

func TestAnyLevelIsNormalised(t *testing.T) {
	for _, level := range []float32{1e-42, 1e-20, 1, 1e20, 1e37} {
		x := gaussianBlock(100)
		for i, v := range x {
			x[i] = Scale(v, level)
		}
		if Normalise(x); !(math.Abs(MeanPower(x)-1) < 1e-5) {
			t.Errorf("a level of %g comes to a power of %g", level, MeanPower(x))
		}
	}
}
