package satgen

import (
	"math"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// AFSK describes a sender of two tones, continuous in phase, on an FM carrier.
type AFSK struct {
	SymbolRateHz float64
	// TonesHz are those of level 0 and level 1, and DeviationsHz how far each swings the carrier.
	TonesHz, DeviationsHz [2]float64
}

// Bell202 is AFSK as most send it, and Bell202PM the same through a phase modulator or pre-emphasis.
var (
	Bell202   = AFSK{SymbolRateHz: 1200, TonesHz: [2]float64{1200, 2200}, DeviationsHz: [2]float64{3000, 3000}}
	Bell202PM = AFSK{SymbolRateHz: 1200, TonesHz: [2]float64{1200, 2200}, DeviationsHz: [2]float64{1636, 3000}}
)

// AX25AFSK1200 holds the generators of AX.25 in AFSK, which send frames of 100 bytes.
var AX25AFSK1200 = func() []Generator {
	flat, speaker := channel.FMRadio{WidthHz: 12000}, channel.FMRadio{WidthHz: 12000, DeemphasisSeconds: 750e-6}
	fm, pm := Bell202.Generator("iq"), Bell202PM.Generator("pm-iq")
	return []Generator{
		fm, fm.ThroughRadio("flat", flat), fm.ThroughRadio("deemphasised", speaker),
		pm, pm.ThroughRadio("pm-flat", flat), pm.ThroughRadio("pm-deemphasised", speaker),
	}
}()

// Generator returns one of AX.25 frames from this sender.
func (a AFSK) Generator(name string) Generator {
	const frameBytes, leadFlags, tailFlags = 100, 16, 2
	return Generator{
		Name: name, RateHz: 48000, BitRateHz: a.SymbolRateHz, BatchFrames: 25,
		Burst: func(random *rand.Rand, rateHz float64, frames int) ([]complex64, [][]byte) {
			var bits []byte
			sent := make([][]byte, frames)
			for i := range sent {
				sent[i] = AX25Frame(random, frameBytes)
				bits = append(bits, HDLC(sent[i:i+1], leadFlags, tailFlags)...)
			}
			return a.Modulate(NRZI(bits), rateHz), sent
		},
	}
}

// Modulate returns the FM signal of some levels, each 0 or 1.
func (a AFSK) Modulate(levels []byte, rateHz float64) []complex64 {
	signal := make([]complex64, int(float64(len(levels))*rateHz/a.SymbolRateHz))
	var tone, carrier float64 // phases
	for i := range signal {
		level := levels[int(float64(i)*a.SymbolRateHz/rateHz)]
		tone += 2 * math.Pi * a.TonesHz[level] / rateHz
		carrier += 2 * math.Pi * a.DeviationsHz[level] * math.Sin(tone) / rateHz
		signal[i] = dsp.Phasor(carrier)
	}
	return signal
}
