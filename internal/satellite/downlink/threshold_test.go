package downlink_test

import (
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim"
	"github.com/qomodem/qomodem/legacy"
)

func TestLongEveryFramingGetsNineFramesInTenJustOverItsThreshold(t *testing.T) {
	const marginDB, frames = 1.5, 20
	for _, mode := range modem.All() {
		if _, dedicated := legacy.ModeByName(mode.Name); dedicated || !mode.FromSatellite {
			continue
		}
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			experiment, err := sim.SatelliteExperiment(sim.Satellite{Mode: mode})
			if err != nil {
				t.Fatal(err)
			}
			curve, err := sim.Sweep(t.Context(), experiment, sim.Options{
				Levels:    []float64{mode.ThresholdCN0dB - dsp.DB(mode.SymbolRateHz) + marginDB},
				MaxFrames: frames, Seed: 1, Workers: 1,
			})
			if err != nil {
				t.Fatal(err)
			}
			if got := curve.Points[0].Counts; 10*got.Errors > got.Frames || got.Wrong > 0 {
				t.Errorf("%+v", got)
			}
		})
	}
}
