package downconv_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
)

// reversing drifts at 20 Hz/s, and changes sign every three seconds.
func reversing(seconds float64) float64 { return 20 * math.Abs(math.Remainder(seconds, 6)) }

func wandering(seconds float64) float64 { return 8 * math.Sin(2*math.Pi*1.5*seconds) }

func TestLosesNoFrame(t *testing.T) {
	uplink, frames := transmission(15)
	uplink = append(uplink, silence(0.3)...)
	for name, test := range map[string]struct {
		beaconCN0dB float64
		wanderHz    func(float64) float64
	}{
		"reversing": {50, reversing}, "reversing, weak beacon": {38, reversing}, "wandering": {50, wandering},
	} {
		t.Run(name, func(t *testing.T) {
			sky := smallSky()
			sky.BeaconCN0dB, sky.WanderHz = test.beaconCN0dB, test.wanderHz
			l := newLink(sky, true)
			t.Logf("locked in %.1f s", l.awaitLock(t, 10))
			l.relay(silence(0.5))
			near(t, "the number of frames", float64(decode(l.relay(uplink))), float64(frames), 0)
			if testing.Verbose() { // This is a figure for the manual, and no check.
				t.Logf("without the lock, %d of %d", decode(newLink(sky, false).relay(uplink)), frames)
			}
		})
	}
}

// TestCostWithPerfectLNB counts all that the lock does to a clean carrier as
// noise, and adds it to the noise of 32APSK at 51 dB-Hz.
func TestCostWithPerfectLNB(t *testing.T) {
	sky := smallSky()
	sky.UplinkCN0dB = 100
	l := newLink(sky, true)
	l.awaitLock(t, 3)
	out := l.relay(tone(narrowHz, 0, 20*narrowHz))[2*narrowHz:]
	dsp.Normalise(out)
	var sum complex128
	for _, v := range out {
		sum += complex128(v)
	}
	jitter := 1 - float64(dsp.Power(complex64(sum)))/float64(len(out)*len(out))
	costDB := dsp.DB(1 + jitter*dsp.FromDB(51)/2570)
	t.Logf("%.2g rad² of jitter costs %.3f dB", jitter, costDB)
	near(t, "the cost in dB", costDB, 0, 0.05)
}

func TestCoastsThenSearchesAgain(t *testing.T) {
	sky := smallSky()
	sky.ErrorHz, sky.DriftHzPerS = 3000, 20
	l := newLink(sky, true)
	l.relay(silence(3))
	uplink, frames := transmission(7)
	out := l.relay(uplink[:2*narrowHz])
	l.sky.SetBeacon(false)
	out = append(out, l.relay(uplink[2*narrowHz:4*narrowHz])...)
	near(t, "the signal over the absent beacon", l.State().SignalOverBeaconDB, 1, 0.5)
	l.sky.SetBeacon(true)
	out = slices.Concat(out, l.relay(uplink[4*narrowHz:]), l.relay(silence(0.3)))
	near(t, "the number of frames", float64(decode(out)), float64(frames), 0)

	sky.ErrorHz = -5000
	l.sky = newSky(sky)
	for seconds := 0.0; l.State().Locked; seconds += 0.1 {
		l.relay(silence(0.1))
		if seconds > 5 {
			t.Fatal("still locked where there is no beacon")
		}
	}
	l.awaitLock(t, 3)
}

func TestSurvivesBadSamples(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	for name, junk := range map[string][]complex64{
		"nothing": nil, "zeros": make([]complex64, 20000), "huge": {1e29, -1e29i},
		"not numbers": slices.Repeat([]complex64{complex(nan, 0), complex(0, inf)}, 500),
	} {
		t.Run(name, func(t *testing.T) {
			sky := smallSky()
			sky.ErrorHz, sky.DriftHzPerS = 1234, -20
			l := newLink(sky, true)
			l.Process(nil, junk)
			l.relay(silence(3))
			l.sky.Process(nil, silence(0.2137)) // These samples are lost.
			out := append(l.Process(nil, junk), l.relay(silence(1.2))...)
			if power := dsp.MeanPower(out); math.IsNaN(power) || !l.State().Locked {
				t.Errorf("the power is %g, with %+v", power, l.State())
			}
			uplink, frames := transmission(2)
			near(t, "the number of frames", float64(decode(l.relay(append(uplink, silence(0.3)...)))),
				float64(frames), 0)
			near(t, "the error", l.State().ErrorHz, l.sky.ErrorHz(), 1)
			near(t, "C/N0", l.State().BeaconCN0dB, 50, 0.5)
		})
	}
}

// steps are an LNB's jumps to and fro, and the level of the beacon that shows them.
type steps struct{ stepHz, periodSeconds, beaconCN0dB float64 }

func TestStepsOfTheLNB(t *testing.T) { checkSteps(t, steps{6, 0.7117, 50}, steps{100, 0.9041, 42}) }

func TestLongStepsOfTheLNB(t *testing.T) {
	checkSteps(t, []steps{
		{3, 0.9113, 50}, {-20, 1.3031, 50}, {20, 0.3719, 45}, {55, 1.0513, 50}, {-100, 1.1077, 50}, {-81, 0.5003, 50},
	}...)
}

func checkSteps(t *testing.T, cases ...steps) {
	uplink, frames := transmission(12)
	uplink = append(uplink, silence(0.3)...)
	for _, c := range cases {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			sky := smallSky()
			sky.BeaconCN0dB, sky.UplinkCN0dB, sky.DriftHzPerS = c.beaconCN0dB, 52, 3
			sky.WanderHz = func(seconds float64) float64 {
				return c.stepHz * float64(int(max(seconds-3, 0)/c.periodSeconds)%2)
			}
			l := newLink(sky, true)
			l.relay(silence(3))
			near(t, "the number of frames", float64(decode(l.relay(uplink))), float64(frames), 0)
		})
	}
}
