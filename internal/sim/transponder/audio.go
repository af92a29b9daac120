package transponder

import (
	"math"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/dsp"
)

// VoiceDialHz is where one of the Regulars talks all the time, in upper sideband.
const VoiceDialHz = 10489.700e6

// audioCentreHz is the audio frequency in the middle of a channel.
const audioCentreHz = 1500

// Voice returns a microphone into which somebody talks without end, in syllables and pauses but in no language.
// Each call fills a block. The syllables have an RMS of about 0.1, and the rate must be 6000 S/s or more.
func Voice(seed uint64, rateHz float64) func(audio []float32) {
	const amplitude = 0.1 * math.Sqrt2
	next, mixer := speech(rand.New(rand.NewPCG(seed, 4)), rateHz), dsp.NewMixer(rateHz, audioCentreHz)
	var (
		syllable []complex64
		pause    int
	)
	return func(audio []float32) {
		for i := range audio {
			if len(syllable) == 0 && pause == 0 {
				syllable, pause = next()
				mixer.Mix(syllable, syllable)
			}
			if len(syllable) > 0 {
				audio[i], syllable = amplitude*real(syllable[0]), syllable[1:]
			} else {
				audio[i], pause = 0, pause-1
			}
		}
	}
}

// FT8Like returns one over of a program that sends FT8, at half of full scale, with its lowest tone at lowHz.
// It has FT8's timing, tones and Costas arrays (S. Franke, B. Somerville and J. Taylor, "The FT4 and FT8
// communication protocols", 2020), and random symbols in place of a message. Each call fills a block.
func FT8Like(seed uint64, rateHz, lowHz float64) func(audio []float32) {
	const (
		leadSeconds, baud, symbols, costasEvery = 0.45, 6.25, 79, 36
		amplitude, rampSymbols                  = 0.5, 0.125
		// The Gaussian filter has a BT of 2.
		steepness = 2 * math.Pi * math.Sqrt2 / 0.8325546111576977 // √ln 2
	)
	random, costas := rand.New(rand.NewPCG(seed, 5)), []float64{3, 1, 4, 0, 6, 5, 2}
	var tones [symbols]float64
	for i := range tones {
		tones[i] = float64(random.IntN(8))
		if i%costasEvery < len(costas) {
			tones[i] = costas[i%costasEvery]
		}
	}
	var sample, phase float64
	return func(audio []float32) {
		for i := range audio {
			at := (sample/rateHz - leadSeconds) * baud
			sample++
			if at <= 0 || at >= symbols {
				audio[i] = 0
				continue
			}
			edge := int(math.Round(at))
			before, after := tones[max(edge-1, 0)], tones[min(edge, symbols-1)]
			tone := before + (after-before)*(1+math.Erf(steepness*(at-float64(edge))))/2
			phase += 2 * math.Pi * (lowHz + baud*tone) / rateHz
			ramp := (1 - math.Cos(math.Pi*min(min(at, symbols-at)/rampSymbols, 1))) / 2
			audio[i] = float32(amplitude * ramp * math.Sin(phase))
		}
	}
}
