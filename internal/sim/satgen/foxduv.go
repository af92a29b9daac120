package satgen

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// FoxDUV makes the data under voice of Fox-1A to D: as I/Q with a voice that never stops and with none, and
// with the voice as a radio's audio.
var FoxDUV = []Generator{
	duvGenerator("voice", duvVoiceHz),
	duvGenerator("quiet", 0),
	duvGenerator("", duvVoiceHz).ThroughRadio("flat", channel.FMRadio{WidthHz: 12000}),
	duvGenerator("", duvVoiceHz).ThroughRadio("deemphasised",
		channel.FMRadio{WidthHz: 12000, DeemphasisSeconds: 750e-6}),
}

const (
	duvBitRateHz = 199.59
	// The data's and the voice's peak deviations.
	duvDataHz, duvVoiceHz = 590, 4000
	// duvAudioHz is the rate at which the modulation is made.
	duvAudioHz = 8000
)

func duvGenerator(name string, voiceHz float64) Generator {
	return Generator{
		Name: name, RateHz: 24000, CentreHz: 2000, BatchFrames: 2,
		Burst: func(random *rand.Rand, rateHz float64, frames int) (signal []complex64, sent [][]byte) {
			for range frames {
				data := randomBytes(random, 64)
				data[0] = data[0]&^7 | byte(1+random.IntN(4))    // The spacecraft.
				data[5] = data[5]&15 | byte(1+random.IntN(4))<<4 // The type.
				sent = append(sent, data)
			}
			return duvSignal(random, FoxDUVBits(sent...), voiceHz, rateHz), sent
		},
	}
}

// FoxDUVBits returns the bits of frames of 64 bytes, with a comma on both sides of each.
func FoxDUVBits(frames ...[]byte) []byte {
	line := foxLine{positive: true}
	comma := func() {
		line.write("0011111010", line.positive)
		line.positive = !line.positive
	}
	comma()
	for _, data := range frames {
		for _, b := range slices.Concat(data, fec.CCSDS.Parity(data)) {
			line.character(b)
		}
		comma()
	}
	return line.bits
}

// duvSignal returns bits and a voice on an FM carrier, which is bare for a moment at each end.
func duvSignal(random *rand.Rand, bits []byte, voiceHz, rateHz float64) []complex64 {
	const bareSeconds = 0.25
	audio := make([]complex64, int((float64(len(bits))/duvBitRateHz+2*bareSeconds)*duvAudioHz))
	if voiceHz > 0 {
		speak(random, audio, voiceHz)
	}
	for i := range audio {
		if at := (float64(i)/duvAudioHz - bareSeconds) * duvBitRateHz; at >= 0 && int(at) < len(bits) {
			audio[i] += complex(duvDataHz*(2*float32(bits[int(at)])-1), 0)
		}
	}
	resampler := dsp.NewKernelResampler(dsp.LowPass(duvAudioHz, 3000, 5000), duvAudioHz/rateHz)
	signal := resampler.Flush(resampler.Process(nil, audio))
	var cycles float64
	for i, hz := range signal {
		cycles += float64(real(hz)) / rateHz
		cycles -= math.Round(cycles)
		signal[i] = dsp.Phasor(2 * math.Pi * cycles)
	}
	return signal
}

// speak fills audio with a model of vowels, each of which reaches peak: the harmonics from 300 to 3000 Hz of a
// gliding pitch, under a formant that moves with each syllable.
func speak(random *rand.Rand, audio []complex64, peak float64) {
	const syllableSeconds, lowHz, highHz, glide, formantWidthHz = 0.25, 300, 3000, 0.1, 200
	for syllable := range slices.Chunk(audio, syllableSeconds*duvAudioHz) {
		pitchHz, formantHz := 100+120*random.Float64(), 400+1200*random.Float64()
		for hz := pitchHz * math.Ceil(lowHz/pitchHz); hz*(1+glide) < highHz; hz += pitchHz {
			gain := 1 / (1 + math.Abs(hz-formantHz)/formantWidthHz)
			tone := dsp.Scale(dsp.Phasor(2*math.Pi*random.Float64()), float32(gain))
			radians := 2 * math.Pi * hz / duvAudioHz
			step, rise := dsp.Phasor(radians), dsp.Phasor(radians*glide/float64(len(syllable)))
			for i := range syllable {
				syllable[i] += complex(real(tone), 0)
				tone, step = dsp.Mul(tone, step), dsp.Mul(step, rise)
			}
		}
		most := 1e-9
		for i, x := range syllable {
			syllable[i] = dsp.Scale(x, float32(math.Sin(math.Pi*float64(i)/float64(len(syllable)))))
			most = max(most, math.Abs(float64(real(syllable[i]))))
		}
		for i, x := range syllable {
			syllable[i] = dsp.Scale(x, float32(peak/most))
		}
	}
}
