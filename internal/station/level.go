package station

import (
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/echo"
	"github.com/qomodem/qomodem/internal/station/event"
)

// hear learns the level and the frequency of our echo, and the level of others. It
// reports whether the frame is our own. An HSModem station gets no signal report, as it
// could not read one, and would take the place of a station that can.
func (s *Station) hear(frame event.Frame) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !frame.Decoded {
		if sent, due := s.echoes.likeliest(frame.Mode, s.clock()); frame.Channel == 0 && due {
			s.levels.miss(frame.Mode)
			s.levels.hearEcho(s.levels.plainCN0dB(frame.Mode, frame.CN0dB) - sent.levelDB)
		}
		return false
	}
	sent, ours := s.echoes.claim(frame.Frame)
	if ours && !sent.finding {
		s.levels.hearEcho(s.levels.plainCN0dB(frame.Mode, frame.CN0dB) - sent.levelDB)
		s.followEcho(sent, frame.FreqHz)
	} else if frame.Kind == modem.KindLink && frame.From != "" && frame.From != s.settings.Call && frame.Channel == 0 {
		s.levels.hearOther(frame.From, frame.CN0dB)
	}
	return ours
}

// configureLevel is called with s.mu held.
func (s *Station) configureLevel() {
	tx := s.settings.Transmit
	s.levels.drive.Configure(echo.LevelSettings{LevelDB: tx.LevelDB, GainDB: tx.GainDB, Hold: tx.HoldLevel})
}

// measureEcho takes a block of the tuned channel. The caller holds s.mu.
func (s *Station) measureEcho(samples []complex64, rateHz float64) {
	if beacon := s.input.Status().Beacon; beacon != nil {
		for _, notice := range s.levels.drive.Heard(samples, rateHz, beacon.BeaconPower) {
			s.emit(notice)
		}
	}
}
