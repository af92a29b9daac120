package apsk_test

import (
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// Without following the phase from symbol to symbol, most of these frames are lost.
func TestPhaseNoiseCostsFewFrames(t *testing.T) {
	config := channel.Config{SampleRateHz: 8000, Seed: 1, CN0dB: 52, LinewidthHz: 0.7}
	sent := randomFrames(apsk.DefaultMode(), 60, 1)
	if missing := lost(t, sent, relay(t, config, sent)); len(missing) > 3 {
		t.Errorf("lost %d of %d frames: %v", len(missing), len(sent), missing)
	}
}
