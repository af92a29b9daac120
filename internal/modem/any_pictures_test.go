package modem_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

func TestLongAnyDrawsTwoPicturesAtOnceFromTheirFirstLines(t *testing.T) {
	const seconds, cn0dB = 10, 48
	config := modem.Config{SampleRateHz: 32000}
	samples := noise(config, rand.New(rand.NewPCG(1, 2)), seconds)
	amplitude := float32(math.Sqrt(dsp.MeanPower(samples) / config.SampleRateHz * dsp.FromDB(cn0dB)))
	for form, dialHz := range map[string]float64{"Robot 36": -9000, "Martin 2": 5000} {
		tones, err := satgen.SSTVTones(form, satgen.TestCard(), "")
		if err != nil {
			t.Fatal(err)
		}
		player := satgen.TonePlayer{Tones: tones, RateHz: config.SampleRateHz, ShiftHz: dialHz}
		signal := make([]complex64, (seconds-1)*32000)
		player.Read(signal)
		for i, v := range signal {
			samples[32000+i] += dsp.Scale(v, amplitude)
		}
	}
	ended := map[int]string{}
	for _, r := range receive(t, modem.Any(), config, samples, 4096) {
		if r.Drawing == nil {
			t.Fatalf("a frame came in %s", r.Mode.Name)
		}
		if d := r.Drawing; d.Ended {
			ended[d.Number] += d.Form
			// Each has had 8 s since its header, of 36 or of 58.
			if want := map[string]float64{"Robot 36": 8.0 / 36, "Martin 2": 8.0 / 58}[d.Form]; math.Abs(d.Done-want) > 0.01 {
				t.Errorf("%.3f of %s came", d.Done, d.Form)
			}
		}
	}
	if got := []string{ended[1], ended[2]}; len(ended) != 2 || !slices.Contains(got, "Robot 36") || !slices.Contains(got, "Martin 2") {
		t.Errorf("the pictures are %v", ended)
	}
}
