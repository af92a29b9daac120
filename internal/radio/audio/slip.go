//go:build cgo

package audio

import "time"

// clockError is more than a sound card's clock differs from the computer's.
const clockError = 1e-3

// slip finds a device's lost samples by the clock, since PortAudio reports none through WASAPI.
// A stream that falls further behind than the device's buffer is long has lost some.
type slip struct {
	block, buffer time.Duration
	// due is when the last block would have moved, with the whole buffer to spare.
	due time.Time
}

// lost is told when each block has moved. A nil slip finds nothing.
func (s *slip) lost(now time.Time) bool {
	if s == nil {
		return false
	}
	first := s.due.IsZero()
	s.due = s.due.Add(time.Duration(float64(s.block) * (1 + clockError)))
	late := now.Sub(s.due)
	lost := !first && late > s.buffer
	if first || lost || late < 0 {
		s.due = now
	}
	return lost
}
