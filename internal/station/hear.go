package station

import (
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/monitor"
)

// Hear plays the main channel through a sound card, in place of any other, or with no
// card stops. A card that fails or is refused shows as a Notice.
func (s *Station) Hear(config monitor.Config) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.monitor != nil {
		s.monitor.Stop()
	}
	if s.monitor = nil; config.Card != "" && s.ctx.Err() == nil {
		s.monitor = monitor.Start(config, s.monitorFailed)
	}
}

// firstMonitor guards the sink in the settings even if this station only listens, for a
// rig may be keyed by VOX or by another program.
func (c Config) firstMonitor() monitor.Config {
	switch {
	case c.Monitor != nil:
		return *c.Monitor
	case c.SaveNothing:
		return monitor.Config{}
	}
	return monitor.Config{Card: c.Settings.Receive.Monitor, Transmitter: c.Settings.Transmit.Name}
}

// monitorFailed holds s.mu while it emits, so that Close cannot end the events meanwhile.
func (s *Station) monitorFailed(m *monitor.Monitor, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.monitor == m {
		s.monitor = nil
		s.emit(event.Problemf("Not playing the channel: %v.", err))
	}
}

// feedMonitor leaves out a recording that is racing by.
func (s *Station) feedMonitor(samples []complex64, rateHz, centreHz float64) {
	s.mu.Lock()
	m, racing := s.monitor, s.paceInForce() == FlatOut && s.playsFile()
	s.measureEcho(samples, rateHz)
	s.mu.Unlock()
	if m != nil && !racing {
		m.Feed(samples, rateHz, centreHz)
	}
}
