package satgen

import (
	"math/rand/v2"
	"strings"

	"github.com/qomodem/qomodem/internal/sim/channel"
)

// sstvGenerators send the test card from SSB in each mode, and from FM as the ISS does. Robot 36 is first, being
// the shortest. What they say was sent is the mode's name, once for each picture.
var sstvGenerators = func() []Generator {
	fm := sstvGenerator("fm", "Robot 36", true)
	radio := channel.FMRadio{WidthHz: 15000, DeemphasisSeconds: 750e-6}
	generators := []Generator{sstvGenerator("robot36", "Robot 36", false), fm, fm.ThroughRadio("fm-audio", radio)}
	for _, name := range SSTVModes() {
		if name != "Robot 36" {
			variant := strings.ToLower(strings.ReplaceAll(name, " ", ""))
			generators = append(generators, sstvGenerator(variant, name, false))
		}
	}
	return generators
}()

func sstvGenerator(name, modeName string, fm bool) Generator {
	const blackHz, deviationHz = 1500, 3500
	g := Generator{Name: name, RateHz: 8000, Real: true, CentreHz: blackHz, BatchFrames: 1}
	if fm {
		g.RateHz, g.Real, g.CentreHz = 48000, false, 0
	}
	g.Burst = func(_ *rand.Rand, rateHz float64, pictures int) (signal []complex64, sent [][]byte) {
		tones, _ := SSTVTones(modeName, TestCard(), "N0CALL")
		player := TonePlayer{RateHz: rateHz, ShiftHz: -g.CentreHz}
		for range pictures {
			player.Tones, sent = tones, append(sent, []byte(modeName))
			signal = append(signal, player.Rest()...)
		}
		if fm {
			frequencyModulate(signal, deviationHz/rateHz)
		}
		return signal, sent
	}
	return g
}
