package dsp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func tone(rateHz, freqHz float64, n int) []complex64 {
	x := make([]complex64, n)
	for i := range x {
		x[i] = Phasor(2 * math.Pi * freqHz * float64(i) / rateHz)
	}
	return x
}

func errorDB(got, want []complex64) float64 {
	diff := make([]complex64, len(want))
	for i := range want {
		diff[i] = got[i] - want[i]
	}
	return DB(MeanPower(diff))
}

func TestResamplerKeepsTonesAndRejectsAliases(t *testing.T) {
	for _, c := range []struct{ inHz, outHz float64 }{{48000, 8000}, {8000, 44100}, {2.4e6, 8000}, {8000, 8001.6}} {
		r, err := NewResampler(c.inHz, c.outHz, 3000)
		if err != nil {
			t.Fatal(err)
		}
		n := int(c.outHz / 10)
		got := r.Flush(r.Process(nil, tone(c.inHz, -2900, int(c.inHz/10))))
		if len(got) < n || len(got) > n+1 {
			t.Fatalf("%v: %d outputs, want %d", c, len(got), n)
		}
		if e := errorDB(got[n/4:], tone(c.outHz, -2900, n)[n/4:n/2]); e > -58 {
			t.Errorf("%v: error %.1f dB", c, e)
		}
		if c.inHz > 2*c.outHz {
			alias := r.Process(nil, tone(c.inHz, c.outHz-2900, int(c.inHz/10)))
			if level := DB(MeanPower(alias[n/4:])); level > -66 {
				t.Errorf("%v: alias at %.1f dB", c, level)
			}
		}
	}
}

// With this step some times fall a rounding error short of a whole sample.
func TestResamplerReadsNoFurtherThanItsInput(t *testing.T) {
	r := NewKernelResampler(LowPass(100, 20, 80), 100.0/250000)
	var got []complex64
	for range 30 {
		got = r.Process(got, []complex64{1})
	}
	if last := got[len(got)-1]; Power(last-1) > 1e-6 {
		t.Errorf("a constant came out as %v", last)
	}
}

func TestResamplerRefusesImpossibleBands(t *testing.T) {
	for _, c := range [][3]float64{
		{0, 8000, 100}, {8000, math.NaN(), 100}, {math.Inf(1), 8000, 100}, {48000, 8000, 4000},
	} {
		if _, err := NewResampler(c[0], c[1], c[2]); err == nil {
			t.Errorf("%v was accepted", c)
		}
	}
}

func TestStreamsIgnoreBlockCuts(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	x := tone(48000, 1234, 9000)
	for name, build := range map[string]func() func(dst, in []complex64) []complex64{
		"resampler": func() func(dst, in []complex64) []complex64 {
			return NewKernelResampler(LowPass(48000, 2000, 5000), 5.4321).Process
		},
		"FIR": func() func(dst, in []complex64) []complex64 {
			return NewFIR(LowPass(48000, 2000, 5000).Taps()).Process
		},
		"mixer": func() func(dst, in []complex64) []complex64 {
			m := NewMixer(48000, -777.7)
			return func(dst, in []complex64) []complex64 {
				dst = append(dst, in...)
				m.Mix(dst[len(dst)-len(in):], in)
				return dst
			}
		},
	} {
		want, process := build()(nil, x), build()
		var got []complex64
		for rest := x; len(rest) > 0; {
			n := min(len(rest), rng.IntN(300))
			got, rest = process(got, rest[:n]), rest[n:]
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s depends on how its input is cut", name)
		}
	}
}

func TestMixerRetunesWithoutAJump(t *testing.T) {
	x := tone(8000, 0, 2000)
	m := NewMixer(8000, 100)
	m.Mix(x[:1000], x[:1000])
	m.Retune(8000, 300) // After 12.5 cycles, so at phase π.
	m.Mix(x[1000:], x[1000:])
	want := tone(8000, 100, 1000)
	for _, v := range tone(8000, 300, 1000) {
		want = append(want, -v)
	}
	if e := errorDB(x, want); e > -110 {
		t.Errorf("error %.1f dB", e)
	}
}

func TestRootRaisedCosineSquaredIsNyquist(t *testing.T) {
	for _, rollOff := range []float64{0.05, 0.25, 0.35} {
		taps := RootRaisedCosine(rollOff, 4, 64).Taps()
		var interference float64
		for lag := 0; lag < len(taps); lag += 4 {
			var sum float64
			for i, tap := range taps[lag:] {
				sum += float64(tap*taps[i]) / 4
			}
			if lag == 0 {
				sum--
			}
			interference += 2 * sum * sum
		}
		if DB(interference) > -55 {
			t.Errorf("roll-off %g: interference %.1f dB", rollOff, DB(interference))
		}
	}
}

func TestPeriodogramPlacesAndWeighsATone(t *testing.T) {
	spectrum := NewPeriodogram(256).Welch(tone(256, -40, 1024))
	var total float64
	for _, p := range spectrum {
		total += p
	}
	if peak := slices.Index(spectrum, slices.Max(spectrum)); peak != 128-40 || math.Abs(total-1) > 1e-4 {
		t.Errorf("peak in bin %d, total power %g", peak, total)
	}
}

func TestHistoryPadsAndCleans(t *testing.T) {
	var h History
	h.Append([]complex64{1, complex(float32(math.NaN()), 0), 3, complex(0, float32(math.Inf(1))), 5, 6})
	got := make([]complex64, 9)
	h.Read(got, -2)
	if want := []complex64{0, 0, 1, 0, 3, 0, 5, 6, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	h.Forget(4)
	h.Read(got[:3], 4)
	if want := []complex64{5, 6, 0}; !slices.Equal(got[:3], want) || h.End() != 6 {
		t.Errorf("after Forget: got %v, want %v", got[:3], want)
	}
}

func TestCholeskySolves(t *testing.T) {
	matrix := [][]complex128{{4, 1 - 2i, 1i}, {1 + 2i, 6, 2}, {-1i, 2, 5}}
	want, b := []complex128{1, -2i, 3 + 1i}, make([]complex128, 3)
	for i, row := range matrix {
		for j, v := range row {
			b[i] += v * want[j]
		}
	}
	var c Cholesky
	if !c.Factor(3, func(i, j int) complex128 { return matrix[i][j] }) {
		t.Fatal("a positive definite matrix was refused")
	}
	c.Solve(b)
	if Power(complex64(b[0]-want[0]))+Power(complex64(b[1]-want[1]))+Power(complex64(b[2]-want[2])) > 1e-20 {
		t.Errorf("got %v, want %v", b, want)
	}
	if c.Factor(2, func(int, int) complex128 { return 1 }) {
		t.Error("a singular matrix was accepted")
	}
}
