package legacy_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/format"
)

// scene makes the inputs of one mode's benchmarks.
type scene struct {
	*testing.B
	mode   *format.Mode
	random *rand.Rand
	rateHz float64
	length int
}

// inputs are what a receiver may be left listening to: baseband of about unit power, and its level over
// the mode's threshold.
var inputs = []struct {
	name     string
	marginDB float64
	baseband func(scene) []complex64
}{
	{"signal", 6, scene.own},
	{"noise", 0, func(s scene) []complex64 { return make([]complex64, s.length) }},
	{"weak", -1.5, scene.own},
	{"weaker", -4, scene.own},
	{"apsk", 25, scene.apsk},
	{"bpsk-same-rate", 6, func(s scene) []complex64 { return s.bpsk(s.mode.SymbolRateHz) }},
	{"bpsk-half-rate", 20, func(s scene) []complex64 { return s.bpsk(s.mode.SymbolRateHz / 2) }},
	{"bpsk-third-rate", 20, func(s scene) []complex64 { return s.bpsk(s.mode.SymbolRateHz / 3) }},
	{"bpsk-faster", 20, func(s scene) []complex64 { return s.bpsk(1.5 * s.mode.SymbolRateHz) }},
	{"hsmodem-bpsk", 25, func(s scene) []complex64 { return s.recording("hsmodem/1200_bpsk.wav") }},
	{"hsmodem-8apsk", 25, func(s scene) []complex64 { return s.recording("hsmodem/7200_8apsk.wav") }},
	{"speech", 25, scene.speech},
	{"cw", 25, scene.cw},
	{"carriers", 25, scene.carriers},
}

func (s scene) own() []complex64 {
	g := satgen.For(s.mode.Name)[0]
	signal, _ := g.Burst(s.random, s.rateHz, min(g.BatchFrames, max(int(s.mode.SymbolRateHz/100), 2)))
	return signal
}

func (s scene) apsk() (signal []complex64) {
	mode := modem.Default()
	modulator, err := modem.NewModulator(mode, s.rateHz)
	for err == nil && len(signal) < s.length {
		payload := make([]byte, mode.PayloadBytes)
		for i := range payload {
			payload[i] = byte(s.random.Uint32())
		}
		signal, err = modulator.AppendFrame(signal, modem.Frame{Mode: mode, Payload: payload})
	}
	if err != nil {
		s.Fatal(err)
	}
	return signal
}

func (s scene) bpsk(symbolRateHz float64) []complex64 {
	bits := make([]byte, int(float64(s.length)/s.rateHz*symbolRateHz))
	for i := range bits {
		bits[i] = byte(s.random.IntN(2))
	}
	return satgen.Shape(satgen.BPSK(bits), symbolRateHz, 0.35, s.rateHz)
}

// recording takes audio that is centred on 1500 Hz.
func (s scene) recording(name string) []complex64 {
	const centreHz, passHz, stopHz = 1500, 1400, 1600
	samples, config := sattest.Read(s, name)
	dsp.NewMixer(config.SampleRateHz, -centreHz).Mix(samples, samples)
	filter := dsp.LowPass(config.SampleRateHz, passHz, stopHz)
	return dsp.NewKernelResampler(filter, config.SampleRateHz/s.rateHz).Process(nil, samples)
}

// speech is a model of vowels in SSB: the harmonics of a gliding pitch, under a formant that moves with
// each syllable.
func (s scene) speech() []complex64 {
	const rateHz, syllableSeconds, widthHz = 4000, 0.25, 2400
	signal := make([]complex64, int(float64(s.length)/s.rateHz*rateHz))
	for syllable := range slices.Chunk(signal, syllableSeconds*rateHz) {
		pitchHz, glide, formantHz := 100+100*s.random.Float64(), s.random.Float64()/2-0.25, widthHz*s.random.Float64()
		for i := range syllable {
			share := float64(i) / float64(len(syllable))
			for hz := pitchHz; hz < widthHz; hz += pitchHz {
				cycles := (hz*(1+glide*share/2) - widthHz/2) * share * syllableSeconds
				gain := math.Sin(math.Pi*share) / (1 + math.Abs(hz-formantHz)/200)
				syllable[i] += dsp.Scale(dsp.Phasor(2*math.Pi*cycles), float32(gain))
			}
		}
	}
	filter := dsp.LowPass(rateHz, 0.4*rateHz, 0.6*rateHz)
	return dsp.NewKernelResampler(filter, rateHz/s.rateHz).Process(nil, signal)
}

// cw is keyed at random, at 20 words a minute.
func (s scene) cw() []complex64 {
	const dotSeconds = 0.06
	signal := make([]complex64, s.length)
	for dot := range slices.Chunk(signal, int(dotSeconds*s.rateHz)) {
		level := complex(float32(s.random.IntN(2)), 0)
		for i := range dot {
			dot[i] = level
		}
	}
	return signal
}

// carriers are a symbol rate apart, so that each pair passes for an idle pattern.
func (s scene) carriers() []complex64 {
	signal := make([]complex64, s.length)
	for i := range signal {
		for _, symbolRates := range []float64{-0.5, 0.5, 0.13, -0.87} {
			signal[i] += dsp.Phasor(2 * math.Pi * symbolRates * s.mode.SymbolRateHz * float64(i) / s.rateHz)
		}
	}
	return signal
}

// BenchmarkReceiver gives each mode audio at 48 kHz or more. No input should cost ten times what the
// mode's own signal does.
func BenchmarkReceiver(b *testing.B) {
	for _, mode := range legacy.Modes() {
		g := satgen.For(mode.Name)[0]
		s := scene{mode: mode, random: rand.New(rand.NewPCG(1, 2)), rateHz: max(g.RateHz, 48000)}
		for _, input := range inputs {
			b.Run(mode.Name+"/"+input.name, func(b *testing.B) {
				s.B = b
				if s.length == 0 {
					s.length = len(s.own())
				}
				baseband := input.baseband(s)
				baseband = slices.Repeat(baseband, 1+s.length/len(baseband))[:s.length]
				dsp.Normalise(baseband)
				samples := through(b, channel.Config{
					SampleRateHz: s.rateHz, Real: true, OffsetHz: max(g.CentreHz, 1500),
					SignalPower: 1, CN0dB: mode.ThresholdCN0dB + input.marginDB,
				}, baseband)
				receiver := newReceiver(b, mode, s.rateHz, true)
				for b.Loop() {
					for block := range slices.Chunk(samples, 4096) {
						receiver.Process(block)
					}
				}
				b.ReportMetric(float64(b.N*len(samples))/s.rateHz/b.Elapsed().Seconds(), "x-real-time")
			})
		}
	}
}
