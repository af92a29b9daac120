package fm

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// toneOnFM returns a second of a tone at a modulation index, through a channel.
func toneOnFM(t *testing.T, index float64, config channel.Config) []complex64 {
	t.Helper()
	signal := make([]complex64, inHz)
	for i := range signal {
		signal[i] = dsp.Phasor(index * math.Sin(2*math.Pi*toneHz*float64(i)/inHz))
	}
	config.SampleRateHz, config.SignalPower, config.Seed = inHz, 1, 1
	path, err := channel.New(config)
	if err != nil {
		t.Fatal(err)
	}
	return path.Process(nil, signal)
}

func TestASpikeIsSubtractedHoweverTheInputIsCut(t *testing.T) {
	want := toneOnFM(t, 3, channel.Config{CN0dB: 45, OffsetHz: 430})
	for _, power := range []float64{0.1, 1, 1e4} {
		in := toneOnFM(t, 3, channel.Config{CN0dB: 45, OffsetHz: 430, DCPower: power})
		whole := NewDCBlocker(inHz).Process(nil, in)
		var cut []complex64
		blocker := NewDCBlocker(inHz)
		for block := range slices.Chunk(in, 777) {
			cut = blocker.Process(cut, block)
		}
		if !slices.Equal(whole, cut) {
			t.Error("the cut changed the output")
		}
		for i := range whole {
			whole[i] -= want[i]
		}
		if leftDB := dsp.DB(dsp.MeanPower(whole[inHz/10:])); leftDB > -30 {
			t.Errorf("a spike of %g leaves %.1f dB against the signal", power, leftDB)
		}
	}
}

// At an index of 1 the carrier has 59 % of the power, and at 1.5 a quarter.
func TestFMAtZeroHertzKeepsItsOwnCarrier(t *testing.T) {
	for _, index := range []float64{1, 1.5} {
		for _, cn0dB := range []float64{44, 90} {
			in := toneOnFM(t, index, channel.Config{CN0dB: cn0dB})
			if !slices.Equal(NewDCBlocker(inHz).Process(nil, in), in) {
				t.Errorf("an index of %g at %g dB-Hz was changed", index, cn0dB)
			}
		}
	}
}
