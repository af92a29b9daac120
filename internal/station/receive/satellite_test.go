package receive

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	air "github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

func TestAModeThatListsNoSatelliteFollowsDopplerShift(t *testing.T) {
	const rateHz, dialHz, dopplerHz, frames = 240000, 435.9e6, 8000, 3
	for _, mode := range []string{"fsk2400-ax25", "bpsk4800-ax25"} {
		signal, _ := satgen.For(mode)[0].Burst(rand.New(rand.NewPCG(1, 2)), rateHz, frames)
		path, err := air.New(air.Config{SampleRateHz: rateHz, SignalPower: 1, CN0dB: 55, GainDB: -30})
		check(t, err)
		source := &pass{rateHz: rateHz, centreHz: dialHz + dopplerHz, samples: path.Process(nil, signal)}
		source.mixer = dsp.NewMixer(rateHz, 0)
		s := settings.Default()
		s.FrequencyHz, s.Receive.Mode = dialHz, mode
		got := play(t, Config{Settings: s, OpenSource: func() (radio.Source, error) { return source, nil }}, "")
		if len(got.frames) != frames {
			t.Errorf("%s: %d of %d frames", mode, len(got.frames), frames)
		}
	}
}

func TestTheLNBsErrorStaysWithTheLNB(t *testing.T) {
	const rateHz, errorHz = 1.2e6, 34e3
	s := settings.Default()
	s.FrequencyHz, s.Receive.ConverterHz = 10489.62e6, lnbHz
	source := &pass{rateHz: rateHz, mixer: dsp.NewMixer(rateHz, 0)}
	in, err := Open(Config{Settings: s, OpenSource: func() (radio.Source, error) { return source, nil }})
	check(t, err)
	check(t, in.tuner.restart(errorHz)) // as the beacon would
	for _, step := range []struct{ hz, wantHz float64 }{
		{435.9e6, 0}, {145.9e6, 0}, {10489.7e6, errorHz}, {10491.5e6, errorHz}, {437e6, 0},
	} {
		s.FrequencyHz = step.hz
		check(t, in.Retune(s))
		// This is how far from where it belongs in the stream the channel is taken.
		if got := in.tuner.placeOf(step.hz) - (step.hz - in.tuner.tunedHz); math.Abs(got-step.wantHz) > 1 {
			t.Errorf("at %.0f Hz, %.0f Hz are taken out", step.hz, got)
		}
	}
}
