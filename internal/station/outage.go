package station

import (
	"regexp"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/station/event"
)

// stallSeconds is longer than any device may be silent before it counts as lost.
const stallSeconds = 7

// numbers in an error, such as a socket's own port, differ from one try to the next.
var numbers = regexp.MustCompile(`[0-9]{4,}`)

// outage tells of a lost input, and once of each cause that keeps it away. It lasts until samples
// come, since a device may open and still give none.
type outage struct{ causes []string }

func (o *outage) fail(err error, tell func(event.Event)) {
	const maxCauses = 16
	cause := numbers.ReplaceAllString(err.Error(), "")
	switch {
	case len(o.causes) == 0:
		tell(event.Problemf("Input lost: %v. Waiting for it to return.", err))
	case slices.Contains(o.causes, cause), len(o.causes) == maxCauses:
		return
	default:
		tell(event.Problemf("The input cannot be reopened: %v. Still trying.", err))
	}
	o.causes = append(o.causes, cause)
}

func (o *outage) end(tell func(event.Event)) {
	if o.causes != nil {
		o.causes = nil
		tell(event.Notef("Input is back."))
	}
}

// watchStalls tells of a source that gives neither samples nor an error: a UDP port whose sender has
// stopped, or a driver that hangs.
func (s *Station) watchStalls() {
	var seconds float64
	for still := 0; s.sleep(time.Second); {
		s.mu.Lock()
		was, now := s.stalled, s.input.Status().Seconds
		if still++; now != seconds || !s.listens || s.pace == Paused {
			seconds, still = now, 0
		}
		s.stalled = still >= stallSeconds
		resumed := was && !s.stalled && s.listens
		s.mu.Unlock()
		if still == stallSeconds {
			s.emit(event.Problemf("No samples have come for %d s. Waiting for them.", stallSeconds))
		} else if resumed {
			s.emit(event.Notef("Input is back."))
		}
	}
}
