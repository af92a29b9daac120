package receive

import (
	"fmt"
	"math"
	"testing"
	"testing/synctest"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// movingSDR is tuned about a simulated sky, whose stations go on sending meanwhile.
type movingSDR struct {
	sky    *transponder.Transponder
	format radio.Format
	mixer  *dsp.Mixer
}

const movingLNBHz = 9750e6

func (s *movingSDR) Format() radio.Format { return s.format }
func (s *movingSDR) Close() error         { return nil }

func (s *movingSDR) Tune(hz float64) error {
	s.format.TunedHz = hz
	s.mixer.Retune(s.format.RateHz, qo100.BeaconHz-movingLNBHz-hz)
	return nil
}

func (s *movingSDR) Read(samples []complex64) (int, error) {
	s.mixer.Mix(samples, s.sky.Listen(samples[:0], len(samples)))
	return len(samples), nil
}

func TestStationsKeepOneRowAndTheirFrequencyWhenTheSDRMoves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const rateHz = 120e3
		config := transponder.Config{RateHz: rateHz, ErrorHz: 2e3, Seed: 1}
		onAir := map[*modem.Mode]float64{}
		for i, name := range []string{"qpsk-2k4", "8psk-4k9", "32apsk", "hs-7200"} {
			mode, err := modem.ByName(name)
			if err != nil {
				t.Fatal(err)
			}
			onAir[mode] = qo100.BeaconHz + 5e3 + 3e3*float64(i)
			config.Stations = append(config.Stations, transponder.Station{
				Call: fmt.Sprintf("N%dCALL", i), Mode: mode, DownlinkHz: onAir[mode], CN0dB: mode.ThresholdCN0dB + 4,
				StartSeconds: 0.15 * float64(i),
			})
		}
		sky, err := transponder.New(config)
		if err != nil {
			t.Fatal(err)
		}
		sdr := &movingSDR{sky: sky, format: radio.Format{RateHz: rateHz}, mixer: dsp.NewMixer(rateHz, 0)}
		s := settings.Default()
		s.FrequencyHz, s.Receive.ConverterHz = qo100.BeaconHz-40e3, movingLNBHz
		in, err := Open(Config{
			Settings: s, Scan: ScanBeside, OpenSource: func() (radio.Source, error) { return sdr, nil },
		})
		if err != nil {
			t.Fatal(err)
		}
		defer in.Close() //nolint:errcheck // Nothing is recorded.
		var activity scan.Activity
		listen := func(untilSeconds float64) {
			for in.Status().Seconds < untilSeconds {
				events, err := in.Step()
				synctest.Wait()
				if err != nil {
					t.Fatal(err)
				}
				for _, e := range events {
					if frame, ok := e.(event.Frame); ok {
						activity.Hear(frame, in.Status().Seconds)
					}
				}
			}
		}
		listen(3)
		before := sdr.format.TunedHz
		s.FrequencyHz = qo100.BeaconHz + 40e3
		if err := in.Retune(s); err != nil || sdr.format.TunedHz == before {
			t.Fatalf("the SDR has not moved: %v", err)
		}
		listen(6)
		senders := activity.Senders(6)
		for _, sender := range senders {
			if len(senders) != len(onAir) || math.Abs(sender.DownlinkHz-onAir[sender.Mode]) > 100 {
				t.Errorf("one of %d rows has %s on %.4f MHz", len(senders), sender.Mode.Name, sender.DownlinkHz/1e6)
			}
		}
		if len(senders) == 0 {
			t.Error("nobody was heard")
		}
	})
}
