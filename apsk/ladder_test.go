package apsk_test

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/pilots"
)

func modeNamed(t *testing.T, name string) *apsk.Mode {
	t.Helper()
	mode, err := apsk.ModeByName(name)
	if err != nil {
		t.Fatal(err)
	}
	return mode
}

func forRig(mode *apsk.Mode) bool { return mode.SymbolRateHz() == 2250 }

func TestPromisedRungsAndStepsOfAtMostThreeDecibels(t *testing.T) {
	for _, want := range []struct {
		bitRate, cn0dB float64
		rig            bool
	}{
		{2300, 37, false},
		{3800, 40, false},
		{7900, 46, false},
		{9000, 51, true},
		{12000, 50, false},
		{13000, 50, false},
		{400, 28.5, false},
	} {
		if !slices.ContainsFunc(apsk.Modes(), func(m *apsk.Mode) bool {
			return m.BitRate() >= want.bitRate && m.ThresholdCN0dB() <= want.cn0dB && forRig(m) == want.rig
		}) {
			t.Errorf("no mode gives %+v", want)
		}
	}
	modes := apsk.Modes()
	for i, mode := range modes[1:] {
		step := mode.ThresholdCN0dB() - modes[i].ThresholdCN0dB()
		if mode.SymbolRateHz() == modes[i].SymbolRateHz() &&
			(step <= 0 || step > 3 || mode.BitRate() <= modes[i].BitRate()) {
			t.Errorf("%s is %.1f dB above %s", mode.Name(), step, modes[i].Name())
		}
	}
}

func TestLongEveryModeIsFoundJustAboveItsThreshold(t *testing.T) {
	transmissions := max(*trials, 3)
	for _, mode := range apsk.Modes() {
		t.Run(mode.Name(), func(t *testing.T) {
			t.Parallel()
			missing := 0
			for seed := range uint64(transmissions) {
				config := channel.Config{
					SampleRateHz: 8000, Seed: 17 * seed,
					CN0dB: mode.ThresholdCN0dB() + 0.5, OffsetHz: float64(seed%5) * 222,
					Mirror: seed%2 == 1, ClockPPM: 100, DriftHzPerS: 1,
				}
				if forRig(mode) {
					config.Filter = channel.RigFilter
				}
				sent := randomFrames(mode, 10, seed)
				missing += len(lost(t, sent, relay(t, config, sent)))
			}
			if missing > 1+transmissions/10 {
				t.Errorf("%d of %d frames lost", missing, 10*transmissions)
			}
		})
	}
}

func TestModeMayChangeFromFrameToFrame(t *testing.T) {
	var sent []apsk.Frame
	for i, name := range []string{
		"qpsk-2k4", "64qam-12k", "32apsk", "32apsk-9k8", "qpsk-4k0", "qpsk-3k3", "16apsk-8k0",
		"8psk-4k9", "16apsk-6k6", "64qam-12k", "rig-9k7", "rig-2k9", "rig-5k8", "32apsk",
		"256qam-13k", "256qam-13k", "narrow-450", "narrow-450", "qpsk-2k4", "narrow-450",
	} {
		frame := randomFrames(modeNamed(t, name), 1, uint64(i))[0]
		frame.Sequence, frame.Last = i, false
		sent = append(sent, frame)
	}
	for seed := range uint64(*trials) {
		if missing := lost(t, sent, relay(t, channel.QO100(8000, signalPower, 51.5, seed), sent)); len(missing) > 0 {
			t.Errorf("seed %d: lost frames %v", seed, missing)
		}
	}
}

func TestFiltersCostNotEvenTheFirstFrame(t *testing.T) {
	for name, config := range map[string]channel.Config{
		"rig-9k7":   {Filter: channel.RigFilter, CN0dB: 51},
		"32apsk":    {Filter: channel.SDRFilter, CN0dB: 50.5},
		"64qam-12k": {Filter: channel.SDRFilter, CN0dB: 52},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(*trials) {
				config.SampleRateHz, config.Real, config.OffsetHz, config.Seed = 12000, true, 1500, 13*seed
				sent := randomFrames(modeNamed(t, name), 4, seed)
				if missing := lost(t, sent, relay(t, config, sent)); len(missing) > 0 {
					t.Errorf("seed %d: lost frames %v", seed, missing)
				}
			}
		})
	}
}

func TestAFilteredStationMayFollowAFlatOneAndBack(t *testing.T) {
	sent := randomFrames(modeNamed(t, "rig-9k7"), 9, 1)
	var samples []complex64
	for i, filter := range []channel.Filter{channel.NoFilter, channel.RigFilter, channel.NoFilter} {
		config := channel.Config{SampleRateHz: 8000, Seed: uint64(i), CN0dB: 51, Filter: filter}
		samples = append(samples, impair(t, config, modulate(t, 8000, 0.2, sent[3*i:3*i+3]))...)
	}
	if missing := lost(t, sent, receive(t, 8000, false, samples)); len(missing) > 0 {
		t.Errorf("lost frames %v", missing)
	}
}

// The symbols are compressed before the pulse shaping, which moves the rings and
// does nothing else. A receiver that has learnt that measures the noise alone.
func TestCompressedRingsAreLearnt(t *testing.T) {
	const esN0dB = 17
	sent := randomFrames(apsk.DefaultMode(), 8, 1)
	var symbols []complex64
	for _, r := range relay(t, channel.Config{SampleRateHz: 8000, CN0dB: math.Inf(1)}, sent) {
		for _, x := range r.Symbols {
			symbols = append(symbols, x+dsp.Mul(x, dsp.Scale(-0.13+0.06i, dsp.Power(x)-1)))
		}
	}
	dsp.Normalise(symbols)
	padding := make([]complex64, 2*pilots.Spacing)
	shaper := dsp.NewKernelResampler(dsp.RootRaisedCosine(0.05, 1, 64), 2570.0/8000)
	samples := shaper.Process(nil, slices.Concat(padding, symbols, padding, padding))
	config := channel.Config{SampleRateHz: 8000, CN0dB: esN0dB + dsp.DB(2570*signalPower), Mirror: true}
	heard := receive(t, 8000, false, impair(t, config, samples))
	var merDB float64
	for _, r := range heard[4:] {
		merDB += r.MERdB / 4
	}
	if missing := lost(t, sent, heard); len(missing) > 0 || math.Abs(merDB-esN0dB) > 0.25 {
		t.Errorf("lost frames %v; MER %.2f dB", missing, merDB)
	}
}

// No mode may seem to carry more than its constellation can: that would show a
// fault in the noise or in the threshold. None should waste much of it, either.
func TestThresholdsLieJustUnderCapacity(t *testing.T) {
	const symbols = 100_000
	for _, mode := range slices.DeleteFunc(apsk.Modes(), forRig) {
		c := &constellation.Constellation{Points: mode.Points(), Probabilities: mode.Probabilities()}
		var received []complex64
		for label, point := range c.Points {
			count := int(math.Round(symbols * c.Probabilities[label]))
			received = append(received, slices.Repeat([]complex64{point}, count)...)
		}
		noise := mode.SymbolRateHz() / dsp.FromDB(mode.ThresholdCN0dB())
		sent := slices.Clone(received)
		channel.NewNoise(1).Add(received, noise)
		var demapper constellation.Demapper
		demapper.Observe(c, received, noise)
		for i := range sent {
			sent[i] -= received[i]
		}
		capacity := (-demapper.LogLikelihood() - math.Log(math.Pi*noise) - dsp.MeanPower(sent)/noise) / math.Ln2
		carried := 8 * float64(mode.PayloadBytes()) / apsk.DataSymbols
		t.Logf("%s: Shannon %.3f bits a symbol, the constellation %.3f, the payload %.3f",
			mode.Name(), math.Log2(1+1/noise), capacity, carried)
		if gap := capacity - carried; gap < 0.08 || gap > 0.3 {
			t.Errorf("%s is %.3f bits under capacity", mode.Name(), gap)
		}
	}
}
