package apsk_test

import (
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// The search and the decoder do less while a test pattern is heard, which must cost no other frame.
func TestNoFrameIsLostAfterATestPatternOrBesideIt(t *testing.T) {
	const rateHz, patternFrames, apartHz = 8000, 4, 2800
	modulator, err := apsk.NewModulator(rateHz)
	if err != nil {
		t.Fatal(err)
	}
	var pattern []complex64
	for range patternFrames {
		if pattern, err = modulator.AppendPattern(pattern, apsk.DefaultPattern()); err != nil {
			t.Fatal(err)
		}
	}
	pattern = modulator.Finish(pattern)
	sent := randomFrames(modeNamed(t, "qpsk-2k4"), 2, 1)
	for name, c := range map[string]struct{ leadSeconds, shiftHz float64 }{
		"after":  {float64(len(pattern)) / rateHz, 0},
		"beside": {0.9, apartHz},
	} {
		samples := append(modulate(t, rateHz, c.leadSeconds, sent), make([]complex64, rateHz)...)
		dsp.NewMixer(rateHz, c.shiftHz).Mix(samples, samples)
		for i := range samples {
			samples[i] = dsp.Scale(samples[i], 0.25)
		}
		for i, v := range pattern {
			samples[i] += v
		}
		config := channel.Config{SampleRateHz: rateHz, CN0dB: 53, OffsetHz: -c.shiftHz / 2}
		if missing := lost(t, sent, receive(t, rateHz, false, impair(t, config, samples))); len(missing) > 0 {
			t.Errorf("%s: lost frames %v", name, missing)
		}
	}
}
