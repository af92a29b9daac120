package satgen

import (
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// Form is a framing with one set of options.
type Form struct {
	// Name tells the forms of a framing apart. Options are as the catalogue writes them.
	Name    string
	Options []string
	// Burst returns the channel bits of so many frames of random content, with their preambles, and what a
	// receiver should deliver. A 1 is the higher frequency.
	Burst func(random *rand.Rand, frames int) (levels []byte, sent [][]byte)
}

// Forms returns those of a framing. The first is the one that it is rated by.
func Forms(framing string) []Form {
	if framing == "ax25" {
		return []Form{{Name: "g3ruh", Burst: func(random *rand.Rand, frames int) ([]byte, [][]byte) {
			const frameBytes, flags = 100, 32
			sent := make([][]byte, frames)
			for i := range sent {
				sent[i] = AX25Frame(random, frameBytes)
			}
			return G3RUH(HDLC(sent, flags, flags)), sent
		}}}
	}
	return slices.Concat(codedForms[framing], packetForms[framing])
}

var downlinkName = regexp.MustCompile(`^(fsk-subaudio|fsk|afsk|bpsk)([0-9.]+)-(.+)$`)

// For returns the generators of a mode, or none. The first is the one that it is rated by.
func For(mode string) (generators []Generator) {
	parts := downlinkName.FindStringSubmatch(mode)
	if listed := byMode[mode]; listed != nil || parts == nil {
		return listed
	}
	baud, _ := strconv.ParseFloat(parts[2], 64)
	for _, form := range Forms(parts[3]) {
		generators = append(generators, form.generator(parts[1], baud))
	}
	if len(generators) > 0 && parts[1] != "bpsk" {
		radio := channel.FMRadio{WidthHz: max(1.25*baud, 3000)}
		if parts[1] != "fsk" {
			radio.WidthHz = 15000
		}
		generators = append(generators, generators[0].ThroughRadio("audio", radio))
	}
	return generators
}

func (f Form) generator(modulation string, baud float64) Generator {
	const rollOff, leastToneHz, carrierDeviationHz, subaudioDeviationHz = 0.35, 1500, 2900, 600
	g := Generator{Name: f.Name, RateHz: max(48000, 5*baud), BitRateHz: baud, BatchFrames: 20}
	g.Burst = func(random *rand.Rand, rateHz float64, frames int) ([]complex64, [][]byte) {
		levels, sent := f.Burst(random, frames)
		switch modulation {
		case "bpsk":
			return Shape(BPSK(levels), baud, rollOff, rateHz), sent
		case "afsk":
			// As GOMspace's U482C sends it: MSK about a tone, with a 1 the lower.
			tones := FSK{Baud: baud, DeviationHz: -baud / 4, BT: 2}.Signal(levels, rateHz)
			dsp.NewMixer(rateHz, max(leastToneHz, 0.75*baud)).Mix(tones, tones)
			return frequencyModulate(tones, carrierDeviationHz/rateHz), sent
		case "fsk-subaudio":
			return FSK{Baud: baud, DeviationHz: subaudioDeviationHz, BT: 0.5}.Signal(levels, rateHz), sent
		}
		return FSK{Baud: baud, DeviationHz: baud / 4, BT: 0.5}.Signal(levels, rateHz), sent
	}
	return g
}

// frequencyModulate replaces audio, which is the real parts, with a carrier. Its deviation is in cycles a sample.
func frequencyModulate(audio []complex64, deviation float64) []complex64 {
	var phase float64
	for i, x := range audio {
		phase += 2 * math.Pi * deviation * float64(real(x))
		audio[i] = dsp.Phasor(phase)
	}
	return audio
}
