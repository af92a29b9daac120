package apsk_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"os/exec"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/testkit"
)

var junkSeconds = flag.Int("junk-seconds", 8, "length of each input that holds no signal")

// speechRateHz is that of espeak-ng.
const speechRateHz = 22050

func speech(t testing.TB) []complex64 {
	const text = "CQ CQ satellite, this is November Zero Charlie Alpha Lima Lima, calling and listening. " +
		"You are five and nine."
	wav, err := exec.Command("espeak-ng", "--stdout", text).Output()
	if err != nil {
		testkit.Missing(t, "espeak-ng")
	}
	const headerBytes = 44
	samples := make([]complex64, (len(wav)-headerBytes)/2)
	pcm.S16LE.DecodeReal(samples, wav[headerBytes:])
	return samples
}

func TestJunkGivesNoFrameAndDoesNoHarm(t *testing.T) {
	for name, source := range map[string]func(*testing.T, *rand.Rand) func(n int) float32{
		"noise": func(_ *testing.T, r *rand.Rand) func(int) float32 {
			return func(int) float32 { return float32(r.NormFloat64()) }
		},
		"silence": func(*testing.T, *rand.Rand) func(int) float32 { return func(int) float32 { return 0 } },
		"NaN": func(*testing.T, *rand.Rand) func(int) float32 {
			return func(int) float32 { return float32(math.NaN()) }
		},
		"any bits": func(_ *testing.T, r *rand.Rand) func(int) float32 {
			return func(int) float32 { return math.Float32frombits(r.Uint32()) }
		},
		"tone": func(*testing.T, *rand.Rand) func(int) float32 {
			return func(n int) float32 { return real(dsp.Phasor(0.4 * float64(n))) }
		},
		"speech": func(t *testing.T, r *rand.Rand) func(int) float32 {
			words := speech(t)
			return func(n int) float32 { return real(words[n%len(words)]) + 1e-3*float32(r.NormFloat64()) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			next := source(t, rand.New(rand.NewPCG(9, 10)))
			receiver := newReceiver(t, speechRateHz, true)
			block := make([]complex64, speechRateHz)
			for second := range *junkSeconds {
				for i := range block {
					block[i] = complex(next(second*speechRateHz+i), 0)
				}
				if heard := receiver.Process(block); len(heard) > 0 {
					t.Fatalf("heard a frame at %.1f s, decoded: %t", heard[0].StartSeconds, heard[0].Decoded)
				}
			}
			sent := randomFrames(apsk.DefaultMode(), 2, 1)
			config := channel.Config{SampleRateHz: speechRateHz, CN0dB: 52, Real: true, OffsetHz: 1500}
			samples := impair(t, config, modulate(t, speechRateHz, 0.3, sent))
			heard := append(receiver.Process(samples), receiver.Flush()...)
			if missing := lost(t, sent, heard); len(missing) > 0 {
				t.Errorf("afterwards, lost frames %v", missing)
			}
		})
	}
}

func TestLongNoiseGivesNoFrame(t *testing.T) {
	noise := impair(t, channel.Config{SampleRateHz: 8000, CN0dB: 50, Real: true}, make([]complex64, 60*8000))
	if heard := receive(t, 8000, true, noise); len(heard) > 0 {
		t.Errorf("heard a frame at %.1f s, decoded: %t", heard[0].StartSeconds, heard[0].Decoded)
	}
}
