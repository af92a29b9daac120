package echo

import (
	"github.com/qomodem/qomodem/internal/qo100/leila"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/world"
)

const (
	// A siren is ours if it is recognised within sirenAfterSeconds of our transmission: it then began within two.
	sirenAfterSeconds = 2 + leila.Seconds
	// One that is heard within sirenSeconds of the last began before the level was lowered.
	sirenSeconds = 8
)

// siren listens for LEILA while it could be meant for us.
type siren struct {
	detector *leila.Detector // nil meanwhile
	// It listens to frequencyHz until untilSeconds, and heeds none before heedSeconds.
	frequencyHz, untilSeconds, heedSeconds float64
}

// listen is called for each block that goes out.
func (s *siren) listen(view *world.View) {
	s.frequencyHz, s.untilSeconds = view.FrequencyHz, view.Seconds+sirenAfterSeconds
}

// HearSiren takes a block of the tuned channel, whose centre lies at centreHz. It lowers the level if LEILA sounds.
func (t *Tracker) HearSiren(samples []complex64, rateHz, centreHz float64) {
	s := &t.siren
	if t.view.Seconds >= s.untilSeconds || t.view.FrequencyHz != s.frequencyHz {
		s.detector = nil
		return
	}
	if s.detector == nil || s.detector.RateHz() != rateHz {
		s.detector = leila.NewDetector(rateHz)
	}
	if _, heard := s.detector.Process(samples, centreHz); heard && t.view.Seconds >= s.heedSeconds {
		s.heedSeconds = t.view.Seconds + sirenSeconds
		t.view.Tell(event.Problemf("LEILA, the transponder's siren, is sounding: your signal is too strong. "+
			"It is held %.1f dB lower until you change the level or the gain.", t.level.heedSiren()))
	}
}
