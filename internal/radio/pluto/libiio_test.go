package pluto

import (
	"slices"
	"strconv"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

// These tests have libiio's own programs vouch for the client and for the fake.

func TestEchoThroughRealDaemon(t *testing.T) {
	t.Parallel()
	checkEcho(t, func(address string) string { return testkit.StartIIOD(t, address) })
}

func TestGPOAndSilenceThroughRealDaemon(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	address := testkit.StartIIOD(t, b.Address)
	g := b.gpo(address, 0b0101)
	b.setPins(g, true, 0b0101)
	b.setPins(g, false, 0)
	must(t, Silence(address))
	b.wantDark("after Silence")
	_, err := OpenSource(address, Options{RateHz: testRateHz, TunedHz: 100e6})
	wantError(t, err, "refused: invalid value")
}

func TestRealClientReadsTheFake(t *testing.T) {
	t.Parallel()
	want := recording(30_000)
	b := newBench(t, plutotest.Config{Recording: want, Noiseless: true})
	testkit.RunIIO(t, "iio_attr", b.Address, "-i", "-c", phy, "voltage0", "sampling_frequency", "2400000")
	testkit.RunIIO(t, "iio_attr", b.Address, "-i", "-c", receiver.device, "voltage0", "sampling_frequency", "300000")
	if s := b.State(); s.ReceiveRateHz != 300e3 || s.Calibrations != 1 || s.CalibrationGainDB != 79 {
		t.Errorf("after setting the rate as at power-up: %+v", s)
	}
	raw := testkit.RunIIO(t, "iio_readdev", b.Address, "-b", "10000", "-s", strconv.Itoa(len(want)), receiver.device)
	got := make([]complex64, len(raw)/sampleBytes)
	pcm.S16LE.DecodeIQ(got, raw)
	for i := range got {
		got[i] *= 32768 / receiveFullScale
	}
	if !slices.Equal(got, want) {
		t.Errorf("read %d samples that are not the %d received", len(got), len(want))
	}
}
