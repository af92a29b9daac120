package scan

import "github.com/qomodem/qomodem/internal/station/event"

// noticeSeconds is the least input between two notices of one kind.
const noticeSeconds = 30

// governor fits the number of channels to what the machine can do. Its times are the stream's.
type governor struct {
	changedSeconds, lateSeconds float64
	lagSeconds                  float64 // at the latest check
	shedNotice, lostNotice      float64 // when the next may be given
	shedding                    bool
}

// govern is told how far the scanner is behind its input, and whether some of that was lost.
func (g *governor) govern(s *Scanner, lagSeconds float64, lost bool) (notices []event.Notice) {
	now, status := s.bank.Seconds(), s.Status()
	if lost && now >= g.lostNotice {
		g.lostNotice = now + noticeSeconds
		notices = append(notices, event.Problemf("The scanner fell %d s behind, and lost some of its input.", maxLagSeconds))
	}
	if lagSeconds > calmLagSeconds {
		g.lateSeconds = now
	}
	if now < g.changedSeconds+shedSeconds {
		return notices
	}
	gaining := lagSeconds < g.lagSeconds-0.05 && !lost
	g.changedSeconds, g.lagSeconds = now, lagSeconds
	switch {
	case lagSeconds > lateLagSeconds && !gaining && status.Channels > 1:
		s.SetLimit(int(float64(status.Channels) * (1 - shedShare)))
		if g.shedding = true; now >= g.shedNotice {
			g.shedNotice = now + noticeSeconds
			notices = append(notices, event.Problemf(
				"This machine cannot keep up with %d channels. The scanner leaves out the weakest until it can.", status.Channels))
		}
	case g.shedding && now > g.lateSeconds+calmSeconds:
		s.SetLimit(s.limit + s.limit/10 + 1)
		if g.lateSeconds = now; status.Shed == 0 && status.Channels < status.Limit {
			s.SetLimit(MaxChannels)
			g.shedding = false
			notices = append(notices, event.Notef("The scanner hears the whole band again."))
		}
	}
	return notices
}
