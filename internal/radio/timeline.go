package radio

import (
	"slices"
	"time"
)

// Stamp is the time at which a place in a recording was received.
type Stamp struct {
	Seconds float64 // into the recording
	Time    time.Time
}

// Timeline is all that a recording says of its time, in order. It has several
// stamps if it was made in several sittings.
type Timeline []Stamp

// At returns when a place in the recording was received, or zero if it does not say.
func (t Timeline) At(seconds float64) time.Time {
	for _, stamp := range slices.Backward(t) {
		// A receiver may put a frame's start just before the first sample.
		if stamp.Seconds <= max(seconds, 0) {
			return stamp.Time.Add(time.Duration((seconds - stamp.Seconds) * float64(time.Second))).UTC()
		}
	}
	return time.Time{}
}
