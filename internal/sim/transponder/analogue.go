package transponder

import (
	"math"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// ramp fades a piece in and out, over so many samples.
func ramp(piece []complex64, samples int) {
	for i := range min(samples, len(piece)/2) {
		gain, last := float32(0.5-0.5*math.Cos(math.Pi*float64(i)/float64(samples))), len(piece)-1-i
		piece[i], piece[last] = dsp.Scale(piece[i], gain), dsp.Scale(piece[last], gain)
	}
}

// speech is the upper sideband of vowels: the harmonics of a gliding pitch, under two formants.
// It has unit power while it speaks.
func speech(random *rand.Rand, rateHz float64) source {
	const lowHz, centreHz, highHz, formantWidthHz, glide = 300, 1500, 2700, 150, 0.06
	usualPitchHz := between(random, 95, 220)
	var syllable []complex64
	return func() ([]complex64, int) {
		syllable = dsp.Resize(syllable, int(between(random, 0.1, 0.35)*rateHz))
		clear(syllable)
		pitchHz, rise := usualPitchHz*between(random, 0.85, 1.15), between(random, -glide, glide)/float64(len(syllable))
		firstHz, secondHz := between(random, 350, 800), between(random, 900, 2300)
		for hz := pitchHz * math.Ceil(lowHz/pitchHz); hz*(1+glide) < highHz; hz += pitchHz {
			gain := 1/math.Hypot(1, (hz-firstHz)/formantWidthHz) + 0.6/math.Hypot(1, (hz-secondHz)/formantWidthHz)
			tone := dsp.Scale(dsp.Phasor(2*math.Pi*random.Float64()), float32(gain))
			turn, bend := dsp.Phasor(2*math.Pi*(hz-centreHz)/rateHz), dsp.Phasor(2*math.Pi*hz*rise/rateHz)
			for i := range syllable {
				syllable[i] += tone
				tone, turn = dsp.Mul(tone, turn), dsp.Mul(turn, bend)
			}
		}
		ramp(syllable, int(0.03*rateHz))
		dsp.Normalise(syllable)
		gain := float32(math.Sqrt(between(random, 0.2, 1.8)))
		for i, v := range syllable {
			syllable[i] = dsp.Scale(v, gain)
		}
		return syllable, int(pick(random, 0, 0, 0, 0.05, 0.1, 0.5) * rateHz)
	}
}

func flatSpeech(random *rand.Rand, rateHz float64) source {
	const baud, pieceSamples = 2200, 512
	noise := channel.NewNoise(random.Uint64())
	k := newKeyer(rateHz, 0, baud, func() []complex64 { return noisySyllable(random, noise) })
	return func() ([]complex64, int) { return k.next(pieceSamples), 0 }
}

// morse is dots and dashes at random, with unit power while the key is down.
func morse(random *rand.Rand, rateHz float64) source {
	const edgeSeconds = 0.005
	dot := int(1.2 / between(random, 15, 30) * rateHz) // from words a minute
	var element []complex64
	return func() ([]complex64, int) {
		element = dsp.Resize(element, pick(random, 1, 3)*dot)
		for i := range element {
			element[i] = 1
		}
		ramp(element, int(edgeSeconds*rateHz))
		return element, pick(random, 1, 1, 1, 1, 1, 3, 3, 7) * dot
	}
}
