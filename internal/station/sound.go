package station

import (
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/monitor"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// echoSeconds is how long the station's own signal goes on coming back after a transmission.
const echoSeconds = 0.8

// sound is where the main channel is heard: by the operator, and by other programs. Each may be nil.
type sound struct {
	loop             *loop
	speaker, program *monitor.Monitor
	ports            *monitor.Sound
	// echoUntil is the time by which the latest transmission has come back.
	echoUntil float64
}

func (s *sound) start() {
	c := &s.loop.config
	s.play(c.firstMonitor())
	if c.ListenOnly {
		return
	}
	if c.Settings.TCI != "" {
		s.ports = monitor.NewSound(event.SoundRateHz)
	}
	if card := c.Settings.Audio.Out; card != "" {
		config := monitor.Config{Card: card, Transmitter: c.Settings.Transmit.Name, OpenSink: c.OpenAudioOut, Steady: true}
		s.open(&s.program, config, "No sound for another program (audio.out): %v.")
	}
}

// play is api.Monitor.
func (s *sound) play(card api.Monitor) {
	s.speaker.Stop()
	s.speaker = nil
	if card.Card != "" {
		config := monitor.Config{Card: card.Card, Transmitter: card.Transmitter, OpenSink: s.loop.config.OpenMonitor}
		s.open(&s.speaker, config, "Not playing the channel: %v.")
	}
}

func (s *sound) open(place **monitor.Monitor, config monitor.Config, failure string) {
	*place = monitor.Start(config, func(failed *monitor.Monitor, err error) {
		s.loop.post(func() {
			if *place == failed {
				*place = nil
				s.loop.core.Tell(event.Problemf(failure, err))
			}
		})
	})
}

func (s *sound) stop() {
	s.play(api.Monitor{})
	s.program.Stop()
	s.program, s.ports = nil, nil
}

func (s *sound) wanted() bool { return s.speaker != nil || s.program != nil || s.ports != nil }

// forOperator returns how the channel sounds at some time, which is softer while the station's own signal comes back.
func (s *sound) forOperator(listen settings.Listen, onAir bool, seconds float64) settings.Listen {
	if onAir {
		s.echoUntil = seconds + echoSeconds
	}
	switch {
	case seconds >= s.echoUntil:
	case listen.EchoDB <= settings.MutedDB:
		listen.VolumeDB = settings.MutedDB
	default:
		listen.VolumeDB += listen.EchoDB
	}
	return listen
}

// hear takes a block of the main channel.
func (s *sound) hear(b receive.Samples) {
	c := s.loop.core
	if s.speaker != nil {
		onAir := c.current != nil && c.current.onAir
		s.speaker.Feed(b.Samples, b.RateHz, b.CentreHz, s.forOperator(c.Listen, onAir, c.Seconds))
	}
	if s.program != nil {
		s.program.Feed(b.Samples, b.RateHz, b.CentreHz, monitor.ForPrograms())
	}
	if s.ports != nil {
		c.Tell(event.Sound{Samples: s.ports.Process(b.Samples, b.RateHz, b.CentreHz)})
	}
}

// firstMonitor guards the sink in the settings even if this station only listens, for a
// rig may be keyed by VOX or by another program.
func (c Config) firstMonitor() api.Monitor {
	switch {
	case c.Monitor != nil:
		return *c.Monitor
	case c.SaveNothing:
		return api.Monitor{}
	}
	return api.Monitor{Card: c.Settings.Receive.Monitor, Transmitter: c.Settings.Transmit.Name}
}
