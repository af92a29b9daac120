package channel_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// impaired passes 10 s of a constant through a noiseless channel at 8000 S/s, in two
// ways of cutting it that must agree.
func impaired(t *testing.T, level complex64, config channel.Config) []complex64 {
	t.Helper()
	config.SampleRateHz, config.SignalPower, config.CN0dB, config.Seed = 8000, 1, math.Inf(1), 1
	var outs [2][]complex64
	for i, size := range []int{80000, 77} {
		path, err := channel.New(config)
		if err != nil {
			t.Fatal(err)
		}
		for block := range slices.Chunk(slices.Repeat([]complex64{level}, 80000), size) {
			outs[i] = path.Process(outs[i], block)
		}
	}
	if !slices.Equal(outs[0], outs[1]) {
		t.Fatal("the output depends on the blocks")
	}
	return outs[0]
}

func frequencyHz(x []complex64, at int) float64 {
	return cmplx.Phase(complex128(x[at+1]*dsp.Conj(x[at]))) / (2 * math.Pi) * 8000
}

func TestInterferenceHasTheStatedSize(t *testing.T) {
	zeros := func(x []complex64) float64 {
		return float64(len(x) - len(slices.DeleteFunc(slices.Clone(x), func(v complex64) bool { return v == 0 })))
	}
	clicks := impaired(t, 0, channel.Config{Clicks: channel.Bursts{Seconds: 0.001, PeriodSeconds: 0.02, LevelDB: 30}})
	splatter := impaired(t, 0, channel.Config{Splatter: channel.Splatter{OffsetHz: 1100, WidthHz: 500, LevelDB: -15}})
	spectrum, inside := dsp.NewPeriodogram(160).Welch(splatter), 0.0
	for _, power := range spectrum[80+800/50 : 80+1400/50+1] {
		inside += power
	}
	steps, stepped := impaired(t, 1, channel.Config{Steps: channel.Steps{Hz: 20, PeriodSeconds: 1}}), 0.0
	for at := range len(steps) - 1 {
		stepped += frequencyHz(steps, at) / float64(len(steps))
	}
	notched := func(hz float64) float64 {
		return dsp.MeanPower(impaired(t, 1, channel.Config{
			OffsetHz: 1500, Real: true, Notch: channel.Notch{OffsetHz: hz, WidthHz: 50},
		})[8000:])
	}
	for name, c := range map[string]struct{ got, want, tolerance float64 }{
		"samples in clicks":   {80000 - zeros(clicks), 4000, 8},
		"power of clicks, dB": {dsp.DB(dsp.MeanPower(clicks) * 20), 30, 0.2},
		"muted samples": {
			zeros(impaired(t, 1, channel.Config{Mutes: channel.Bursts{Seconds: 0.01, PeriodSeconds: 0.5}})), 1600, 0,
		},
		"power of splatter, dB":   {dsp.DB(dsp.MeanPower(splatter)), -15, 0.2},
		"splatter in its band":    {dsp.DB(inside), -15, 0.3},
		"mean frequency of steps": {stepped, 10, 0.1},
		"a carrier after 5 s": {
			frequencyHz(impaired(t, 0, channel.Config{
				Carriers: []channel.Carrier{{OffsetHz: 100, DriftHzPerS: 3}},
			}), 40000),
			115, 0.1,
		},
		"power of DC":         {dsp.MeanPower(impaired(t, 0, channel.Config{DCPower: 4})), 4, 1e-3},
		"in the notch":        {notched(0), 0, 1e-4},
		"at the notch's edge": {notched(25), 0.5, 0.03},
	} {
		if !(math.Abs(c.got-c.want) <= c.tolerance) {
			t.Errorf("%s: %g, want %g", name, c.got, c.want)
		}
	}
}
