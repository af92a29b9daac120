package satgen

import (
	"math"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// The generators of the FSK AX.25 modes, which send frames of 100 bytes.
var (
	AX25FSK1200  = fskGenerators(1200)
	AX25FSK2400  = fskGenerators(2400)
	AX25FSK4800  = fskGenerators(4800)
	AX25FSK9600  = fskGenerators(9600)
	AX25FSK19200 = fskGenerators(19200)
)

func fskGenerators(baud float64) []Generator {
	usual := FSK{Baud: baud, DeviationHz: baud / 4, BT: 0.5}
	wide := FSK{Baud: baud, DeviationHz: baud * 5 / 16, BT: 0.5}
	scrambled, widthHz := usual.Generator("g3ruh", G3RUH), max(1.25*baud, 3000)
	return []Generator{
		scrambled, usual.Generator("plain", NRZI), wide.Generator("wide", G3RUH),
		scrambled.ThroughRadio("audio", channel.FMRadio{WidthHz: widthHz}),
		scrambled.ThroughRadio("deemphasised", channel.FMRadio{WidthHz: widthHz, DeemphasisSeconds: 750e-6}),
	}
}

// FSK is a transmitter of phase-continuous frequency-shift keying.
type FSK struct {
	Baud, DeviationHz float64
	// BT is the width of its Gaussian filter, in symbol rates.
	BT float64
}

// Generator sends frames of 100 bytes in a line code, 32 flags apart.
func (f FSK) Generator(name string, line func([]byte) []byte) Generator {
	const frameBytes, flags = 100, 32
	return Generator{
		Name: name, RateHz: max(48000, 5*f.Baud), BitRateHz: f.Baud, BatchFrames: 50,
		Burst: func(random *rand.Rand, rateHz float64, frames int) ([]complex64, [][]byte) {
			sent := make([][]byte, frames)
			for i := range sent {
				sent[i] = AX25Frame(random, frameBytes)
			}
			return f.Signal(line(HDLC(sent, flags, flags)), rateHz), sent
		},
	}
}

// Signal returns the carrier, raised by the deviation for each level 1 and lowered for each 0.
func (f FSK) Signal(levels []byte, rateHz float64) []complex64 {
	// Each change of level is a step through the filter, which has settled within reach symbols.
	const reach = 2
	steepness := math.Pi * f.BT * math.Sqrt(2/math.Ln2)
	signal := make([]complex64, int(float64(len(levels))*rateHz/f.Baud))
	var phase float64
	for i := range signal {
		signal[i] = dsp.Phasor(phase)
		t := (float64(i) + 0.5) * f.Baud / rateHz
		first := max(int(t)-reach, 0)
		level := float64(levels[first])
		for k := first + 1; k < min(int(t)+reach+1, len(levels)); k++ {
			if change := float64(levels[k]) - float64(levels[k-1]); change != 0 {
				level += change * (1 + math.Erf(steepness*(t-float64(k)))) / 2
			}
		}
		phase += 2 * math.Pi * f.DeviationHz * (2*level - 1) / rateHz
	}
	return signal
}
