package transponder_test

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

// peakHz returns the frequency of the strongest bin.
func peakHz(x []complex64, rateHz float64) float64 {
	spectrum := dsp.NewPeriodogram(len(x)).Welch(x)
	return float64(slices.Index(spectrum, slices.Max(spectrum))-len(x)/2) * rateHz / float64(len(x))
}

func record(source func([]float32), samples, block int) (x []complex64) {
	audio := make([]float32, samples)
	for piece := range slices.Chunk(audio, block) {
		source(piece)
	}
	for _, v := range audio {
		x = append(x, complex(v, 0))
	}
	return x
}

func TestSpeechHasSyllablesAndPauses(t *testing.T) {
	const rateHz = 8000
	x := record(transponder.Voice(1, rateHz), 10*rateHz, 160)
	if !slices.Equal(x, record(transponder.Voice(1, rateHz), 10*rateHz, 77)) {
		t.Error("the size of the blocks matters")
	}
	var levels []float64
	for tenth := range slices.Chunk(x, rateHz/10) {
		levels = append(levels, math.Sqrt(dsp.MeanPower(tenth)))
	}
	if slices.Min(levels) != 0 || slices.Max(levels) < 0.1 || slices.Max(levels) > 0.2 {
		t.Errorf("the RMS goes from %g to %g", slices.Min(levels), slices.Max(levels))
	}
}

func TestFT8LikeBeginsWithSilenceAndTheCostasArray(t *testing.T) {
	const rateHz, lead, symbol = 8000, 3600, 1280
	x := record(transponder.FT8Like(1, rateHz, 1000), lead+7*symbol, 160)
	if dsp.MeanPower(x[:lead]) != 0 {
		t.Error("it starts early")
	}
	for i, tone := range []float64{3, 1, 4, 0, 6, 5, 2} {
		if got := math.Abs(peakHz(x[lead+i*symbol:][:symbol], rateHz)); got != 1000+6.25*tone {
			t.Errorf("symbol %d is on %g Hz", i, got)
		}
	}
}

func TestLEILAAnswersOnlyAnUplinkWellOverTheBeacon(t *testing.T) {
	const rateHz, tone = 8000, 1600
	for cn0dB, want := range map[float64]bool{52: false, 54: true} {
		sky, err := transponder.New(transponder.Config{
			RateHz: rateHz, BeaconHz: 10e3, UplinkHz: 1005, UplinkCN0dB: cn0dB, LEILA: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		sky.Process(nil, slices.Repeat([]complex64{1}, rateHz/2+tone))
		after := sky.Listen(nil, 2*tone)
		if got := peakHz(after[:tone], rateHz) == 1110 && peakHz(after[tone:][:tone], rateHz) == 900; got != want {
			t.Errorf("at %g dB-Hz, the siren: %t", cn0dB, got)
		}
	}
}
