//go:build cgo

package audio

import (
	"testing"
	"time"
)

func TestTheClockShowsWhatADeviceHasLost(t *testing.T) {
	const block, buffer, blocks = 20 * time.Millisecond, 400 * time.Millisecond, 180_000 // an hour
	for _, c := range []struct {
		errorPPM float64
		stall    time.Duration // of the program, once a minute
		want     int
	}{{300, 0, 0}, {-300, 0, 0}, {300, buffer - 2*block, 0}, {300, buffer + 3*block, 60}, {-300, 10 * buffer, 60}} {
		s, found := slip{block: block, buffer: buffer}, 0
		now := time.Unix(1, 0)
		ready := now // when the device can next move a block
		for n := range blocks {
			if n%3000 == 1500 {
				now = now.Add(c.stall)
			}
			ready = ready.Add(time.Duration(float64(block) * (1 + c.errorPPM/1e6)))
			if ready.After(now) {
				now = ready
			} else if now.Sub(ready) > buffer {
				ready = now.Add(-buffer)
			}
			if s.lost(now) {
				found++
			}
		}
		if found != c.want {
			t.Errorf("%+v: found %d gaps", c, found)
		}
	}
}
