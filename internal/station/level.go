package station

import (
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// tooStrongDB allows for the scatter of the measurement against the beacon.
const tooStrongDB = 0.3

// hear learns the level and the frequency of our echo, and the level of others. It
// reports whether the frame is our own. An HSModem station gets no signal report, as it
// could not read one, and would take the place of a station that can.
func (s *Station) hear(frame event.Frame) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !frame.Decoded {
		if frame.Channel == 0 && s.echoes.due(frame.Mode, s.clock()) {
			s.levels.miss(frame.Mode)
			s.levels.hearEcho(s.levels.plainCN0dB(frame.Mode, frame.CN0dB))
		}
		return false
	}
	sent, ours := s.echoes.claim(frame.Frame)
	if ours && !sent.finding {
		s.levels.hearEcho(s.levels.plainCN0dB(frame.Mode, frame.CN0dB))
		s.followEcho(sent, frame.FreqHz)
	} else if frame.Kind == modem.KindLink && frame.From != "" && frame.From != s.settings.Call && frame.Channel == 0 {
		s.levels.hearOther(frame.From, frame.CN0dB)
	}
	return ours
}

// watchLevel warns of a signal that is stronger than the beacon.
func (s *Station) watchLevel() {
	s.mu.Lock()
	notices := s.levels.check(s.input.Status(), s.outbox.onAir)
	s.mu.Unlock()
	for _, notice := range notices {
		s.dispatch(notice)
	}
}

func (l *levels) check(status receive.Status, onAir bool) []event.Notice {
	b := status.Beacon
	if !onAir || b == nil || b.SignalOverBeaconDB <= tooStrongDB || status.Seconds < l.nextTooLoud {
		return nil
	}
	l.nextTooLoud = status.Seconds + warningSeconds
	return []event.Notice{event.Problemf("Your signal is stronger than the beacon (%+.1f dB). Lower the level.", b.SignalOverBeaconDB)}
}
