package constellation

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
)

// The demapper must agree with Bayes' rule, written out in the plainest way.
func TestDemapperIsExact(t *testing.T) {
	const count, noise = 200, 0.08
	random := rand.New(rand.NewPCG(1, 2))
	c := APSK32
	symbols, priors := make([]complex64, count), make([]float32, count*c.Bits())
	for i := range symbols {
		symbols[i] = complex(float32(0.7*random.NormFloat64()), float32(0.7*random.NormFloat64()))
	}
	for i := range priors {
		priors[i] = float32(2 * random.NormFloat64())
	}
	var d Demapper
	d.Observe(c, symbols, noise)
	llrs, means := make([]float32, len(priors)), make([]complex64, count)
	d.Demap(llrs, priors)
	gotVariance := d.Expect(means, priors)

	var logLikelihood, variance float64
	for i, y := range symbols {
		var density, total, power float64
		var mean complex128
		sums := make([][2]float64, c.Bits())
		for label, point := range c.Points {
			weight := c.Probabilities[label] * math.Exp(-float64(dsp.Power(y-point))/noise) / (math.Pi * noise)
			density += weight
			bits := c.Word([]byte{byte(label)})
			for p, bit := range bits {
				weight *= math.Exp(-float64(bit) * float64(priors[p*count+i]))
			}
			for p, bit := range bits {
				sums[p][bit] += weight
			}
			total, power = total+weight, power+weight*float64(dsp.Power(point))
			mean += complex(weight, 0) * complex128(point)
		}
		mean /= complex(total, 0)
		logLikelihood += math.Log(density) / count
		variance += (power/total - float64(dsp.Power(complex64(mean)))) / count
		if dsp.Power(means[i]-complex64(mean)) > 1e-8 {
			t.Fatalf("symbol %d: mean %v, want %v", i, means[i], mean)
		}
		for p, sum := range sums {
			want := math.Log(sum[0]/sum[1]) - float64(priors[p*count+i])
			if got := float64(llrs[p*count+i]); math.Abs(want) < 20 && math.Abs(got-want) > 2e-3 {
				t.Fatalf("symbol %d, bit %d: LLR %g, want %g", i, p, got, want)
			}
		}
	}
	if got := d.LogLikelihood(); math.Abs(got-logLikelihood) > 1e-4 || math.Abs(gotVariance-variance) > 1e-5 {
		t.Errorf("log-likelihood %g, want %g; variance %g, want %g", got, logLikelihood, gotVariance, variance)
	}
}

func TestWordsAreLaidOutByBitPosition(t *testing.T) {
	labels, word := []byte{0b10110, 0b00011}, []byte{1, 0, 0, 0, 1, 0, 1, 1, 0, 1}
	if !slices.Equal(APSK32.Word(labels), word) || !slices.Equal(APSK32.Labels(word), labels) {
		t.Errorf("word %v, labels %v", APSK32.Word(labels), APSK32.Labels(word))
	}
}
