package fm

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	inHz, toneHz, deviationHz = 96000, 1000, 3000
	centreHz, driftHzPerS     = -23000, 500
)

var voice = Channel{WidthHz: 10000, RateHz: 16000}

// scene returns a second of a tone on a drifting carrier, beside a stronger spur at 0 Hz.
func scene(t *testing.T, cn0dB float64) []complex64 {
	t.Helper()
	signal := make([]complex64, inHz)
	for i := range signal {
		signal[i] = dsp.Phasor(deviationHz / toneHz * math.Sin(2*math.Pi*toneHz*float64(i)/inHz))
	}
	path, err := channel.New(channel.Config{
		SampleRateHz: inHz, SignalPower: 1, CN0dB: cn0dB, OffsetHz: centreHz, DriftHzPerS: driftHzPerS, DCPower: 4,
	})
	if err != nil {
		t.Fatal(err)
	}
	return path.Process(nil, signal)
}

func TestAWeakCarrierIsFollowedAndMeasured(t *testing.T) {
	const cn0dB = 43 // The centroid then has a standard error of some 70 Hz.
	tuner := NewTuner(voice, format.Config{SampleRateHz: inHz})
	if out := tuner.Flush(tuner.Process(nil, scene(t, cn0dB))); len(out) != int(voice.RateHz) {
		t.Errorf("%d samples", len(out))
	}
	for _, seconds := range []float64{0.2, 0.5, 0.8} {
		got := tuner.CarrierAt(seconds)
		if !got.Present || math.Abs(got.FreqHz-centreHz-driftHzPerS*seconds) > 200 || math.Abs(got.CN0dB-cn0dB) > 0.7 {
			t.Errorf("at %g s: %+v", seconds, got)
		}
	}
}

func TestAudioIsTheFrequencyHoweverTheInputIsCut(t *testing.T) {
	in := scene(t, 90)
	var audio [2][]float32
	for i, size := range []int{len(in), 777} {
		d := NewDemodulator(voice, format.Config{SampleRateHz: inHz})
		for block := range slices.Chunk(in, size) {
			audio[i] = d.Process(audio[i], block)
		}
		audio[i] = d.Flush(audio[i])
	}
	if !slices.Equal(audio[0], audio[1]) {
		t.Error("the cut changed the audio")
	}
	for i := 100; i < len(audio[0])-100; i++ {
		seconds := (float64(i) - 0.5) / voice.RateHz
		wantHz := centreHz + driftHzPerS*seconds + deviationHz*math.Cos(2*math.Pi*toneHz*seconds)
		if math.Abs(float64(audio[0][i])-wantHz) > 0.05*deviationHz {
			t.Fatalf("%.0f Hz at %.4f s, not %.0f", audio[0][i], seconds, wantHz)
		}
	}
}

func TestNoiseHasNoCarrier(t *testing.T) {
	noise := make([]complex64, inHz)
	channel.NewNoise(1).Add(noise, 1)
	tuner := NewTuner(voice, format.Config{SampleRateHz: inHz})
	tuner.Process(nil, noise)
	if slices.ContainsFunc(tuner.carriers, func(c Carrier) bool { return c.Present }) {
		t.Error("a carrier was found")
	}
}
