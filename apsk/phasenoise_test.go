package apsk_test

import (
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// Of these frames the receiver loses 7. It loses 25 without decoder-aided
// resynchronisation, and 22 without the retry for phase noise.
func TestRetriesRescueFramesFromPhaseNoise(t *testing.T) {
	config := channel.Config{SampleRateHz: 8000, Seed: 1, CN0dB: 51, LinewidthHz: 0.3}
	sent := randomFrames(apsk.DefaultMode(), 60, 1)
	if missing := lost(t, sent, relay(t, config, sent)); len(missing) > 14 {
		t.Errorf("lost %d of %d frames: %v", len(missing), len(sent), missing)
	}
}
