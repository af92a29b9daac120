//go:build unix

package modem_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// BenchmarkRx gives the processor time for a second of 48 kHz audio in the receiver that rx runs unless it is
// given a mode: as it waits on each kind of input, and as a multiple of what a locked signal costs.
func BenchmarkRx(b *testing.B) {
	const rateHz, seconds = 48000, 60
	through := func(config channel.Config, samples []complex64) []complex64 {
		config.SampleRateHz, config.Real, config.SignalPower = rateHz, true, sim.SignalPower
		path, err := channel.New(config)
		if err != nil {
			b.Fatal(err)
		}
		return path.Flush(path.Process(nil, samples))
	}
	noise := func(filter channel.Filter, carriers ...channel.Carrier) func() []complex64 {
		return func() []complex64 {
			white := make([]complex64, seconds*rateHz)
			channel.NewNoise(1).Add(white, 1)
			return through(channel.Config{CN0dB: 70, OffsetHz: modem.AudioCentreHz, Filter: filter, Carriers: carriers}, white)
		}
	}
	locked := through(channel.Config{CN0dB: 51, OffsetHz: modem.AudioCentreHz}, rawFrames(b, rateHz, seconds))
	for _, input := range []struct {
		name    string
		samples func() []complex64
	}{
		{"white-noise", noise(channel.NoFilter)},
		{"ssb-noise", func() []complex64 { return ssbNoise(rateHz, seconds*rateHz) }},
		{"rig-noise", noise(channel.RigFilter)},
		{"sdr-noise", noise(channel.SDRFilter)},
		{"rig-carriers", noise(channel.RigFilter, channel.Carrier{OffsetHz: -600}, channel.Carrier{OffsetHz: 410})},
		{"rig-speech", func() []complex64 {
			samples := noise(channel.RigFilter)()
			for i, v := range syllables(rateHz, len(samples)) {
				samples[i] += v
			}
			return samples
		}},
	} {
		b.Run(input.name, func(b *testing.B) {
			samples := input.samples()
			var waitingSeconds, lockedSeconds float64
			for b.Loop() { // Taking them in turn keeps the ratio steady on a busy machine.
				lockedSeconds += rxSeconds(b, rateHz, locked)
				waitingSeconds += rxSeconds(b, rateHz, samples)
			}
			b.ReportMetric(1e3*waitingSeconds/float64(b.N), "ms/s")
			b.ReportMetric(1e3*lockedSeconds/float64(b.N), "locked-ms/s")
			b.ReportMetric(waitingSeconds/lockedSeconds, "x-locked")
		})
	}
}

// rxSeconds returns the processor time for each second of some audio.
func rxSeconds(tb testing.TB, rateHz float64, samples []complex64) float64 {
	mode, _ := modem.ByName("")
	before := cpuSeconds(tb)
	receiver, err := mode.NewReceiver(modem.Config{SampleRateHz: rateHz, Real: true})
	if err != nil {
		tb.Fatal(err)
	}
	for block := range slices.Chunk(samples, 4096) {
		receiver.Process(block)
	}
	return (cpuSeconds(tb) - before) * rateHz / float64(len(samples))
}

// rawFrames returns a transmission of random frames of the default mode.
func rawFrames(tb testing.TB, rateHz, seconds float64) (samples []complex64) {
	mode, random := modem.Default(), rand.NewChaCha8([32]byte{})
	modulator, err := modem.NewModulator(mode, rateHz)
	for n := 0; err == nil && float64(len(samples)) < seconds*rateHz; n++ {
		frame := modem.Frame{Mode: mode, Sequence: n, Payload: make([]byte, mode.PayloadBytes)}
		_, _ = random.Read(frame.Payload)
		samples, err = modulator.AppendFrame(samples, frame)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return modulator.Finish(samples)
}

// syllables stands for a voice: bursts of the harmonics of a gliding pitch, the lower ones the louder.
func syllables(rateHz float64, count int) []complex64 {
	random, samples := rand.New(rand.NewPCG(3, 4)), make([]complex64, count)
	for syllable := range slices.Chunk(samples, int(0.25*rateHz)) {
		pitchHz, glide, level := 100+60*random.Float64(), 0.3*random.NormFloat64(), 0.3*random.Float64()
		for hz := 3 * pitchHz; hz < 2700; hz += pitchHz {
			phase := 2 * math.Pi * random.Float64()
			for i := range syllable {
				t := float64(i) / rateHz
				envelope := min(t, 0.25-t) * 8 * level * 400 / hz
				syllable[i] += complex(real(dsp.Phasor(phase+2*math.Pi*hz*t*(1+glide*t)))*float32(envelope), 0)
			}
		}
	}
	return samples
}
