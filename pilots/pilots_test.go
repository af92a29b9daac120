package pilots

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
)

func sequence(t *testing.T, number int) Sequence {
	t.Helper()
	s, err := NewSequence(number)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSequences(t *testing.T) {
	for i, pilot := range sequence(t, 0) {
		if want := "1111100110100100001010111011000"[i]; (pilot == 1) != (want == '1') {
			t.Fatalf("pilot %d is %g", i, pilot)
		}
	}
	// Gold's bound for this length is 9.
	for a := range PerFrame + 1 {
		for b := range a + 1 {
			x, y := sequence(t, a), sequence(t, b)
			for shift := range PerFrame {
				var sum float64
				for i := range x {
					sum += float64(x[i] * y[(i+shift)%PerFrame])
				}
				if math.Abs(sum) > 9 && (a != b || shift > 0) {
					t.Fatalf("sequences %d and %d correlate to %g at shift %d", a, b, sum, shift)
				}
			}
		}
	}
	if _, err := NewSequence(PerFrame + 1); err == nil {
		t.Error("a sequence past the last was made")
	}
}

// received returns QPSK data and the matched filter's output for their frame, with
// raised-cosine pulses computed directly, noise on each symbol, and a given phase.
func received(
	s Sequence, timing Timing, noise float64, phase func(symbol float64) float64,
) (data, samples []complex64) {
	random := rand.New(rand.NewPCG(1, 2))
	for range DataSymbols {
		data = append(data, dsp.Phasor(math.Pi/2*(0.5+float64(random.IntN(4)))))
	}
	samples = make([]complex64, int(timing.position(FrameSymbols))+Margin)
	for n, symbol := range s.Insert(data) {
		gaussian := complex(float32(random.NormFloat64()), float32(random.NormFloat64()))
		symbol += dsp.Scale(gaussian, float32(math.Sqrt(noise/2)))
		symbol = dsp.Mul(symbol, dsp.Scale(dsp.Phasor(phase(float64(n))), 0.8))
		centre := int(timing.position(n))
		for i := max(centre-100, 0); i < min(centre+100, len(samples)); i++ {
			t := (float64(i) - timing.position(n)) / timing.Step
			samples[i] += dsp.Scale(symbol, float32(dsp.Sinc(t)*math.Pi/4*(dsp.Sinc(0.05*t+0.5)+dsp.Sinc(0.05*t-0.5))))
		}
	}
	return data, samples
}

func TestSearchThenEstimateRecoversAWanderingFrame(t *testing.T) {
	const noise, cycles = 0.02, 0.007
	truth := Timing{Start: 333.4, Step: 2.0003}
	data, samples := received(sequence(t, 5), truth, noise, func(n float64) float64 {
		return 1 + 2*math.Pi*cycles*n + 0.3*math.Sin(2*math.Pi*n/775)
	})
	var searcher Searcher
	match, ok := searcher.Search(samples, []Target{{sequence(t, 0), 0.4}, {sequence(t, 5), 0.4}})
	if !ok || match.Target != 1 || math.Abs(float64(match.Start)-truth.Start) > 1 {
		t.Fatalf("found %t: %+v", ok, match)
	}
	if _, ok := searcher.Search(samples, []Target{{sequence(t, 0), 0.5}}); ok {
		t.Error("found a sequence that was not sent")
	}

	var e Estimator
	if c := e.Lock(samples, sequence(t, 5), Prior{Timing: Timing{Start: float64(match.Start), Step: 2}}); c < 0.9 {
		t.Errorf("coherence %.2f", c)
	}
	for range 5 {
		e.Refine(data, 0)
	}
	got := e.Timing()
	if math.Abs(got.Start-truth.Start) > 0.02 || math.Abs(got.Step-truth.Step) > 2e-5 {
		t.Errorf("timing %+v, want %+v", got, truth)
	}
	if math.Abs(e.Frequency()-cycles) > 2e-5 || math.Abs(dsp.DB(e.Noise()/noise)) > 0.3 {
		t.Errorf("frequency %g, noise %g", e.Frequency(), e.Noise())
	}
}
