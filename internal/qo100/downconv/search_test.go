package downconv_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestLongFindsBeaconInAWideInput(t *testing.T) {
	checkSearch(t, map[string]transponder.Config{
		"far above":    {RateHz: 2.4e6, BeaconHz: 300e3, ErrorHz: 250e3, DriftHzPerS: 20, BeaconCN0dB: 50},
		"far and weak": {RateHz: 1.024e6, BeaconHz: 100e3, ErrorHz: -250e3, DriftHzPerS: -20, BeaconCN0dB: 38},
	})
}

func TestFindsBeacon(t *testing.T) {
	checkSearch(t, map[string]transponder.Config{
		"at the edge":  {RateHz: 250e3, BeaconHz: 60e3, ErrorHz: 61e3, BeaconCN0dB: 44},
		"from outside": {RateHz: 250e3, BeaconHz: 200e3, ErrorHz: -170e3, BeaconCN0dB: 60},
		"on the spike": {RateHz: 333333.3, BeaconHz: 50e3, ErrorHz: -50310, DriftHzPerS: 5, BeaconCN0dB: 40},
	})
}

func checkSearch(t *testing.T, skies map[string]transponder.Config) {
	for name, sky := range skies {
		t.Run(name, func(t *testing.T) {
			sky.Busy, sky.UplinkHz, sky.UplinkCN0dB = true, sky.BeaconHz+signalFromBeaconHz, sky.BeaconCN0dB-3
			l := newLink(sky, true)
			t.Logf("locked in %.1f s", l.awaitLock(t, 4))
			uplink, _ := transmission(1.8)
			l.relay(uplink)
			near(t, "the drift", l.State().DriftHzPerS, sky.DriftHzPerS, 1.5)
			near(t, "C/N0", l.State().BeaconCN0dB, sky.BeaconCN0dB, 0.5)
			near(t, "the signal over the beacon", l.State().SignalOverBeaconDB, -3, 0.5)
		})
	}
}

func TestLongFindsWeakBeaconAnywhere(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var slowest float64
	for seed := range uint64(40) {
		sky := smallSky()
		sky.Seed, sky.BeaconCN0dB = seed, 38
		sky.ErrorHz, sky.DriftHzPerS = 20e3*(random.Float64()-0.5), 60*(random.Float64()-0.5)
		slowest = max(slowest, newLink(sky, true).awaitLock(t, 3))
	}
	t.Logf("the slowest lock took %.1f s", slowest)
}

func TestNoFalseLock(t *testing.T) {
	const seconds, n = 4, 4 * narrowHz
	pair := func(halfHz float64) []complex64 {
		x := tone(narrowHz, halfHz, n)
		for i, v := range x {
			x[i] = complex(real(v), 0)
		}
		return x
	}
	// keyed sends random bits, each as the given chips.
	keyed := func(chipHz float64, chips ...complex64) (x []complex64) {
		random := rand.New(rand.NewPCG(2, 2))
		for shaper := dsp.NewKernelResampler(dsp.RootRaisedCosine(0.35, 1, 4), chipHz/narrowHz); len(x) < n; {
			sign := float32(2*random.IntN(2) - 1)
			for _, chip := range chips {
				x = shaper.Process(x, []complex64{dsp.Scale(chip, sign)})
			}
		}
		return x
	}
	ours, _ := transmission(seconds)
	for name, uplink := range map[string][]complex64{
		"noise": silence(seconds), "carrier": tone(narrowHz, 0, n), "32APSK": ours,
		"tones ±200": pair(200), "tones ±300": pair(300), "tones ±390": pair(390), "tones ±400": pair(400),
		"BPSK 400": keyed(400, 1), "BPSK 800": keyed(800, 1), "BPSK 1200": keyed(1200, 1),
		"Manchester 300": keyed(600, 1, -1), "Manchester 600": keyed(1200, 1, -1),
	} {
		sky := smallSky()
		sky.UplinkCN0dB = 40
		l := newLink(sky, true)
		l.sky.SetBeacon(false)
		l.relay(uplink)
		if state := l.State(); state.Locked || state.ErrorHz != 0 || !math.IsNaN(state.SignalOverBeaconDB) {
			t.Errorf("%s gives %+v", name, state)
		}
	}
}

// realBeacon returns the recorded beacon at 0 Hz, at about unit power.
func realBeacon(t *testing.T) []complex64 {
	t.Helper()
	const audioHz, centreHz = 8000, 1506
	source := must(file.Open(testkit.Recording(t, "ao40/qo100_websdr.wav"), file.Options{}))
	t.Cleanup(func() { _ = source.Close() })
	audio := make([]complex64, 150*audioHz)
	for rest := audio; len(rest) > 0; {
		rest = rest[must(source.Read(rest)):]
	}
	dsp.NewMixer(audioHz, -centreHz).Mix(audio, audio)
	beacon := dsp.NewKernelResampler(dsp.LowPass(audioHz, 900, 1300), float64(audioHz)/narrowHz).Process(nil, audio)
	dsp.Normalise(beacon)
	return beacon
}

func TestRealBeacon(t *testing.T) {
	beacon := realBeacon(t)
	// Each start falls in another part of the beacon's cycle of 25.4 s.
	for i, startSeconds := range []int{0, 29, 58, 87, 116, 138} {
		sky := transponder.Config{RateHz: 250e3, BeaconHz: 20e3, ErrorHz: -83456, DriftHzPerS: 20, Busy: true}
		sky.BeaconCN0dB = []float64{50, 38}[i%2]
		l := &link{converter: converterFor(sky, true)}
		sky.UplinkRateHz, sky.UplinkHz, sky.UplinkCN0dB = narrowHz, sky.BeaconHz, sky.BeaconCN0dB
		l.sky = must(transponder.New(sky))
		l.sky.SetBeacon(false)
		for second := range 10 {
			l.relay(beacon[(startSeconds+second)*narrowHz:][:narrowHz])
			if second >= 3 {
				near(t, "the error", l.State().ErrorHz, l.sky.ErrorHz(), 10)
				near(t, "C/N0", l.State().BeaconCN0dB, sky.BeaconCN0dB, 1.5)
			}
		}
	}
}
