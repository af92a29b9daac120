package ax25

import (
	"fmt"
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

func TestFSKInSSBAudio(t *testing.T) {
	for _, s := range []fskScene{
		{mode: FSK1200, path: channel.Config{SampleRateHz: 8000, OffsetHz: 1500}},
		{mode: FSK1200, path: channel.Config{SampleRateHz: 8000, OffsetHz: 900}, keyedFlags: 8},
		{
			mode: FSK1200, deviationHz: 600,
			path: channel.Config{SampleRateHz: 8000, OffsetHz: 1400, Filter: channel.SDRFilter},
		},
		{mode: FSK1200, path: channel.Config{SampleRateHz: 12000, OffsetHz: 3000}, deviationHz: 1500, ebN0dB: 2},
		{mode: FSK2400, path: channel.Config{SampleRateHz: 12000, OffsetHz: 2000}, line: satgen.NRZI, keyedFlags: 40},
		{mode: FSK4800, path: channel.Config{SampleRateHz: 44100, OffsetHz: 7000, DriftHzPerS: -150}},
		{mode: FSK9600, path: channel.Config{SampleRateHz: 48000, OffsetHz: 12000}, keyedFlags: 8},
		{mode: FSK19200, path: channel.Config{SampleRateHz: 96000, OffsetHz: 30000}},
	} {
		s.ebN0dB, s.path.Real = s.ebN0dB+10, true
		t.Run(fmt.Sprintf("%s at %g Hz", s.mode.Name, s.path.OffsetHz), func(t *testing.T) {
			input, sent := s.make(t, 5)
			receiver, err := s.mode.NewReceiver(format.Config{SampleRateHz: s.path.SampleRateHz, Real: true})
			if err != nil {
				t.Fatal(err)
			}
			frames := append(receiver.Process(input), receiver.Flush()...)
			if len(frames) != len(sent) {
				t.Fatalf("%d frames of %d", len(frames), len(sent))
			}
			for i, f := range frames {
				wantHz := s.path.OffsetHz + s.path.DriftHzPerS*f.StartSeconds
				if string(f.Data) != string(sent[i]) || math.Abs(f.FreqHz-wantHz) > 30 {
					t.Errorf("frame %d is wrong, or not at %.0f Hz but %.0f", i, wantHz, f.FreqHz)
				}
			}
		})
	}
}
