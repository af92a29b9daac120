package station

import "time"

// Pace is how fast the source is read. A live one must be read flat out.
type Pace int

// The paces.
const (
	FlatOut Pace = iota
	RealTime
	Paused
)

// SetPace changes how a recording is played.
func (s *Station) SetPace(pace Pace) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pace = pace
}

// playsFile is false for a pipe, which may well be live. The caller holds s.mu.
func (s *Station) playsFile() bool { return s.patient && s.input.Status().TotalSeconds > 0 }

// paceInForce slows a command down that is to be heard, for it has no control of speed.
// The caller holds s.mu.
func (s *Station) paceInForce() Pace {
	if s.pace == FlatOut && s.config.ListenOnly && s.monitor != nil && s.playsFile() {
		return RealTime
	}
	return s.pace
}

// playClock holds when a recording that plays in real time would have begun.
type playClock struct{ start time.Time }

// keepPace waits until the input after so many seconds is due.
func (s *Station) keepPace(clock *playClock, seconds float64) {
	const pausePoll, maxCatchUp = 40 * time.Millisecond, 250 * time.Millisecond
	played := time.Duration(seconds * float64(time.Second))
	for {
		s.mu.Lock()
		pace := s.paceInForce()
		s.mu.Unlock()
		if pace != RealTime || time.Since(clock.start) > played+maxCatchUp {
			clock.start = time.Now().Add(-played)
		}
		if pace == RealTime {
			s.sleep(played - time.Since(clock.start))
		}
		if pace != Paused || !s.sleep(pausePoll) {
			return
		}
	}
}
