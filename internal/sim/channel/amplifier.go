package channel

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// saturate applies, in place, a solid-state amplifier of unit gain that cannot give more than a power
// (C. Rapp, "Effects of HPA-nonlinearity on a 4-DPSK/OFDM-signal", 1991). With his smoothness of 2, an
// input at that power comes out 1.5 dB down.
func saturate(samples []complex64, power float64) {
	for i, x := range samples {
		drive := float64(dsp.Power(x)) / power
		samples[i] = dsp.Scale(x, float32(1/math.Sqrt(math.Sqrt(1+drive*drive))))
	}
}
