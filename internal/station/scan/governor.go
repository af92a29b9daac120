package scan

import "github.com/qomodem/qomodem/internal/station/event"

const (
	// A live scanner sheds channels while it is over lateLagSeconds behind and not catching up. Finding
	// a signal costs several times as much as following it, so a band that is full from the start puts
	// the scanner nearly that far behind on a machine that will then just keep up.
	lateLagSeconds = 2.5
	// shedShare of the channels go at a time, at most once in shedSeconds of input.
	shedShare, shedSeconds = 0.2, 0.5
	// It takes a tenth more after each eagerSeconds under calmLagSeconds, since the load may have
	// been a passing one. Once that has proved too many, it waits for warySeconds.
	calmLagSeconds, eagerSeconds, warySeconds = 0.3, 1, 5
	// noticeSeconds is the least input between two notices of one kind.
	noticeSeconds = 30
)

// governor fits the number of channels to what the processor can do. Its times are the stream's.
type governor struct {
	changedSeconds, lateSeconds float64
	lagSeconds                  float64 // at the latest check
	shedNotice, lostNotice      float64 // when the next may be given
	// These last until the whole band is heard again: whether the limit was cut, then raised, and then cut again.
	shedding, raised, wary bool
}

// govern is told how far the scanner is behind its input, and whether some of that was lost.
func (g *governor) govern(s *Scanner, lagSeconds float64, lost bool) (notices []event.Notice) {
	now, status := s.bank.Seconds(), s.Status()
	if lost && now >= g.lostNotice {
		g.lostNotice = now + noticeSeconds
		notices = append(notices,
			event.Problemf("The scanner fell %d s behind, and lost some of its input.", maxLagSeconds))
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
		g.shedding, g.wary = true, g.raised
		if now >= g.shedNotice {
			g.shedNotice = now + noticeSeconds
			notices = append(notices, event.Problemf(
				"This machine cannot keep up with %d channels. The scanner leaves out the weakest until it can.",
				status.Channels))
		}
	case g.shedding && now > g.lateSeconds+g.calmSeconds():
		s.SetLimit(s.setLimit + s.setLimit/10 + 1)
		g.lateSeconds, g.raised = now, true
		if status.Shed == 0 && status.Channels < status.Limit {
			s.SetLimit(MaxChannels)
			g.shedding, g.raised, g.wary = false, false, false
			notices = append(notices, event.Notef("The scanner hears the whole band again."))
		}
	}
	return notices
}

// calmSeconds returns how long the scanner must have kept up before it takes more channels.
func (g *governor) calmSeconds() float64 {
	if g.wary {
		return warySeconds
	}
	return eagerSeconds
}
