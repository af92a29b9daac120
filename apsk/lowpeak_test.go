package apsk_test

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

func modulateLowPeak(t *testing.T, rateHz float64, frames []apsk.Frame) (samples []complex64) {
	t.Helper()
	modulator, err := apsk.NewModulator(rateHz)
	if err != nil {
		t.Fatal(err)
	}
	modulator.SetLowPeak(true)
	for _, frame := range frames {
		if samples, err = modulator.AppendFrame(samples, frame); err != nil {
			t.Fatal(err)
		}
	}
	return modulator.Finish(samples)
}

// The plain modulator's mean power and the table's PeakDB are checked elsewhere, and fix the scale.
func TestLowPeaksKeepThePeakAndRaiseTheMean(t *testing.T) {
	for name, leastGainDB := range map[string]float64{
		"qpsk-2k4": 3, "8psk-4k9": 3, "16apsk-8k0": 2, "32apsk": 1.5, "256qam-13k": 1.5,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			mode := modeNamed(t, name)
			low, sent := mode.LowPeak(), randomFrames(mode, 6, 1)
			samples := modulateLowPeak(t, 12000, sent)
			var peak float32
			for _, x := range samples {
				peak = max(peak, dsp.Power(x))
			}
			peakDB := dsp.DB(float64(peak) / signalPower)
			riseDB := dsp.DB(dsp.MeanPower(samples[1000:len(samples)-1000]) / signalPower)
			if math.Abs(peakDB-mode.PeakDB()-0.2) > 0.3 || math.Abs(riseDB-mode.PeakDB()+low.PeakDB) > 0.12 {
				t.Errorf("the very highest peak is at %.2f dB, and the mean has risen by %.2f dB", peakDB, riseDB)
			}
			// The receiver's model of compression takes ten frames to explain all that it can.
			clean := receive(t, 12000, false, samples)
			if len(clean) != 6 || math.Abs(clean[3].MERdB-low.MERdB+1) > 1.5 {
				t.Errorf("%d frames, with %.1f dB MER", len(clean), clean[len(clean)/2].MERdB)
			}
			// The noise is set against the plain signal's power, so this is the same amplifier on a weaker path.
			config := channel.Config{SampleRateHz: 12000, Seed: 1, CN0dB: mode.ThresholdCN0dB() - leastGainDB + 0.2}
			if missing := lost(t, sent, receive(t, 12000, false, impair(t, config, samples))); len(missing) > 0 {
				t.Errorf("lost frames %v", missing)
			}
		})
	}
}

func TestLowPeaksChangeNeitherTheLengthNorTheModesThatMayFollow(t *testing.T) {
	var sent []apsk.Frame
	for i, name := range []string{"qpsk-2k4", "64qam-12k", "8psk-4k9", "rig-9k7", "256qam-13k", "32apsk"} {
		frame := randomFrames(modeNamed(t, name), 1, uint64(i))[0]
		frame.Sequence, frame.Last = i, false
		sent = append(sent, frame)
	}
	samples := modulateLowPeak(t, 8000, sent)
	if plain := modulate(t, 8000, 0, sent); len(samples) != len(plain) {
		t.Errorf("%d samples in place of %d", len(samples), len(plain))
	}
	if slices.ContainsFunc(samples, func(x complex64) bool { return dsp.Power(x) > 1 }) {
		t.Error("a sample is past full scale")
	}
	heard := receive(t, 8000, false, impair(t, channel.QO100(8000, signalPower, 52, 1), samples))
	if missing := lost(t, sent, heard); len(missing) > 0 {
		t.Errorf("lost frames %v", missing)
	}
}
