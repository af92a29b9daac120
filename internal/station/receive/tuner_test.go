package receive

import (
	"io"
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

const lnbHz = 9750e6

// sdr is a tunable radio on a simulated transponder, with one endless uplink.
type sdr struct {
	rateHz    float64
	sky       *transponder.Transponder
	modulator *modem.Modulator
	mixer     *dsp.Mixer
	frames    int
	pending   []complex64
}

func (s *sdr) Format() radio.Format { return radio.Format{RateHz: s.rateHz, TunedHz: 1} }
func (s *sdr) Close() error         { return nil }

func (s *sdr) Tune(hz float64) error {
	s.mixer.Retune(s.rateHz, qo100.BeaconHz-lnbHz-hz)
	return nil
}

func (s *sdr) Read(samples []complex64) (int, error) {
	if len(s.pending) == 0 {
		s.frames++
		if s.frames > 16 {
			return 0, io.EOF
		}
		uplink, _ := s.modulator.AppendFrame(nil, modem.Frame{Mode: modem.Default(), Sequence: s.frames})
		s.pending = s.sky.Process(nil, uplink)
	}
	n := copy(samples, s.pending)
	s.mixer.Mix(samples, s.pending[:n])
	s.pending = s.pending[n:]
	return n, nil
}

// lnbCase is an SDR's rate, and the error of the LNB in front of it.
type lnbCase struct{ rateHz, errorHz float64 }

func TestBeaconLockFindsTheSignalDespiteTheLNB(t *testing.T) {
	checkBeaconLock(t, map[string]lnbCase{"putting it out of the band": {600e3, -160e3}})
}

func TestLongBeaconLockFindsTheSignalDespiteTheLNB(t *testing.T) {
	checkBeaconLock(t, map[string]lnbCase{"far off": {1.2e6, 240e3}, "putting it on the spike": {1.2e6, -119e3}})
}

func checkBeaconLock(t *testing.T, cases map[string]lnbCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := settings.Default()
			s.FrequencyHz, s.Receive.ConverterHz = 10489.62e6, lnbHz
			sky, err := transponder.New(transponder.Config{
				RateHz: c.rateHz, ErrorHz: c.errorHz, DriftHzPerS: 20, UplinkRateHz: 8000,
				UplinkHz:    s.FrequencyHz - qo100.BeaconHz,
				UplinkCN0dB: 52, UplinkPower: modem.Amplitude * modem.Amplitude,
			})
			if err != nil {
				t.Fatal(err)
			}
			modulator, _ := modem.NewModulator(modem.Default(), 8000)
			source := &sdr{rateHz: c.rateHz, sky: sky, modulator: modulator, mixer: dsp.NewMixer(c.rateHz, 0)}
			session, err := Open(Config{Settings: s, OpenSource: func() (radio.Source, error) { return source, nil }})
			for err == nil {
				_, err = session.Step()
			}
			status := session.Status()
			if b := status.Beacon; status.Frames.Good() < 8 || !b.Locked || math.Abs(b.ErrorHz-sky.ErrorHz()) > 10 ||
				math.Abs(b.SignalOverBeaconDB-2) > 0.5 {
				t.Errorf("%d frames, %+v, %v", status.Frames.Good(), *b, err)
			}
			if hz := status.DialHz - status.ZeroHz; math.Abs(hz) < spikeHz {
				t.Errorf("the signal is at %.0f Hz", hz)
			}
		})
	}
}
