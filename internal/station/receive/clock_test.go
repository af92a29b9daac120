package receive

import (
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

const blockSeconds = 0.04

var noon = time.Date(2026, 1, 31, 12, 0, 0, 0, time.UTC)

func after(seconds float64) time.Time { return noon.Add(time.Duration(seconds * float64(time.Second))) }

func TestALiveInputKeepsToTheClock(t *testing.T) {
	for name, c := range map[string]struct {
		ppm, gapSeconds, jitterSeconds, wantSeconds float64
	}{
		"a fast sample clock":    {ppm: -1000, wantSeconds: 0.06},
		"a slow one":             {ppm: 1000, wantSeconds: 0.12},
		"an outage":              {gapSeconds: 3600, wantSeconds: 0.001},
		"blocks that are queued": {jitterSeconds: 0.6, wantSeconds: 0.001},
	} {
		var timeline radio.Timeline
		live := clock{live: true}
		heard := func(seconds float64) float64 {
			if seconds >= 100 {
				return seconds*(1+c.ppm/1e6) + c.gapSeconds
			}
			return seconds * (1 + c.ppm/1e6)
		}
		for block := range 15000 {
			start := float64(block) * blockSeconds
			came := after(heard(start) + blockSeconds + c.jitterSeconds*float64(block%16)/16)
			timeline = live.date(timeline, arrival{start, blockSeconds, came, came})
		}
		for seconds := 0.0; seconds < 600; seconds += 0.5 {
			if off := timeline.At(seconds).Sub(after(heard(seconds))); off.Abs().Seconds() > c.wantSeconds {
				t.Fatalf("%s: %v off at %g s", name, off, seconds)
			}
		}
		if len(timeline) > 20 {
			t.Errorf("%s: %d stamps", name, len(timeline))
		}
	}
}

func TestAPipeIsDatedOnlyIfItKeepsTime(t *testing.T) {
	for name, c := range map[string]struct {
		busySeconds, waitSeconds float64
		live                     bool
	}{
		"a receiver's output":            {0.01, 0.03, true},
		"a file":                         {0.001, 0.001, false},
		"a file that is slow to decode":  {0.04, 0, false},
		"a file that is slow to be read": {0.01, 0.2, false},
	} {
		var timeline radio.Timeline
		pipe := clock{pipe: true}
		for block := range 250 {
			came := float64(block+1) * (c.busySeconds + c.waitSeconds)
			a := arrival{float64(block) * blockSeconds, blockSeconds, after(came - c.waitSeconds), after(came)}
			timeline = pipe.date(timeline, a)
		}
		if got := timeline.At(1); got.IsZero() == c.live || c.live && got.Sub(after(1)).Abs() > time.Millisecond {
			t.Errorf("%s is dated %v", name, got)
		}
	}
}
