package scope

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

func TestAToneShowsInItsColumnAtAnyLevelAndZoom(t *testing.T) {
	for _, c := range []struct{ rateHz, toneHz, lowHz, highHz, gain float64 }{
		{48000, 1500, 0, 4000, 1}, {8000, -126, -4000, 4000, 1e-6}, {2.4e6, 300e3, -1.2e6, 1.2e6, 1e4}, {2.4e6, -500e3, -504e3, -499e3, 1},
	} {
		samples := make([]complex64, int(c.rateHz/2))
		channel.NewNoise(1).Add(samples, c.gain*c.gain)
		for i := range samples {
			samples[i] += dsp.Scale(dsp.Phasor(2*math.Pi*c.toneHz/c.rateHz*float64(i)), float32(c.gain))
		}
		var s Scope
		s.Feed(samples, radio.Format{RateHz: c.rateHz})
		columns := make([]float32, 500)
		if !s.Look(columns, c.lowHz, c.highHz) || s.Look(columns, c.lowHz, c.highHz) {
			t.Fatal("want one look for one block")
		}
		peak, want := slices.Index(columns, slices.Max(columns)), 500*(c.toneHz-c.lowHz)/(c.highHz-c.lowHz)
		top := columns[peak]
		slices.Sort(columns)
		if math.Abs(float64(peak)-want) > 3 || top < 0.8 || top == 1 || columns[250] < 0.05 || columns[250] > 0.35 {
			t.Errorf("%+v: %.2f in column %d, over noise at %.2f", c, top, peak, columns[250])
		}
	}
}
