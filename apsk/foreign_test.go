package apsk_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// foreignSignals make so many seconds of audio at recordingRateHz, or what a recording has.
func foreignSignals(seconds int) map[string]func(testing.TB) []complex64 {
	count := seconds * recordingRateHz
	audio := channel.Config{SampleRateHz: recordingRateHz, CN0dB: 55, Real: true, OffsetHz: 1500}
	signals := map[string]func(testing.TB) []complex64{
		"carriers": func(tb testing.TB) []complex64 {
			config := audio
			config.Carriers = threeCarriers
			return impair(tb, config, make([]complex64, count))
		},
		"cw": func(tb testing.TB) []complex64 {
			const dotSamples = 480
			random := rand.New(rand.NewPCG(1, 2))
			var keyed []complex64
			for len(keyed) < count {
				key := complex(apsk.Amplitude*float32(random.IntN(2)), 0)
				keyed = append(keyed, slices.Repeat([]complex64{key}, dotSamples)...)
			}
			return impair(tb, audio, keyed)
		},
		"speech": func(tb testing.TB) []complex64 {
			resampler, _ := dsp.NewResampler(speechRateHz, recordingRateHz, 3000)
			words := resampler.Process(nil, speech(tb))
			config := audio
			config.OffsetHz = 0
			return impair(tb, config, slices.Repeat(words, 1+count/len(words))[:count])
		},
	}
	for _, name := range []string{
		"ao40/qo100_websdr", "hsmodem/1200_bpsk", "hsmodem/2400_bpsk",
		"hsmodem/4410_qpsk", "hsmodem/4800_qpsk", "hsmodem/7200_8apsk",
	} {
		signals[name] = func(tb testing.TB) []complex64 {
			samples := recordedAudio(tb, name+".wav")
			return samples[:min(count, len(samples))]
		}
	}
	return signals
}

func TestForeignSignalsGiveNoReception(t *testing.T) { testForeignSignals(t, 2) }

func TestLongForeignSignalsGiveNoReception(t *testing.T) {
	testForeignSignals(t, max(*junkSeconds/4, 15))
}

func testForeignSignals(t *testing.T, seconds int) {
	t.Helper()
	for name, signal := range foreignSignals(seconds) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if heard := receive(t, recordingRateHz, true, signal(t)); len(heard) > 0 {
				t.Errorf("heard %d frames, the first at %.1f s", len(heard), heard[0].StartSeconds)
			}
		})
	}
}

// BenchmarkAnyInput shows what other inputs cost, against a good signal of ours.
func BenchmarkAnyInput(b *testing.B) {
	const seconds = 30
	signals := foreignSignals(seconds)
	for name, c := range map[string]struct {
		mode                 string
		aboveDB, linewidthHz float64
	}{
		"ours": {"32apsk", 2.75, 0}, "ours-just-too-weak": {"32apsk", -1, 0}, "ours-far-too-weak": {"32apsk", -8, 0},
		"ours-qpsk-too-weak": {"qpsk-2k4", -1.5, 0},
		"ours-256qam":        {"256qam-13k", 1, 0}, "ours-256qam-too-weak": {"256qam-13k", -1, 0},
		"ours-narrow": {"narrow-450", 1, 0}, "ours-narrow-too-weak": {"narrow-450", -1.5, 0},
		"ours-phase-noise": {"32apsk", 2.75, 0.7}, "ours-phase-noise-marginal": {"32apsk", 2.75, 1.5},
		"ours-phase-noise-too-weak": {"32apsk", 0, 1},
	} {
		signals[name] = func(tb testing.TB) []complex64 {
			mode, _ := apsk.ModeByName(c.mode)
			config := channel.Config{SampleRateHz: recordingRateHz, Real: true, OffsetHz: 1500}
			config.CN0dB, config.LinewidthHz = mode.ThresholdCN0dB()+c.aboveDB, c.linewidthHz
			frames := randomFrames(mode, int(math.Ceil(seconds/mode.FrameSeconds())), 1)
			return impair(tb, config, modulate(tb, recordingRateHz, 0, frames))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(signals)) {
		b.Run(name, func(b *testing.B) {
			benchmarkInput(b, newReceiver(b, recordingRateHz, true), recordingRateHz, signals[name](b))
		})
	}
}
