//go:build unix

package modem_test

import (
	"errors"
	"flag"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem/hsmodem"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/ax25"
	"github.com/qomodem/qomodem/legacy/format"
)

var waitingSeconds = flag.Float64("waiting-seconds", 3, "length of each input of BenchmarkWaiting")

// BenchmarkWaiting gives the processor time for a second of input, construction included, of the receivers that
// search under the mode any, on signals that are not theirs. Short inputs are the dearest, as budgets start full.
func BenchmarkWaiting(b *testing.B) {
	for _, receiver := range []struct {
		name    string
		receive func(format.Config, []complex64) error
	}{{"apsk", waitForAPSK}, {"hsmodem", waitForHSModem}, {"afsk", waitForAFSK}} {
		for _, input := range []struct {
			name, recording string
			rateHz          float64
		}{
			{"ssb-noise", "", 8000},
			{"ssb-noise-48k", "", 48000},
			{"ft8", "ft8/20m_busy_01.wav", 12000},
			{"ft8-48k", "ft8/websdr_test7.wav", 48000},
			{"sstv", "sstv/hf_martin1.wav", 8000},
			{"kg-stv", "kg-stv/fsk4.wav", 8000},
			{"beacon", "ao40/qo100_websdr.wav", 8000},
			{"funcube", "ao40/ao73.wav", 48000},
			{"uncoded", "apsk/qo100-ota-8ksps.cf32", 8000},
		} {
			b.Run(receiver.name+"/"+input.name, func(b *testing.B) {
				config, samples := waitingInput(b, input.recording, input.rateHz)
				if err := receiver.receive(config, samples[:1]); err != nil {
					b.Skip(err)
				}
				before := cpuSeconds(b)
				for b.Loop() {
					_ = receiver.receive(config, samples)
				}
				b.ReportMetric(1e3*(cpuSeconds(b)-before)*input.rateHz/float64(b.N*len(samples)), "ms/s")
			})
		}
	}
}

func waitForAPSK(config format.Config, samples []complex64) error {
	r, err := apsk.NewReceiver(apsk.ReceiverConfig{SampleRateHz: config.SampleRateHz, Real: config.Real})
	if err == nil {
		r.Process(samples)
		r.Flush()
	}
	return err
}

func waitForHSModem(config format.Config, samples []complex64) error {
	r, err := hsmodem.NewReceiver(config, hsmodem.Modes()...)
	if err == nil {
		r.Process(samples)
		r.Flush()
	}
	return err
}

func waitForAFSK(config format.Config, samples []complex64) error {
	r, err := ax25.AFSK1200.NewReceiver(config)
	if err == nil {
		r.Process(samples)
		r.Flush()
	}
	return err
}

// waitingInput returns a cut of a recording from its second second on, or with no name an SSB filter's noise.
func waitingInput(tb testing.TB, recording string, rateHz float64) (format.Config, []complex64) {
	tb.Helper()
	if recording == "" {
		return format.Config{SampleRateHz: rateHz, Real: true}, ssbNoise(rateHz, int(*waitingSeconds*rateHz))
	}
	source, err := endpoint.OpenSource(testkit.Recording(tb, recording), endpoint.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	defer source.Close() //nolint:errcheck // It is only read.
	fromHz := source.Format().RateHz
	var samples []complex64
	for block := make([]complex64, 4096); err == nil && float64(len(samples)) < (1+*waitingSeconds)*fromHz; {
		var n int
		if n, err = source.Read(block); err != nil && !errors.Is(err, io.EOF) {
			tb.Fatal(err)
		}
		samples = append(samples, block[:n]...)
	}
	samples = samples[int(fromHz):min(len(samples), int((1+*waitingSeconds)*fromHz))]
	if fromHz != rateHz {
		resampler, _ := dsp.NewResampler(fromHz, rateHz, 0.4*min(fromHz, rateHz))
		samples = resampler.Process(nil, samples)
	}
	return format.Config{SampleRateHz: rateHz, Real: source.Format().Real}, samples
}

// ssbNoise fills 300 to 2700 Hz.
func ssbNoise(rateHz float64, count int) []complex64 {
	random, taps := rand.New(rand.NewPCG(1, 2)), dsp.LowPass(rateHz, 1150, 1450).Taps()
	white := make([]complex64, count+len(taps))
	for i := range white {
		white[i] = complex(float32(random.NormFloat64()), float32(random.NormFloat64()))
	}
	samples := dsp.Filter(nil, white, taps)
	dsp.NewMixer(rateHz, 1500).Mix(samples, samples)
	for i, v := range samples {
		samples[i] = complex(real(v), 0)
	}
	return samples
}
