package gmsk

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/qomodem/qomodem/legacy/format"
)

var trials = flag.Int("trials", 30, "trials for each point of the measurements")

// trial returns a burst that fills 5 s of I/Q, with its carrier within ±500 Hz.
func trial(b burst, rateHz float64, seed int) (burst, []complex64) {
	random := rand.New(rand.NewPCG(uint64(seed), uint64(b.cn0dB)))
	b.startSeconds, b.freqHz = random.Float64()*(5-b.marker.Seconds()), 1000*random.Float64()-500
	x := noise(random.Uint64(), rateHz, 5)
	b.addTo(x, rateHz, random)
	return b, x
}

// TestLongSensitivity counts how often the greatest peak is the marker. With D. Estévez's
// dslwp_gmsk.py that is 21 %, 53 % and 88 % at 18, 20 and 22 dB-Hz, for 250 baud at 2 kHz.
//
//	go test ./internal/demod/gmsk -run Sensitivity -v -trials 1000
func TestLongSensitivity(t *testing.T) {
	for _, c := range []struct {
		burst
		rateHz, least float64
	}{
		{burst{marker: DSLWP250, cn0dB: 18}, 2000, 0.25},
		{burst{marker: DSLWP250, cn0dB: 20}, 2000, 0.75},
		{burst{marker: DSLWP250, cn0dB: 22}, 2000, 0.92},
		{burst{marker: DSLWP250, cn0dB: 20, markerFirst: true}, 2000, 0.75},
		{burst{marker: DSLWP500, cn0dB: 20}, 2000, 0.75},
		{burst{marker: DSLWP500, cn0dB: 21}, 6000, 0.8},
	} {
		hits := 0.0
		for seed := range *trials {
			b, x := trial(c.burst, c.rateHz, seed)
			if peaks, _ := detect(t, b.marker, format.Config{SampleRateHz: c.rateHz}, x); b.is(peaks[0]) {
				hits++
			}
		}
		share := hits / float64(*trials)
		t.Logf("%s at %g S/s and %g dB-Hz, marker first %t: %.1f %%",
			c.marker.Mode, c.rateHz, c.cn0dB, c.markerFirst, 100*share)
		if share < c.least {
			t.Errorf("want at least %g %%", 100*c.least)
		}
	}
}

func TestLongCN0(t *testing.T) {
	for _, marker := range Markers {
		for _, cn0dB := range []float64{25, 35, 45} {
			var errors []float64
			within := 0
			for seed := range *trials / 2 {
				b, x := trial(burst{marker: marker, cn0dB: cn0dB}, 4000, seed)
				peaks, _ := detect(t, marker, format.Config{SampleRateHz: 4000}, x)
				errors = append(errors, peaks[0].CN0dB-cn0dB)
				if b.is(peaks[0]) && math.Abs(errors[seed]) <= 1 {
					within++
				}
			}
			bias, scatter := stat.MeanStdDev(errors, nil)
			t.Logf("%s at %g dB-Hz: bias %.2f dB, scatter %.2f dB, %d of %d within 1 dB",
				marker.Mode, cn0dB, bias, scatter, within, len(errors))
			if !(math.Abs(bias) < 0.3 && scatter < 0.65) {
				t.Error("want a bias under 0.3 dB and a scatter under 0.65 dB")
			}
		}
	}
}

// TestLongFalseAlarmIsCalibrated checks that on noise the best peak's FalseAlarm is
// spread evenly from 0 to 1, as a true probability is.
func TestLongFalseAlarmIsCalibrated(t *testing.T) {
	for _, c := range []struct {
		marker  Marker
		config  format.Config
		seconds float64
	}{
		{DSLWP250, format.Config{SampleRateHz: 2000}, 5},
		{DSLWP500, format.Config{SampleRateHz: 6000}, 2},
		{DSLWP250, format.Config{SampleRateHz: 4000, SearchHz: 50}, 20},
		{DSLWP250, format.Config{SampleRateHz: 8000, Real: true}, 4},
	} {
		limits, under := []float64{0.01, 0.1, 0.5}, make([]float64, 3)
		for seed := range uint64(*trials) {
			x := noise(seed+1, c.config.SampleRateHz, c.seconds)
			if c.config.Real {
				addCarrier(x, c.config.SampleRateHz, 1000.3, 50)
				addCarrier(x, c.config.SampleRateHz, 1777, 20)
				x = throughSSB(x, c.config.SampleRateHz)
			}
			peaks, d := detect(t, c.marker, c.config, x)
			for i, limit := range limits {
				if d.FalseAlarm(peaks[0].Statistic) < limit {
					under[i] += 1 / float64(*trials)
				}
			}
		}
		t.Logf("%s, %+v: shares under %v are %.3f", c.marker.Mode, c.config, limits, under)
		for i, limit := range limits {
			// At a filter's edges there are fewer independent peaks, so it errs to the safe side.
			slack := 0.3*limit + 3*math.Sqrt(limit*(1-limit)/float64(*trials))
			if under[i] > limit+slack || under[i] < limit-slack && !c.config.Real {
				t.Errorf("the share under %g is too far from it", limit)
			}
		}
	}
}

func BenchmarkDetector(b *testing.B) {
	for _, marker := range Markers {
		for _, rateHz := range []float64{4000, 48000} {
			b.Run(fmt.Sprintf("%s/%g", marker.Mode, rateHz), func(b *testing.B) {
				const seconds = 10
				x := noise(1, rateHz, seconds)
				d, _ := NewDetector(marker, format.Config{SampleRateHz: rateHz})
				for b.Loop() {
					d.Process(x)
				}
				b.ReportMetric(seconds*float64(b.N)/b.Elapsed().Seconds(), "x-real-time")
			})
		}
	}
}
