package modem_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// wideBand is I/Q with noise of unit power.
type wideBand struct {
	config  modem.Config
	samples []complex64
	random  *rand.Rand
}

func newWideBand(rateHz, seconds float64) *wideBand {
	b := &wideBand{
		modem.Config{SampleRateHz: rateHz}, make([]complex64, int(seconds*rateHz)), rand.New(rand.NewPCG(1, 2)),
	}
	channel.NewNoise(1).Add(b.samples, 1)
	return b
}

func (b *wideBand) add(signal []complex64, seconds, hz, cn0dB float64) {
	dsp.NewMixer(b.config.SampleRateHz, hz).Mix(signal, signal)
	gain := float32(math.Sqrt(dsp.FromDB(cn0dB) / b.config.SampleRateHz))
	into := b.samples[int(seconds*b.config.SampleRateHz):]
	for i, v := range signal[:min(len(signal), len(into))] {
		into[i] += dsp.Scale(v, gain)
	}
}

func (b *wideBand) addSpur(hz, cn0dB float64) {
	b.add(slices.Repeat([]complex64{1}, len(b.samples)), 0, hz, cn0dB)
}

func (b *wideBand) addBurst(tb testing.TB, mode *modem.Mode, frames int, seconds, hz, marginDB float64) [][]byte {
	g := satgen.For(mode.Name)[0]
	signal, sent := g.Burst(b.random, g.RateHz, frames)
	resampler, err := dsp.NewResampler(g.RateHz, b.config.SampleRateHz, 0.3*g.RateHz)
	if err != nil {
		tb.Fatal(err)
	}
	b.add(resampler.Flush(resampler.Process(nil, signal)), seconds, hz, mode.ThresholdCN0dB+marginDB)
	return sent
}

func (b *wideBand) receive(tb testing.TB, mode *modem.Mode, block int) []modem.Reception {
	bounded := &modem.Mode{NewReceiver: func(c modem.Config) (modem.Receiver, error) {
		return mode.Bounded(c, mode.NewReceiver)
	}}
	return receive(tb, bounded, b.config, b.samples, block)
}

// The spurs would take up every receiver, and one burst lies on the border of two slices.
func TestWideInputGivesEachBurstOnceAmongSpurs(t *testing.T) {
	b, mode := newWideBand(600e3, 1.2), named(t, "fsk9600-ax25")
	for _, hz := range []float64{-250e3, -130e3, 0, 70e3, 260e3} {
		b.addSpur(hz, 55)
	}
	bursts := []struct{ seconds, hz float64 }{{0.3, -201e3}, {0.7, 176e3}}
	var sent [][]byte
	for _, burst := range bursts {
		sent = append(sent, b.addBurst(t, mode, 1, burst.seconds, burst.hz, 4)...)
	}
	for _, block := range []int{len(b.samples), 1001} {
		heard := b.receive(t, mode, block)
		if arrivals(heard, mode, sent) != len(sent) || len(heard) != len(sent) {
			t.Fatalf("in blocks of %d, heard %v", block, census(heard))
		}
		for i, r := range heard {
			if late := r.StartSeconds - bursts[i].seconds; late < 0 || late > 0.2 || math.Abs(r.FreqHz-bursts[i].hz) > 500 {
				t.Errorf("the burst at %v is placed at %.3f s and %.0f Hz", bursts[i], r.StartSeconds, r.FreqHz)
			}
		}
	}
}

func TestWideInputIsHeardAtAGivenCentre(t *testing.T) {
	b, mode := newWideBand(600e3, 0.5), named(t, "fsk9600-ax25")
	sent := b.addBurst(t, mode, 1, 0.1, 123e3, 4)
	b.addBurst(t, mode, 1, 0.1, -50e3, 20)
	b.config.CentreHz, b.config.SearchHz = 123e3, 1000
	if heard := b.receive(t, mode, 4096); len(heard) != 1 || arrivals(heard, mode, sent) != 1 {
		t.Errorf("heard %v", census(heard))
	}
}

// Stronger spurs hold every receiver until their turn is over.
func TestLongWideInputGivesAWeakSignalItsTurn(t *testing.T) {
	b, mode := newWideBand(510e3, 20), named(t, "bpsk1200-ax25")
	for _, hz := range []float64{-200e3, -130e3, 0, 70e3} {
		b.addSpur(hz, 75)
	}
	b.addBurst(t, mode, 40, 0, 190e3, 2)
	if heard := b.receive(t, mode, 1<<16); len(heard) < 3 || heard[0].StartSeconds < 10 {
		t.Errorf("heard %v", census(heard))
	}
}

// The scout must not be what sets a mode's threshold.
func TestLongWideInputIsHeardNearEachThreshold(t *testing.T) {
	for name, seconds := range map[string]float64{
		"funcube": 14, "bpsk9600-ccsds": 3, "fsk9600-usp": 3, "afsk1200-ax25": 5, "bpsk1200-ax25": 4,
	} {
		b, mode := newWideBand(510e3, seconds), named(t, name)
		sent := b.addBurst(t, mode, 2, 0.55, -139e3, 1)
		if heard := b.receive(t, mode, 1<<16); arrivals(heard, mode, sent) != len(sent) {
			t.Errorf("%s: heard %d of %d frames", name, arrivals(heard, mode, sent), len(sent))
		}
	}
}

func TestWideInputOfNoiseOrJunkStartsNoReceiver(t *testing.T) {
	b, opened := newWideBand(600e3, 1.1), 0
	receiver, err := modem.Any().Bounded(b.config, func(c modem.Config) (modem.Receiver, error) {
		opened++
		return modem.Any().NewReceiver(c)
	})
	if err != nil {
		t.Fatal(err)
	}
	opened = 0
	receiver.Process(b.samples)
	for _, v := range []float64{0, math.NaN(), math.Inf(1)} {
		receiver.Process(slices.Repeat([]complex64{complex(float32(v), 0)}, 100_000))
	}
	if heard := receiver.Flush(); len(heard) > 0 || opened > 0 {
		t.Errorf("%d receivers heard %v", opened, census(heard))
	}
}

func TestTooFastAnInputIsRefusedWithAdvice(t *testing.T) {
	for config, advice := range map[modem.Config]string{
		{SampleRateHz: 20.1e6}:                                "(receive.centre)",
		{SampleRateHz: 2e6, Real: true}:                       "lower its rate",
		{SampleRateHz: 20e6}:                                  "",
		{SampleRateHz: 100e6, CentreHz: 30e6, SearchHz: 1000}: "",
	} {
		_, err := modem.Any().Bounded(config, modem.Any().NewReceiver)
		if (err == nil) != (advice == "") || err != nil && !strings.Contains(err.Error(), advice) {
			t.Errorf("%+v: got %v, want %q", config, err, advice)
		}
	}
}
