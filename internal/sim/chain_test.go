package sim

import (
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

func TestLongChainLosesAllOrNothingFarFromTheThreshold(t *testing.T) {
	for _, isReal := range []bool{false, true} {
		experiment, err := ChainExperiment(Chain{
			Mode: modem.Default(), BatchFrames: 3, Channel: channel.Config{Real: isReal},
		})
		if err != nil {
			t.Fatal(err)
		}
		// At 48.5 dB-Hz the constellation cannot carry the code's rate at all.
		points := mustSweep(t, experiment, Options{Levels: []float64{48.5, 52}, MaxFrames: 6, Seed: 1}).Points
		if points[0].Counts != (Counts{Frames: 6, Errors: 6}) || points[1].Counts != (Counts{Frames: 6}) {
			t.Errorf("real %v: %+v", isReal, points)
		}
	}
}

func TestChainTimesGapsFromTheSignal(t *testing.T) {
	mode := modem.Default()
	gap := channel.Gap{StartSeconds: 0.2, Seconds: 0.3, Zeroed: true}
	chain := Chain{Mode: mode, BatchFrames: 4, Channel: channel.Config{Gaps: []channel.Gap{gap}}}
	experiment, err := ChainExperiment(chain)
	if err != nil {
		t.Fatal(err)
	}
	got := mustSweep(t, experiment, Options{Levels: []float64{55}, MaxFrames: 12}).Points[0]
	if got.Errors < 3 || got.Errors > 6 {
		t.Errorf("a gap in the first frame of 3 transmissions gives %+v", got)
	}
}

func TestScoreCountsWrongAndRepeatedFrames(t *testing.T) {
	sent := []modem.Frame{{Payload: []byte("a")}, {Sequence: 1, Payload: []byte("b")}, {Sequence: 2, Last: true}}
	s := newScore(sent)
	for _, frame := range []modem.Frame{
		sent[0], sent[0], {Sequence: 1, Payload: []byte("x")}, {Sequence: 2}, {Sequence: 9},
	} {
		s.add(modem.Reception{Frame: frame, Decoded: true})
	}
	s.add(modem.Reception{Frame: sent[1]})
	if want := (Counts{Frames: 3, Errors: 2, Wrong: 4}); s.Counts != want {
		t.Errorf("got %+v, want %+v", s.Counts, want)
	}
}

func TestChainRefusesWhatCannotRun(t *testing.T) {
	for cause, chain := range map[string]Chain{
		"frames":      {BatchFrames: -1},
		"cannot hold": {Channel: channel.Config{SampleRateHz: 4000, Real: true}},
		"at most":     {Channel: channel.Config{SampleRateHz: 1e9}},
		"carriers":    {Channel: channel.Config{Carriers: []channel.Carrier{{OffsetHz: 6000}}}},
		"clock":       {Channel: channel.Config{ClockPPM: 1e6}},
	} {
		chain.Mode = modem.Default()
		if _, err := ChainExperiment(chain); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error about %q, got %v", cause, err)
		}
	}
}

func TestAMirroredSignalIsReceivedHoweverStrong(t *testing.T) { checkMirrored(t, 1, 1) }

func TestLongAMirroredSignalIsReceivedHoweverStrong(t *testing.T) { checkMirrored(t, 4, 2) }

func checkMirrored(t *testing.T, frames int, seed uint64) {
	for _, name := range []string{"32apsk", "qpsk-2k4", "64qam-12k"} {
		mode, err := modem.ByName(name)
		if err != nil {
			t.Fatal(err)
		}
		experiment, err := ChainExperiment(Chain{Mode: mode, BatchFrames: 1, Channel: channel.Config{Mirror: true}})
		if err != nil {
			t.Fatal(err)
		}
		options := Options{Levels: []float64{65, 95}, MaxFrames: frames, Seed: seed}
		for _, point := range mustSweep(t, experiment, options).Points {
			if point.Errors > 0 {
				t.Errorf("%s: %+v", name, point)
			}
		}
	}
}
