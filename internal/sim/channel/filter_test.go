package channel

import (
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
)

func gainDB(filter Filter, hz float64) float64 {
	const rateHz = 8000
	tone := make([]complex64, rateHz)
	for i := range tone {
		tone[i] = dsp.Phasor(2 * math.Pi * hz * float64(i) / rateHz)
	}
	return dsp.DB(dsp.MeanPower(newShaper(filter, rateHz).process(tone)[rateHz/2:]))
}

func TestRigFilterFollowsChebyshevsFormula(t *testing.T) {
	for _, hz := range []float64{0, 310, -600, 850, 1160, -1200, 1300, 1800} {
		x := math.Abs(hz) / 1200
		polynomial := 32*math.Pow(x, 6) - 48*math.Pow(x, 4) + 18*x*x - 1
		got, want := gainDB(RigFilter, hz), 0.5-dsp.DB(1+(dsp.FromDB(1)-1)*polynomial*polynomial)
		if math.Abs(got-want) > 0.03 {
			t.Errorf("%g Hz: %.2f dB, want %.2f", hz, got, want)
		}
	}
}

func TestSDRFilterPasses100To2800Hz(t *testing.T) {
	for audioHz, want := range map[float64]float64{100: -6.02, 130: 0, 1500: 0, 2770: 0, 2800: -6.02} {
		if got := gainDB(SDRFilter, audioHz-1500); math.Abs(got-want) > 0.05 {
			t.Errorf("%g Hz: %.2f dB, want %.2f", audioHz, got, want)
		}
	}
}
