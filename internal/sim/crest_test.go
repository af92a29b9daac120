package sim

import (
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// The power of complex Gaussian noise passes ln(10⁴) times its mean once in 10⁴ samples.
func TestTheCrestOfWhiteNoiseIsThatOfTheory(t *testing.T) {
	noise := make([]complex64, 1<<19)
	channel.NewNoise(1).Add(noise, 2)
	c, share := crestOf(noise), float64(channelHz)/crestRateHz
	if math.Abs(c.PeakDB-dsp.DB(math.Log(1e4))) > 0.15 || math.Abs(c.InsideShare/share-1) > 0.02 ||
		math.Abs(c.NextChannelDB-dsp.DB(share)) > 0.1 {
		t.Errorf("got %+v", c)
	}
}

func TestLowPeaksStayInTheirChannelUntilAnAmplifierSaturates(t *testing.T) {
	chain := Chain{Mode: modem.Default(), LowPeak: true}
	linear, err := MeasureCrest(chain, 10)
	if err != nil || linear.InsideShare < 0.999 || math.Abs(linear.PeakDB-chain.Mode.LowPeak.PeakDB) > 0.15 {
		t.Fatalf("got %+v: %v", linear, err)
	}
	chain.HeadroomDB = new(0.0)
	driven, err := MeasureCrest(chain, 10)
	// The peaks go in at the saturation power, and so come out 1.5 dB down.
	lossDB := linear.PeakDB - driven.PeakDB + dsp.DB(linear.MeanPower/driven.MeanPower)
	if err != nil || math.Abs(lossDB-1.5) > 0.1 || driven.NextChannelDB < linear.NextChannelDB+20 {
		t.Errorf("the peaks lose %.2f dB, in %+v: %v", lossDB, driven, err)
	}
}
