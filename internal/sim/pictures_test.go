package sim

import (
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
)

func TestAPictureCountsAsOneFrameIfItIsClear(t *testing.T) {
	mode, _ := modem.ByName("sstv")
	s := Satellite{Mode: PicturesAsFrames(mode)}
	if err := s.prepare(); err != nil {
		t.Fatal(err)
	}
	for overDB, want := range map[float64]Counts{1: {Frames: 1}, -3: {Frames: 1, Errors: 1}} {
		if got := s.trial(mode.ThresholdCN0dB+overDB, 1); got != want {
			t.Errorf("%g dB over the threshold: %+v", overDB, got)
		}
	}
}
