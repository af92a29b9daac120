package apsk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

const locatorRateHz = 16000

// band is flat noise between two frequencies, so many decibels over the floor.
type band struct{ lowHz, highHz, levelDB float64 }

// locatorOn returns the locator of a mode, on audio of some bands over a floor.
func locatorOn(t *testing.T, mode *Mode, seconds float64, bands ...band) *scanner {
	t.Helper()
	random, size := rand.New(rand.NewPCG(1, 2)), dsp.NextPowerOfTwo(int(seconds*locatorRateHz))
	samples := make([]complex64, size)
	for bin := range size / 2 {
		power, hz := 1.0, float64(bin)*locatorRateHz/float64(size)
		for _, b := range bands {
			if hz >= b.lowHz && hz < b.highHz {
				power += dsp.FromDB(b.levelDB)
			}
		}
		addNoise(random, samples[bin:bin+1], power)
	}
	dsp.NewFFT(size).Inverse(samples)
	for i, v := range samples {
		samples[i] = complex(real(v), 0)
	}
	r, err := NewReceiver(ReceiverConfig{SampleRateHz: locatorRateHz, Real: true, Modes: []*Mode{mode}})
	if err != nil {
		t.Fatal(err)
	}
	r.input.Append(samples)
	borrowBench().equip(r)
	return r.scanners[0]
}

func TestTheLocatorTellsASignalAtAnEdgeFromTheEdgeOfAFilter(t *testing.T) {
	narrowMode, rigMode, filter := must(ModeByName("narrow-450")), must(ModeByName("rig-2k1")), band{150, 2900, 35}
	for name, c := range map[string]struct {
		mode   *Mode
		bands  []band
		wantHz float64 // or 0 for nothing
	}{
		"a filter, to the narrow mode":  {narrowMode, []band{filter}, 0},
		"a filter, to a rig's mode":     {rigMode, []band{filter}, 0},
		"the weakest signal in it":      {rigMode, []band{filter, {275, 2525, 36.3}}, 1400},
		"the narrow mode at its edge":   {narrowMode, []band{filter, {162, 638, 36.3}}, 400},
		"a dip before a neighbour":      {narrowMode, []band{{762, 1238, 20}, {1262, 3000, 20}}, 1000},
		"a step up to a neighbour":      {narrowMode, []band{{762, 1238, 30}, {1238, 3000, 33.5}}, 1000},
		"a wide neighbour with no seam": {rigMode, []band{{500, 2750, 20}, {2750, 5000, 20}}, 1625},
	} {
		const hops = 10
		s, right := locatorOn(t, c.mode, 4*c.mode.FrameSeconds(), c.bands...), 0
		for hop := range hops {
			from := s.front.symbols(float64(hop * searchHopSymbols))
			centres, seen := s.locator.locate(from, from+s.front.symbols(pilots.FrameSymbols-searchHopSymbols), s.front.pulse)
			near := func(hz float64) bool { return math.Abs(hz-c.wantHz) < centreSpacing*c.mode.symbolRateHz }
			if c.wantHz == 0 && seen == 0 || slices.ContainsFunc(centres[:seen], near) {
				right++
			}
		}
		if right < hops && c.wantHz != 0 || right < hops*7/10 {
			t.Errorf("%s: right %d times in %d", name, right, hops)
		}
	}
}

func TestTheSurveyOfAudioIsWelchsSpectrum(t *testing.T) {
	s := &locatorOn(t, mode32APSK, 1, band{300, 2700, 30}).locator.survey
	const blocks = 8 // from number 2 on
	hop := s.size / 2
	samples := make([]complex64, (blocks+1)*hop)
	s.input.Read(samples, int64(2*hop))
	want := dsp.NewPeriodogram(s.size).Welch(samples)[s.first():]
	got := s.measure(float64(hop), float64((blocks+3)*hop))
	for i, power := range got {
		if errorDB := dsp.DB(float64(power/got[100]) * want[100] / want[i]); !(math.Abs(errorDB) < 0.01) {
			t.Fatalf("bin %d is off by %.2f dB", i, errorDB)
		}
	}
}
