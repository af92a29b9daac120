package receive

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	air "github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/station/event"
)

func TestATunedChannelHoldsAnFMSignalUnderDopplerShift(t *testing.T) {
	const rateHz, dialHz, dopplerHz, frames = 240000, 435.9e6, 10000, 2
	signal, _ := satgen.AX25AFSK1200[0].Burst(rand.New(rand.NewPCG(1, 2)), rateHz, frames)
	path, err := air.New(air.Config{SampleRateHz: rateHz, SignalPower: 1, CN0dB: 47, GainDB: -30})
	if err != nil {
		t.Fatal(err)
	}
	source := &pass{
		rateHz: rateHz, centreHz: dialHz + dopplerHz, samples: path.Process(nil, signal),
		mixer: dsp.NewMixer(rateHz, 0),
	}
	s := settings.Default()
	s.FrequencyHz, s.Receive.Mode, s.Receive.ConverterHz = dialHz, "afsk1200-ax25", 0
	in, err := Open(Config{Settings: s, OpenSource: func() (radio.Source, error) { return source, nil }})
	var heardHz []float64
	for err == nil {
		var events []event.Event
		events, err = in.Step()
		for _, e := range events {
			if frame, ok := e.(event.Frame); ok {
				heardHz = append(heardHz, in.Status().ZeroHz+frame.FreqHz)
			}
		}
	}
	if !errors.Is(err, io.EOF) || len(heardHz) != frames || math.Abs(heardHz[0]-source.centreHz) > 200 {
		t.Errorf("frames at %.0f Hz, then %v", heardHz, err)
	}
}
