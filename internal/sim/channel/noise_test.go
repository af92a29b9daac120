package channel

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
)

// tailChance is the Gaussian Q function.
func tailChance(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

// wantCount fails unless a count lies within four standard deviations.
func wantCount(t *testing.T, what string, got, trials int, chance float64) {
	t.Helper()
	want := float64(trials) * chance
	if math.Abs(float64(got)-want) > 4*math.Sqrt(want*(1-chance)) {
		t.Errorf("%s: %d of %d, theory gives %.0f", what, got, trials, want)
	}
}

func TestNoiseIsGaussianIntoItsTails(t *testing.T) {
	samples := make([]complex64, 1<<22)
	NewNoise(1).Add(samples, 2)
	for _, limit := range []float32{0, 0.1, 0.5, 1, 2, 3, 3.6, 3.8, 4.2} {
		above, below := 0, 0
		for _, x := range samples {
			for _, part := range [2]float32{real(x), imag(x)} {
				if part > limit {
					above++
				} else if part < -limit {
					below++
				}
			}
		}
		wantCount(t, fmt.Sprint("above ", limit), above, 2*len(samples), tailChance(float64(limit)))
		wantCount(t, fmt.Sprint("below ", -limit), below, 2*len(samples), tailChance(float64(limit)))
	}
	var square complex128
	for _, x := range samples {
		square += complex128(x * x)
	}
	wantNear(t, "imbalance of I and Q", cmplx.Abs(square)/float64(len(samples)), 0, 0.005)
}

// The density is measured as a spectrum analyser would: the power in a narrow
// band, against that of a carrier sent through the same channel.
func TestMeasuredCN0(t *testing.T) {
	const cn0dB, power, binSamples = 47.0, 0.03, 16
	for _, rateHz := range []float64{8000, 48000} {
		for _, isReal := range []bool{false, true} {
			config := Config{
				SampleRateHz: rateHz, Seed: 2, SignalPower: power, CN0dB: cn0dB, OffsetHz: rateHz / 4, Real: isReal,
				GainDB: -7,
			}
			out := pass(t, config, constant(1<<19, math.Sqrt(power)))
			carrier := math.Pow(cmplx.Abs(component(out, config.OffsetHz, rateHz)), 2)
			for _, bin := range []float64{1, 3, 7} {
				noise := 0.0
				for i := 0; i < len(out); i += binSamples {
					noise += math.Pow(cmplx.Abs(component(out[i:i+binSamples], bin*rateHz/binSamples, rateHz)), 2)
				}
				density := noise / float64(len(out)/binSamples) / (rateHz / binSamples)
				wantNear(t, fmt.Sprintf("C/N0 at %g Hz, real %v, bin %g", rateHz, isReal, bin),
					10*math.Log10(carrier/density), cn0dB, 0.08)
			}
		}
	}
}

func TestUncodedErrorRateFollowsTheory(t *testing.T) {
	for _, isReal := range []bool{false, true} {
		for _, bitsPerSymbol := range []int{1, 2} {
			for _, ebN0dB := range []float64{0, 4, 7} {
				errs, bits := countPSKErrors(t, isReal, bitsPerSymbol, ebN0dB)
				what := fmt.Sprintf("%d bits a symbol at Eb/N0 %g dB, real %v", bitsPerSymbol, ebN0dB, isReal)
				wantCount(t, what, errs, bits, math.Erfc(math.Pow(10, ebN0dB/20))/2)
			}
		}
	}
}

// countPSKErrors sends square pulses, one cycle of the carrier long, to an
// integrate-and-dump receiver.
func countPSKErrors(t *testing.T, isReal bool, bitsPerSymbol int, ebN0dB float64) (errs, bits int) {
	t.Helper()
	const symbols, rateHz, baud = 200_000, 8000, 2000
	const span = rateHz / baud
	random := rand.New(rand.NewPCG(3, 4))
	in := make([]complex64, 0, symbols*span)
	for range symbols {
		x := complex(float32(2*random.IntN(2)-1), float32((2*random.IntN(2)-1)*(bitsPerSymbol-1)))
		in = append(in, x, x, x, x)
	}
	out := pass(t, Config{
		SampleRateHz: rateHz, Seed: random.Uint64() + uint64(ebN0dB), SignalPower: float64(bitsPerSymbol),
		OffsetHz: baud, Real: isReal,
		CN0dB: ebN0dB + 10*math.Log10(float64(baud*bitsPerSymbol)),
	}, in)
	for i := 0; i < len(in); i += span {
		y := out[i] - 1i*out[i+1] - out[i+2] + 1i*out[i+3]
		if real(y)*real(in[i]) < 0 {
			errs++
		}
		if imag(y)*imag(in[i]) < 0 {
			errs++
		}
	}
	return errs, symbols * bitsPerSymbol
}

func TestSetCN0ChangesTheNoise(t *testing.T) {
	c := mustNew(t, Config{SampleRateHz: 1000, SignalPower: 1, CN0dB: 30})
	silence := make([]complex64, 100_000)
	for _, step := range []struct{ cn0dB, power float64 }{{30, 1}, {40, 0.1}, {math.NaN(), 0.1}, {math.Inf(1), 0}} {
		c.SetCN0(step.cn0dB)
		wantNear(t, fmt.Sprint("noise power at ", step.cn0dB), dsp.MeanPower(c.Process(nil, silence)),
			step.power, step.power/50)
	}
}

func BenchmarkNoise(b *testing.B) {
	noise, samples := NewNoise(1), make([]complex64, 4096)
	for b.Loop() {
		noise.Add(samples, 1)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(samples)), "ns/sample")
}
