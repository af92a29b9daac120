package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

func (s *session) talking() bool { return s.station.Status().Keyed == api.Operator }

func (s *session) talk(string) error {
	switch {
	case s.talking():
		return s.endTalk()
	case s.inputEnded:
		return errors.New("/talk was skipped: the input has ended, so nothing could end it")
	}
	err := s.submit(api.Talk())
	if clash, held := errors.AsType[*api.Clash](err); held {
		s.app.logf("%v Not on the air yet: /anyway talks here.", clash)
		return nil
	}
	return err
}

// endsTalk reports whether a line does, and so must not wait behind a file that is being read.
func (s *session) endsTalk(line string) bool {
	line = strings.TrimSpace(line)
	return (line == "" || strings.EqualFold(line, "/talk")) && s.talking()
}

func (s *session) endTalk() error { return s.station.do(api.Unkey{Who: api.Operator}) }

// noteKeyed reports whether the event is to be printed. The command itself tells the operator of a refusal.
func (s *session) noteKeyed(e event.Keyed) bool {
	if e.Who != api.Operator {
		return true
	}
	s.failed = s.failed || e.Err != nil && !errors.Is(e.Err, api.ErrStopped)
	return s.asJSON || !e.Refused
}

func (s *session) listen(kind string) error {
	if kind != "" {
		if err := s.station.do(api.Set{Key: "listen.mode", Text: kind}); err != nil {
			return err
		}
	}
	status := s.station.Status()
	s.app.logf("%s", describeDial(status.Settings))
	if !status.Monitoring {
		s.app.logf("No loudspeaker is playing: start the station with --monitor audio:")
	}
	return nil
}

func (s *session) dial(hz string) error {
	now := s.station.Status().Settings
	if hz == "" {
		s.app.logf("%s", describeDial(now))
		return nil
	}
	if err := now.Set("frequency", hz); err != nil {
		return err
	}
	return s.tune(now.FrequencyHz - now.Listen.Listening().DialOffsetHz())
}

func (s *session) step(count string, direction float64) error {
	steps, now := 1, s.station.Status().Settings
	if count != "" {
		var err error
		if steps, err = strconv.Atoi(count); err != nil {
			return fmt.Errorf("%q is not a number of steps", count)
		}
	}
	if now.FrequencyHz == 0 {
		return errors.New("no frequency is set: begin with /dial HZ")
	}
	return s.tune(now.FrequencyHz + direction*float64(steps)*now.Listen.StepHz)
}

func (s *session) tune(centreHz float64) error {
	// With its unit, a low number is not taken for megahertz.
	if err := s.station.do(api.Set{Key: "frequency", Text: fmt.Sprintf("%.0f Hz", centreHz)}); err != nil {
		return err
	}
	return s.dial("")
}

// describeDial returns the way of listening, and the frequency that people quote in it.
func describeDial(s settings.Settings) string {
	kind := strings.ToUpper(string(s.Listen.Listening()))
	if s.FrequencyHz == 0 {
		return kind
	}
	return fmt.Sprintf("%s %.6f MHz", kind, s.QuotedHz()/1e6)
}
