package apsk_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
)

// The pulse sets the band, and each of these modes has another.
var oneModeOfEachPulse = []string{"32apsk", "rig-2k1", "256qam-13k", "narrow-450"}

func TestLongSignalKeepsToItsBandAndLevel(t *testing.T) {
	for _, name := range oneModeOfEachPulse {
		testBandAndLevel(t, modeNamed(t, name))
	}
}

func TestLongEveryOtherModeKeepsToItsBandAndLevel(t *testing.T) {
	for _, mode := range apsk.Modes() {
		if !slices.Contains(oneModeOfEachPulse, mode.Name()) {
			testBandAndLevel(t, mode)
		}
	}
}

func testBandAndLevel(t *testing.T, mode *apsk.Mode) {
	t.Helper()
	const rateHz, bins = 8000, 4096
	// Zeros test the scrambler: they must look like any other payload.
	frames := make([]apsk.Frame, 40)
	for i := range frames {
		frames[i] = apsk.Frame{Mode: mode, Sequence: i}
	}
	samples := modulate(t, rateHz, 0, frames)
	powers := make([]float64, len(samples))
	for i, v := range samples {
		powers[i] = float64(dsp.Power(v))
	}
	slices.Sort(powers)
	peak, usualPeak := powers[len(powers)-1], powers[len(powers)-len(powers)/10_000]
	powerDB := dsp.DB(dsp.MeanPower(samples[rateHz/10:len(samples)-rateHz/10]) / signalPower)

	var total, outside, strongest float64
	padded := append(append(make([]complex64, bins), samples...), make([]complex64, bins)...)
	for bin, power := range dsp.NewPeriodogram(bins).Welch(padded) {
		total, strongest = total+power, max(strongest, power)
		if math.Abs(float64(bin-bins/2)*rateHz/bins) > math.Ceil(mode.BandwidthHz()/2) {
			outside += power
		}
	}
	lineDB := dsp.DB(strongest / total * mode.SymbolRateHz() / rateHz * bins)
	t.Logf("%s: %.4f %% of the power in band, peaks %.1f dB over the mean (99.99 %% point), %.1f dB at most",
		mode.Name(), 100*(1-outside/total), dsp.DB(usualPeak/signalPower), dsp.DB(peak/signalPower))
	if outside/total > 1e-4 || peak >= 1 || math.Abs(powerDB) > 0.05 || lineDB > 3 {
		t.Errorf("%s: power %+.2f dB, strongest bin %+.1f dB", mode.Name(), powerDB, lineDB)
	}
}

func TestDefaultModeHasTheFixedWaveform(t *testing.T) {
	mode := apsk.DefaultMode()
	points := mode.Points()
	if dsp.Power(points[0]-(0.521448+0.521448i)) > 1e-11 || dsp.Power(points[24]-1.253355) > 1e-11 {
		t.Errorf("labels 0 and 24 are %v and %v", points[0], points[24])
	}
	if mode.SymbolRateHz() != 2570 || mode.BandwidthHz() != 2698.5 || mode.Code().Length() != 7595 ||
		mode.BitRate() < 11000 {
		t.Errorf("%g baud, %g Hz, %d bits, %g bit/s",
			mode.SymbolRateHz(), mode.BandwidthHz(), mode.Code().Length(), mode.BitRate())
	}
}

func TestModulatorRefusesBadFrames(t *testing.T) {
	modulator, err := apsk.NewModulator(8000)
	if err != nil {
		t.Fatal(err)
	}
	mode := apsk.DefaultMode()
	for want, frame := range map[string]apsk.Frame{
		"no mode": {}, "kind": {Mode: mode, Kind: 4},
		"payload": {Mode: mode, Payload: make([]byte, mode.PayloadBytes()+1)},
	} {
		out, err := modulator.AppendFrame(nil, frame)
		if err == nil || !strings.Contains(err.Error(), want) || len(out) > 0 {
			t.Errorf("got error %v, want one about %q", err, want)
		}
	}
	pattern := apsk.DefaultPattern()
	pattern[7] = 32
	for _, labels := range [][]byte{pattern, pattern[8:]} {
		if _, err := modulator.AppendPattern(nil, labels); err == nil {
			t.Errorf("a bad pattern of %d labels was accepted", len(labels))
		}
	}
}
