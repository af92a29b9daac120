package hsmodem

import (
	"testing"

	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/legacy/format"
)

// BenchmarkAnyInput gives the processor time for a second of each kind of input, as 8 kHz audio.
func BenchmarkAnyInput(b *testing.B) {
	run := func(name string, input func(*testing.B) (format.Config, []complex64)) {
		b.Run(name, func(b *testing.B) {
			config, samples := input(b)
			for len(samples) < 60*int(config.SampleRateHz) {
				samples = append(samples, samples...)
			}
			for b.Loop() {
				receive(b, config, samples)
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N)*config.SampleRateHz/float64(len(samples)), "ms/s")
		})
	}
	beacon := modulate(b, hs7200, testRateHz, randomFrames(1, 210))
	carriers := []channel.Carrier{
		{OffsetHz: -600, LevelDB: 20}, {OffsetHz: 600, LevelDB: 20}, {OffsetHz: 900, LevelDB: 20},
	}
	for _, c := range []struct {
		name string
		channel.Config
	}{
		{"clean", channel.Config{CN0dB: 55}},
		{"threshold", channel.Config{CN0dB: 45}},
		{"too weak", channel.Config{CN0dB: 44.2}},
		{"far too weak", channel.Config{CN0dB: 41}},
		{"noise", channel.Config{CN0dB: 0}},
		{"carriers", channel.Config{CN0dB: 20, Carriers: carriers}},
		{"phase noise", channel.Config{CN0dB: 47, LinewidthHz: 2}},
	} {
		c.Real, c.OffsetHz = true, 1500
		run(c.name, func(b *testing.B) (format.Config, []complex64) { return through(b, c.Config, beacon) })
	}
	for _, name := range []string{"faults/carrier.wav", "faults/clicks.wav", "faults/jy1sat-603hz.wav"} {
		run(name, func(b *testing.B) (format.Config, []complex64) {
			samples, config := readRecording(b, name)
			return config, samples
		})
	}
}
