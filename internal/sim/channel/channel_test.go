package channel

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
)

const testRateHz = 8000

func clean() Config {
	return Config{SampleRateHz: testRateHz, Seed: 1, SignalPower: 1, CN0dB: math.Inf(1)}
}

func mustNew(tb testing.TB, config Config) *Channel {
	tb.Helper()
	c, err := New(config)
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

func pass(t *testing.T, config Config, in []complex64) []complex64 {
	t.Helper()
	c := mustNew(t, config)
	return c.Flush(c.Process(nil, in))
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func constant(n int, level float64) []complex64 {
	return slices.Repeat([]complex64{complex(float32(level), 0)}, n)
}

func sinusoid(seconds int, freqHz float64) []complex64 {
	out := make([]complex64, seconds*testRateHz)
	for i := range out {
		out[i] = complex64(cmplx.Rect(1, 2*math.Pi*freqHz*float64(i)/testRateHz))
	}
	return out
}

// component returns the complex amplitude of one frequency.
func component(samples []complex64, freqHz, rateHz float64) complex128 {
	sum, phasor, turn := 0i, 1+0i, cmplx.Rect(1, -2*math.Pi*freqHz/rateHz)
	for _, x := range samples {
		sum += complex128(x) * phasor
		phasor *= turn
	}
	return sum / complex(float64(len(samples)), 0)
}

func phaseStep(from, to complex64) float64 {
	return cmplx.Phase(complex128(to) * cmplx.Conj(complex128(from)))
}

func meanFreqHz(samples []complex64) float64 {
	sum := 0.0
	for i := 1; i < len(samples); i++ {
		sum += phaseStep(samples[i-1], samples[i])
	}
	return sum / float64(len(samples)-1) * testRateHz / (2 * math.Pi)
}

func TestCleanChannelAppendsItsInput(t *testing.T) {
	in := sinusoid(1, 100)
	if out := mustNew(t, clean()).Process([]complex64{7}, in); out[0] != 7 || !slices.Equal(out[1:], in) {
		t.Error("the samples changed")
	}
}

func TestFrequency(t *testing.T) {
	for name, test := range map[string]struct {
		change        func(*Config)
		firstHz, atHz float64 // in the first second, and in the ninth
	}{
		"offset":     {func(c *Config) { c.OffsetHz = -321.5 }, 678.5, 678.5},
		"drift":      {func(c *Config) { c.DriftHzPerS = 5 }, 1002.5, 1042.5},
		"mirror":     {func(c *Config) { c.Mirror, c.OffsetHz = true, 1500 }, 500, 500},
		"fast clock": {func(c *Config) { c.ClockPPM = 200 }, 1000.2, 1000.2},
		"slow clock": {func(c *Config) { c.ClockPPM = -200 }, 999.8, 999.8},
	} {
		config := clean()
		test.change(&config)
		out := pass(t, config, sinusoid(10, 1000))
		wantNear(t, name+": length", float64(len(out)), 10*testRateHz/(1+config.ClockPPM/1e6), 2)
		wantNear(t, name+": power", dsp.MeanPower(out), 1, 0.002)
		wantNear(t, name+": first frequency", meanFreqHz(out[200:testRateHz-200]), test.firstHz, 0.005)
		wantNear(t, name+": later frequency", meanFreqHz(out[8*testRateHz:9*testRateHz]), test.atHz, 0.005)
	}
}

func TestQO100Wanders(t *testing.T) {
	const seconds, piece = 200, testRateHz / 20
	config := QO100(testRateHz, 1, math.Inf(1), 5)
	config.LinewidthHz = 0
	var freqSquares, levelSquares, pieces float64
	for part := range slices.Chunk(pass(t, config, constant(seconds*testRateHz, 1)), piece) {
		freqSquares += math.Pow(meanFreqHz(part)-config.OffsetHz, 2)
		levelSquares += math.Pow(10*math.Log10(dsp.MeanPower(part)), 2)
		pieces++
	}
	wantNear(t, "RMS frequency wander", math.Sqrt(freqSquares/pieces), 0.25, 0.025)
	wantNear(t, "RMS level wander", math.Sqrt(levelSquares/pieces), 0.15, 0.015)
}

// A Wiener phase gains a variance of 2π times its linewidth each second, over any lag and from any start.
func TestPhaseNoiseIsARandomWalk(t *testing.T) {
	for _, rateHz := range []float64{400, testRateHz, 44100} {
		config := clean()
		config.SampleRateHz, config.LinewidthHz = rateHz, 0.7
		out := pass(t, config, constant(1<<19, 1))
		wantNear(t, "power", dsp.MeanPower(out), 1, 1e-4)
		phase := make([]float64, len(out))
		for i := 1; i < len(out); i++ {
			phase[i] = phase[i-1] + phaseStep(out[i-1], out[i])
		}
		check := func(first, lag, stride int) {
			var squares, count float64
			for i := first; i+lag < len(phase); i += stride {
				step := phase[i+lag] - phase[i]
				squares += step * step
				count++
			}
			want := 2 * math.Pi * config.LinewidthHz * float64(lag) / rateHz
			what := fmt.Sprintf("at %g S/s, the variance over %d samples from sample %d", rateHz, lag, first)
			wantNear(t, what, squares/count, want, 4*want*math.Sqrt(2/count)) // four standard deviations
		}
		for _, lag := range []int{1, 2, 3, 7, 16, 50, 320, 1000} {
			check(0, lag, lag)
		}
		span := newPath(&config).spanSamples
		for first := range span {
			check(first, 1, span)
		}
	}
}

// The line is a Lorentzian, whose skirts fall by only 6 dB an octave. Those are what no receiver can follow.
func TestPhaseNoiseHasLorentzianSkirts(t *testing.T) {
	const piece = 400
	config := clean()
	config.LinewidthHz = 0.7
	out := pass(t, config, constant(1000*piece, 1))
	for i := range out { // Hann's window keeps the carrier out of the skirts.
		out[i] = dsp.Scale(out[i], float32(math.Sqrt(2.0/3)*(1-math.Cos(2*math.Pi*float64(i)/piece))))
	}
	for _, hz := range []float64{100, 300, -500, 1000} {
		var density float64
		for part := range slices.Chunk(out, piece) {
			density += math.Pow(cmplx.Abs(component(part, hz, testRateHz)), 2) * piece / testRateHz / 1000
		}
		wantNear(t, fmt.Sprint("dBc/Hz at ", hz), dsp.DB(density), dsp.DB(config.LinewidthHz/(2*math.Pi*hz*hz)), 0.7)
	}
}

func TestRealOutputKeepsPowerAndSideband(t *testing.T) {
	config := clean()
	config.Real, config.OffsetHz = true, 1500
	out := pass(t, config, sinusoid(1, 400))
	if slices.ContainsFunc(out, func(x complex64) bool { return imag(x) != 0 }) {
		t.Error("the audio has an imaginary part")
	}
	wantNear(t, "power", dsp.MeanPower(out), 1, 1e-4)
	wantNear(t, "upper sideband", cmplx.Abs(component(out, 1900, testRateHz)), math.Sqrt(0.5), 1e-4)
}

func TestCarriersAndGain(t *testing.T) {
	config := clean()
	config.SignalPower, config.OffsetHz, config.GainDB = 4, 100, 20
	config.Carriers = []Carrier{{OffsetHz: 1900}, {OffsetHz: -500, LevelDB: -20}}
	out := pass(t, config, constant(testRateHz, 2))
	for freqHz, want := range map[float64]float64{100: 20, 2000: 20, -400: 2, 1900: 0} {
		wantNear(t, "amplitude", cmplx.Abs(component(out, freqHz, testRateHz)), want, 1e-3)
	}
}

func TestGaps(t *testing.T) {
	config := clean()
	config.SampleRateHz = 10
	config.Gaps = []Gap{{StartSeconds: 0.6, Seconds: 0.2, Zeroed: true}, {StartSeconds: 0.1, Seconds: 0.3}}
	got := pass(t, config, []complex64{1, 2, 3, 4, 5, 6, 7, 8, 9})
	if want := []complex64{1, 5, 6, 0, 0, 9}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func everything(isReal bool) Config {
	config := QO100(testRateHz, 1, 50, 9)
	config.Real, config.Mirror = isReal, true
	config.OffsetHz, config.DriftHzPerS, config.ClockPPM, config.GainDB = 1500, 3, 150, -6
	config.Carriers = []Carrier{{OffsetHz: 1900}}
	config.Gaps = []Gap{{StartSeconds: 0.2, Seconds: 0.1}, {StartSeconds: 0.25, Seconds: 0.2, Zeroed: true}}
	return config
}

func TestOutputDependsOnSeedButNotOnBlocks(t *testing.T) {
	in := sinusoid(1, 440)
	random := rand.New(rand.NewPCG(1, 2))
	for _, isReal := range []bool{false, true} {
		config := everything(isReal)
		want := pass(t, config, in)
		for _, longest := range []int{1, 7, 100, 3000} {
			c := mustNew(t, config)
			var got []complex64
			for rest := in; len(rest) > 0; {
				n := min(len(rest), random.IntN(longest+1))
				got, rest = c.Process(got, rest[:n]), rest[n:]
			}
			if !slices.Equal(c.Flush(got), want) {
				t.Errorf("real %v: blocks of up to %d samples change the output", isReal, longest)
			}
		}
		config.Seed++
		if slices.Equal(pass(t, config, in), want) {
			t.Error("another seed gives the same output")
		}
	}
}

func TestBadConfigNamesTheCause(t *testing.T) {
	for cause, change := range map[string]func(*Config){
		"sample rate must": func(c *Config) { c.SampleRateHz = 0 },
		"signal power":     func(c *Config) { c.SignalPower = 0 },
		"C/N0":             func(c *Config) { c.CN0dB = math.NaN() },
		"offset":           func(c *Config) { c.OffsetHz = 4001 },
		"clock":            func(c *Config) { c.ClockPPM = -1e6 },
		"drift":            func(c *Config) { c.DriftHzPerS = math.Inf(1) },
		"wander":           func(c *Config) { c.WanderHz = -1 },
		"carrier at":       func(c *Config) { c.Carriers = []Carrier{{OffsetHz: 5000}} },
		"carrier's level":  func(c *Config) { c.Carriers = []Carrier{{LevelDB: math.NaN()}} },
		"gap":              func(c *Config) { c.Gaps = []Gap{{Seconds: -1}} },
	} {
		config := clean()
		change(&config)
		if _, err := New(config); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}

func BenchmarkQO100(b *testing.B) {
	c, in := mustNew(b, QO100(testRateHz, 1, 50, 1)), sinusoid(1, 100)
	var out []complex64
	for b.Loop() {
		out = c.Process(out[:0], in)
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "x-real-time")
}
