package phasewalk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/constellation"
)

const testPilots, testSpacing = 31, 50

// scene is a random frame, and the truth about it.
type scene struct {
	Trellis
	data   []complex64
	word   []byte
	phases []float64
}

func newScene(c *constellation.Constellation, noise, linewidth float64) *scene {
	random, s := rand.New(rand.NewPCG(1, 2)), &scene{}
	frame := Frame{Points: c.Points, Probabilities: c.Probabilities, Noise: noise}
	var labels []byte
	var phase float64
	for n := range testPilots * testSpacing {
		label := byte(random.IntN(len(c.Points)))
		x := c.Points[label]
		if n%testSpacing == 0 {
			x = complex(float32(1-2*int(label&1)), 0)
			frame.Pilots = append(frame.Pilots, real(x))
		}
		phase += math.Sqrt(2*math.Pi*linewidth) * random.NormFloat64()
		w := complex64(complex(random.NormFloat64(), random.NormFloat64()))
		y := dsp.Mul(x, dsp.Phasor(phase)) + dsp.Scale(w, float32(math.Sqrt(noise/2)))
		frame.Symbols, s.phases = append(frame.Symbols, y), append(s.phases, phase)
		if n%testSpacing != 0 {
			s.data, labels = append(s.data, y), append(labels, label)
		}
	}
	s.word = c.Word(labels)
	s.Observe(frame)
	s.SetLinewidth(linewidth)
	return s
}

// information returns what LLRs tell of the word, in bits a bit. Only calibrated ones reach the most.
func (s *scene) information(llrs []float32) float64 {
	var lost float64
	for i, llr := range llrs {
		lost += math.Log2(1 + math.Exp(-float64(llr)*(1-2*float64(s.word[i]))))
	}
	return 1 - lost/float64(len(llrs))
}

// priors are those of a decoder that sees each bit through Gaussian noise, with LLRs of this mean.
func (s *scene) priors(mean float64) (llrs []float32) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, bit := range s.word {
		llrs = append(llrs, float32(mean*(1-2*float64(bit))+math.Sqrt(2*mean)*random.NormFloat64()))
	}
	return llrs
}

// The phase must still be found, which from 31 pilots alone costs 0.005 bits a bit on average.
func TestWithASteadyPhaseItIsTheCoherentDemapper(t *testing.T) {
	for _, noise := range []float64{0.012, 0.03, 0.1} {
		s := newScene(constellation.APSK32, noise, 0)
		var coherent constellation.Demapper
		coherent.Observe(constellation.APSK32, s.data, noise)
		got, want := make([]float32, len(s.word)), make([]float32, len(s.word))
		for _, priors := range [][]float32{nil, s.priors(3)} {
			NewDemapper(&s.Trellis, 1).Demap(got, priors)
			coherent.Demap(want, priors)
			if got, want := s.information(got), s.information(want); math.Abs(got-want) > 0.01 {
				t.Errorf("noise %g, priors %v: %.4f bits a bit, want %.4f", noise, priors != nil, got, want)
			}
		}
	}
}

// QPSK this strong is as good as known. The error is then that of Kalman filters from both sides.
func TestSmoothingReachesTheKalmanBound(t *testing.T) {
	const noise, linewidth = 0.03, 3e-4
	s := newScene(constellation.QPSK, noise, linewidth)
	means := make([]complex64, len(s.phases))
	s.Smooth(means)
	var squares, variances float64
	for n, mean := range means {
		squares += math.Pow(math.Remainder(dsp.Angle(mean)-s.phases[n], 2*math.Pi), 2) / float64(len(means))
		variances += float64(1-dsp.Power(mean)) / float64(len(means))
	}
	step := 2 * math.Pi * linewidth
	want := (step + math.Sqrt(step*step+2*step*noise)) / 4
	if math.Abs(squares/want-1) > 0.2 || math.Abs(variances/want-1) > 0.1 {
		t.Errorf("the error's variance is %.5f and is said to be %.5f; theory gives %.5f", squares, variances, want)
	}
}

func TestFitLinewidth(t *testing.T) {
	for _, want := range []float64{0, 1e-4, 3e-4, 1e-3} {
		if got, _ := newScene(constellation.APSK32, 0.016, want).FitLinewidth(); got < want/1.7 || got > want*1.7 {
			t.Errorf("a linewidth of %g is taken for %g", want, got)
		}
	}
}

func TestPassesAreBounded(t *testing.T) {
	s := newScene(constellation.APSK32, 0.016, 3e-4)
	d, first, second := NewDemapper(&s.Trellis, 1), make([]float32, len(s.word)), make([]float32, len(s.word))
	d.Demap(first, nil)
	d.Demap(second, s.priors(3))
	if d.Passes() != 1 || !slices.Equal(first, second) {
		t.Errorf("%d passes, where the first was to be repeated", d.Passes())
	}
}

func BenchmarkPass(b *testing.B) {
	for name, c := range map[string]*constellation.Constellation{
		"qpsk": constellation.QPSK, "32apsk": constellation.APSK32,
	} {
		s := newScene(c, 0.02, 3e-4)
		d, llrs, priors := NewDemapper(&s.Trellis, math.MaxInt), make([]float32, len(s.word)), s.priors(1)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				d.Demap(llrs, priors)
			}
		})
	}
}
