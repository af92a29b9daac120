package apsk_test

import (
	"math"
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

// At 20 Hz/s the chirp lies between two points of the pilots' grid. Steps would fit it better there.
func TestADriftIsNotTakenForSteps(t *testing.T) {
	t.Parallel()
	sent := randomFrames(apsk.DefaultMode(), 20, 1)
	heard := relay(t, channel.Config{SampleRateHz: 8000, CN0dB: 49.6, DriftHzPerS: -20, Seed: 1}, sent)
	if missing := lost(t, sent, heard); len(missing) > 0 {
		t.Errorf("lost frames %v", missing)
	}
	for _, r := range heard {
		if drift := r.Impairments.DriftHzPerS; math.Abs(drift+20) > 2 {
			t.Errorf("frame %d drifts by %.1f Hz/s", r.Sequence, drift)
		}
	}
}

// With this seed, the smoother has the first 200 symbols of the last frame one point of the outer ring off.
func TestAStretchThatSlipsIsMendedByItsPilots(t *testing.T) {
	t.Parallel()
	sent := randomFrames(apsk.DefaultMode(), 5, 6)
	config := channel.Config{SampleRateHz: 8000, CN0dB: 52, WanderHz: 1, LevelWanderDB: 0.3, LinewidthHz: 0.02, Seed: 186}
	if missing := lost(t, sent, relay(t, config, sent)); len(missing) > 0 {
		t.Errorf("lost frames %v", missing)
	}
}
