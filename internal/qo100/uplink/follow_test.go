package uplink

import (
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

func TestAHoldThatIsSurprisedStartsAfresh(t *testing.T) {
	for _, surpriseHz := range []float64{0, 300} {
		h := NewHold(0)
		for n := range 20 {
			h.Measure(float64(n), 5*float64(n))
		}
		h.Resume(40, 200+surpriseHz, 4)
		if hz, drift := h.At(40); math.Abs(hz-200-surpriseHz) > 1 || drift < 4 || drift > 5.1 {
			t.Errorf("%g Hz from where it was expected: %.1f Hz, drifting %.1f Hz/s", surpriseHz, hz, drift)
		}
	}
}

// talking returns a follower that has sent speech for so many seconds, and heard noise.
func talking(b *testing.B, inputHz float64, seconds int) (*Follower, []complex64) {
	b.Helper()
	f, err := NewFollower(inputHz, true, 1)
	if err != nil {
		b.Fatal(err)
	}
	speak, mixer := transponder.Voice(1, testRateHz), dsp.NewMixer(testRateHz, -1500)
	audio, sent, wide := make([]float32, testRateHz), make([]complex64, testRateHz), make([]complex64, int(inputHz))
	for n := range seconds {
		speak(audio)
		for i, v := range audio {
			sent[i] = complex(v, 0)
		}
		mixer.Mix(sent, sent)
		channel.NewNoise(uint64(n)).Add(wide, 1)
		f.Heard(wide, 0)
		f.Sent(sent, testRateHz, 0)
	}
	f.Heard(wide, 0)
	return f, wide
}

func BenchmarkTheLongestLook(b *testing.B) {
	f, _ := talking(b, tapeRateHz, 4)
	for look := f.Look(); b.Loop(); {
		look.Run()
	}
}

func BenchmarkASecondOfAPlutosInput(b *testing.B) {
	f, wide := talking(b, 1.2e6, 1)
	for b.Loop() {
		for start := 0; start < len(wide); start += len(wide) / 25 {
			f.Heard(wide[start:][:len(wide)/25], 1e5)
		}
	}
}
