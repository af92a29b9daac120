package transponder_test

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

func downlink(t *testing.T, config transponder.Config, blockSize int) (out []complex64) {
	t.Helper()
	sky, err := transponder.New(config)
	if err != nil {
		t.Fatal(err)
	}
	for block := range slices.Chunk(slices.Repeat([]complex64{0.5}, 24000), blockSize) {
		out = sky.Process(out, block)
	}
	return out
}

func TestLevelsAndPlaces(t *testing.T) {
	const rateHz, binHz = 64000, 50
	spectrum := dsp.NewPeriodogram(rateHz / binHz).Welch(downlink(t, transponder.Config{
		RateHz: rateHz, BeaconHz: 10e3, BeaconCN0dB: 55, ErrorHz: 3000,
		UplinkRateHz: 8000, UplinkHz: -20e3, UplinkCN0dB: 47, UplinkPower: 0.25,
	}, 1000))
	within1kHz := func(hz int) (sum float64) {
		for _, power := range spectrum[(rateHz/2+hz-1000)/binHz:][:2000/binHz] {
			sum += power
		}
		return sum
	}
	noise := within1kHz(0)
	for hz, want := range map[int]float64{13000: 55, -17000: 47} {
		if got := dsp.DB((within1kHz(hz) - noise) / (noise / 2000)); !(math.Abs(got-want) < 0.2) {
			t.Errorf("C/N0 at %d Hz is %.2f, want %g", hz, got, want)
		}
	}
}

func TestBlockSizeDoesNotMatter(t *testing.T) {
	for _, beaconHz := range []float64{0, -240e3} { // The second shows the multimedia beacon.
		config := transponder.Config{
			RateHz: 50001, BeaconHz: beaconHz, UplinkRateHz: 12000, Busy: true, HSModem: true, DriftHzPerS: 20,
		}
		if !slices.Equal(downlink(t, config, 7), downlink(t, config, 24000)) {
			t.Errorf("with the beacon at %g Hz, the outputs differ", beaconHz)
		}
	}
}

func BenchmarkASecondOfTheWholeBand(b *testing.B) {
	for name, hsModem := range map[string]bool{"plain": false, "HSModem": true} {
		b.Run(name, func(b *testing.B) {
			sky, err := transponder.New(transponder.Config{
				RateHz: 480e3, BeaconHz: -60e3, Busy: true, HSModem: hsModem,
			})
			if err != nil {
				b.Fatal(err)
			}
			silence := make([]complex64, 480e3)
			for out := []complex64(nil); b.Loop(); {
				out = sky.Process(out[:0], silence)
			}
		})
	}
}
