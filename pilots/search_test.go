package pilots

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
)

func TestTheSecondScreenPassesWhatIsCoherentAndLittleNoise(t *testing.T) {
	const trials, wanted = 5000, 0.52
	random := rand.New(rand.NewPCG(1, 2))
	passes := func(z *stripped) bool {
		return z.coheresTwoApart(float32(PerFrame*dsp.MeanPower(z[:PerFrame])), wanted)
	}
	var coherent, missed, chances int
	for range trials {
		var noise, z stripped
		c := carrier{slope: 2 * math.Pi * random.Float64(), chirp: chirpStep * (2*random.Float64() - 1)}
		for k := range PerFrame {
			noise[k] = dsp.Scale(complex(float32(random.NormFloat64()), float32(random.NormFloat64())), math.Sqrt2/2)
			z[k] = noise[k] + dsp.Phasor(c.at(float64(k)))
		}
		if passes(&noise) {
			chances++
		}
		if _, _, coherence := z.bestCarrier(carrierRange{carrier{slope: c.slope}, screenSteps, 1}); coherence >= wanted {
			coherent++
			if !passes(&z) {
				missed++
			}
		}
	}
	if coherent < trials/4 || missed > coherent/1000 || chances > trials/8 {
		t.Errorf("%d of %d frames are turned away, and noise passes %d times in %d", missed, coherent, chances, trials)
	}
}
