package apsk_test

import (
	"math"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// Without joint detection, a tenth of 32apsk's frames are lost at 0.7 Hz.
func TestPhaseNoiseCostsFewFrames(t *testing.T) {
	testPhaseNoise(t, "32apsk", channel.Config{CN0dB: 52, LinewidthHz: 0.7})
}

func TestLongStrongPhaseNoiseCostsFewFrames(t *testing.T) {
	testPhaseNoise(t, "32apsk", channel.Config{CN0dB: 52, LinewidthHz: 1.3, Mirror: true})
	testPhaseNoise(t, "16apsk-8k0", channel.Config{CN0dB: 48, LinewidthHz: 2})
}

func testPhaseNoise(t *testing.T, mode string, config channel.Config) {
	t.Helper()
	config.SampleRateHz, config.Seed = 8000, 1
	sent := randomFrames(modeNamed(t, mode), 20, 1)
	if missing := lost(t, sent, relay(t, config, sent)); len(missing) > 1 {
		t.Errorf("%s at %g Hz: lost %d of %d frames: %v", mode, config.LinewidthHz, len(missing), len(sent), missing)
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
	config := channel.Config{
		SampleRateHz: 8000, CN0dB: 52, WanderHz: 1, LevelWanderDB: 0.3, LinewidthHz: 0.02, Seed: 186,
	}
	if missing := lost(t, sent, relay(t, config, sent)); len(missing) > 0 {
		t.Errorf("lost frames %v", missing)
	}
}
