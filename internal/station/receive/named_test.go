package receive

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	air "github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// The frequencies and rates are LilacSat-2's.
const twoDownlinks = "Twin: 99001\n437.200 bpsk 9600 ax25\n437.225 fsk 4800 ax25\n145.900 fsk 4800 ax25"

func TestDownlinksBesideEachOtherComeTogetherAtTheirGreatestDopplerShift(t *testing.T) {
	const rateHz, frames = 384000, 2
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "satellites.txt"), []byte(twoDownlinks), 0o666))
	random := rand.New(rand.NewPCG(1, 2))
	low, _ := satgen.For("bpsk9600-ax25")[0].Burst(random, rateHz, frames)
	high, _ := satgen.For("fsk4800-ax25")[0].Burst(random, rateHz, frames)
	dsp.NewMixer(rateHz, 25e3).Mix(high, high)
	both := make([]complex64, max(len(low), len(high))+rateHz/10)
	copy(both, low)
	for i, x := range high {
		both[i] += x
	}
	path, err := air.New(air.Config{SampleRateHz: rateHz, SignalPower: 1, CN0dB: 60, GainDB: -30})
	check(t, err)
	samples := path.Process(nil, both)
	for _, c := range []struct{ dialHz, dopplerHz float64 }{{0, 10e3}, {437.225e6, -10e3}} {
		source := &pass{rateHz: rateHz, centreHz: 437.2e6 + c.dopplerHz, samples: samples}
		source.mixer = dsp.NewMixer(rateHz, 0)
		s := settings.Default()
		s.Own = settings.LoadSatellites(filepath.Join(dir, "s.toml"))
		s.Receive.Satellite, s.FrequencyHz = "twin", c.dialHz
		got := play(t, Config{Settings: s, OpenSource: func() (radio.Source, error) { return source, nil }}, "")
		listedHz := map[string]float64{"bpsk9600-ax25": 437.2e6, "fsk4800-ax25": 437.225e6}
		for _, f := range got.frames {
			if f.NORAD != 99001 || math.Abs(got.ZeroHz+f.FreqHz-c.dopplerHz-listedHz[f.Mode.Name]) > 300 {
				t.Errorf("%+v: %s of %d at %.0f Hz", c, f.Mode.Name, f.NORAD, f.FreqHz)
			}
		}
		if len(got.frames) != 2*frames {
			t.Errorf("%+v: %d frames", c, len(got.frames))
		}
	}
}
