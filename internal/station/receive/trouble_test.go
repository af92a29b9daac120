package receive

import (
	"cmp"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	air "github.com/qomodem/qomodem/internal/sim/channel"
)

// audio is a recording in memory, which clips as a sound card does.
type audio struct{ pass }

func (a *audio) Format() radio.Format { return radio.Format{RateHz: a.rateHz, Real: true} }

func (a *audio) Read(samples []complex64) (int, error) {
	n, err := a.pass.Read(samples)
	for i, v := range samples[:n] {
		samples[i] = complex(min(max(real(v), -1), 1), 0)
	}
	return n, err
}

func TestTheLikelyCauseIsNamed(t *testing.T) {
	checkCauses(t, map[string]air.Config{
		"too weak for 32apsk. 16apsk-8k0 would": {CN0dB: 46.3},
		"clipping":                              {GainDB: 12},
		"falls silent":                          {Mutes: air.Bursts{Seconds: 0.02, PeriodSeconds: 0.15}},
	})
}

// A frame that is lost to one of these first takes all of the receiver's effort.
func TestLongTheLikelyCauseIsNamed(t *testing.T) {
	checkCauses(t, map[string]air.Config{
		"dB too weak":   {CN0dB: 47, Carriers: []air.Carrier{{OffsetHz: 300, LevelDB: -8}}},
		"clicks":        {GainDB: -30, Clicks: air.Bursts{Seconds: 0.002, PeriodSeconds: 0.03, LevelDB: 25}},
		"drifts by +7":  {CN0dB: 48.5, DriftHzPerS: 74},
		"jumps":         {CN0dB: 49, Steps: air.Steps{Hz: 22, PeriodSeconds: 0.45}},
		"Phase noise":   {LinewidthHz: 4},
		"narrow filter": {},

		"carrier lies in the signal at 1800 Hz": {CN0dB: 48.5, Carriers: []air.Carrier{{OffsetHz: 300, LevelDB: 15}}},
	})
}

// checkCauses takes channels by what should be said of them.
func checkCauses(t *testing.T, causes map[string]air.Config) {
	const rateHz = 8000
	mode, random := modem.Default(), rand.NewChaCha8([32]byte{})
	modulator, err := modem.NewModulator(mode, rateHz)
	check(t, err)
	var sent []complex64
	for i := range 6 {
		frame := modem.Frame{Mode: mode, Sequence: i, Payload: make([]byte, mode.PayloadBytes)}
		_, _ = random.Read(frame.Payload)
		sent, err = modulator.AppendFrame(sent, frame)
		check(t, err)
	}
	sent = modulator.Finish(sent)
	for want, config := range causes {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			config.SampleRateHz, config.SignalPower, config.Seed = rateHz, modem.Amplitude*modem.Amplitude, 1
			config.Real, config.OffsetHz, config.CN0dB = true, 1500, cmp.Or(config.CN0dB, 52)
			config.GainDB = cmp.Or(config.GainDB, -15)
			path, err := air.New(config)
			check(t, err)
			sent := sent
			if want == "narrow filter" {
				sent = dsp.NewFIR(dsp.LowPass(rateHz, 900, 1400).Taps()).Process(nil, sent)
			}
			source := &audio{pass{rateHz: rateHz, samples: path.Process(nil, sent), mixer: dsp.NewMixer(rateHz, 0)}}
			untuned := struct{ radio.Source }{source}
			got := play(t, Config{
				Settings: settings.Default(), OpenSource: func() (radio.Source, error) { return untuned, nil },
			}, "")
			if said := got.Trouble.Mostly(); !strings.Contains(said, want) {
				t.Errorf("%d good, %d lost, %+v: %q",
					got.Frames.Good(), got.Frames.Lost(), got.Signal.Impairments, said)
			}
		})
	}
}
