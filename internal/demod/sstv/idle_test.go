package sstv

import (
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp/ssb/ssbtest"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

var idleMinutes = flag.Int("minutes", 5, "how long each thing that is not SSTV is listened to")

// others return a minute of audio that is not SSTV.
var others = map[string]func(seed uint64) []complex64{
	"noise": func(seed uint64) []complex64 { return withNoise(seed, func([]float32) {}) },
	"speech": func(seed uint64) []complex64 {
		rateHz := audio.SampleRateHz * (0.7 + 0.01*float64(seed*7%60)) // another pitch and pace for each seed
		return withNoise(seed, func(x []float32) { copy(x, ssbtest.Speech(rateHz, 90, 0.5)) })
	},
	"pips": func(seed uint64) []complex64 {
		m := modes[int(seed)%len(modes)]
		tones := []satgen.Tone{{Hz: syncHz, Seconds: m.syncSeconds}}
		pip := (&satgen.TonePlayer{Tones: tones, RateHz: audio.SampleRateHz}).Rest()
		return withNoise(seed, func(x []float32) {
			for seconds := 0.0; seconds < 59; seconds += m.periodSeconds {
				for i, v := range pip {
					x[int(seconds*audio.SampleRateHz)+i] = real(v) / 10
				}
			}
		})
	},
}

func withNoise(seed uint64, fill func([]float32)) []complex64 {
	x, random := make([]float32, int(60*audio.SampleRateHz)), rand.New(rand.NewPCG(seed, 0))
	fill(x)
	signal := make([]complex64, len(x))
	for i, v := range x {
		signal[i] = complex(v+float32(0.02*random.NormFloat64()), 0)
	}
	return signal
}

func TestLongNothingElseStartsAPicture(t *testing.T) {
	for name, minute := range others {
		r := must(NewReceiver(audio))
		for seed := range *idleMinutes {
			if told := r.Process(minute(uint64(seed))); told != nil {
				t.Errorf("%s gave %v", name, told[0])
			}
		}
	}
}

// Each file is played as though it had our rate, which still gives a real signal that is not SSTV.
func TestLongOtherRecordingsStartNoPicture(t *testing.T) {
	for _, folder := range []string{"ft8", "kg-stv", "hsmodem", "ao40", "apsk"} {
		for _, path := range must(filepath.Glob(testkit.Recording(t, folder+"/*.wav"))) {
			wav := must(os.ReadFile(path))
			if told := ended(must(NewReceiver(audio)), samplesOf(wav[:min(len(wav), 160_000)])); told != nil {
				t.Errorf("%s gave %v", path, told)
			}
		}
	}
}

// BenchmarkReceiver gives the share of a core that an input takes.
func BenchmarkReceiver(b *testing.B) {
	run := func(name string, c format.Config, signal []complex64) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				ended(must(NewReceiver(c)), signal)
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/float64(len(signal))*c.SampleRateHz, "%core")
		})
	}
	run("wide noise", format.Config{SampleRateHz: 48000}, air(nil, channel.Config{SampleRateHz: 48000}, 30))
	run("noise", audio, others["noise"](1))
	run("speech", audio, others["speech"](1))
	for _, name := range []string{"Martin 1", "Robot 36", "PD 120"} {
		path := channel.Config{SampleRateHz: audio.SampleRateHz, Real: true, OffsetHz: blackHz}
		run(name, audio, air(sent(name), path, 0))
	}
}
