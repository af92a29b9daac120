package desk

import (
	"errors"
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

var errNoMicrophone = errors.New("to talk, choose a Microphone under Settings, Output")

// Talking reports whether the operator's microphone has the transmitter.
func (s *Snapshot) Talking() bool { return s.Station.Keyed == api.Operator }

// OffersTalk reports whether the station listens to a sideband, and could answer in it.
func (s *Snapshot) OffersTalk() bool {
	return s.Talking() || s.Station.CanTransmit && (s.Way() == settings.USB || s.Way() == settings.LSB)
}

// TalkNote says what Talk lacks, or what a newcomer should know of it, or is empty.
func (s *Snapshot) TalkNote() string {
	switch {
	case s.Source == Simulator && s.simulatedVoice:
		return "With no microphone, Talk sends a simulated voice."
	case s.Source == Simulator && s.Station.CanTalk:
		return "Wear headphones, or your echo is sent again."
	case s.Station.CanTalk || s.Source != Radio:
		return ""
	case s.Active.Audio.In == "":
		return sentence(errNoMicrophone.Error())
	}
	return "The microphone does not work. Choose another under Settings, Output."
}

// Talk sends the microphone until EndTalk or Stop.
func (out *Sending) Talk() error {
	switch s := out.store.snapshot(); {
	case !s.Station.CanTransmit: // The station says why.
	case !s.OffersTalk():
		// A stray key must not put a data station's microphone on the air.
		return errors.New("to talk, first listen in USB: press " + WayName(s.Way()) + " under the waterfall")
	case s.Source == Radio && s.Active.Audio.In == "":
		return errNoMicrophone
	}
	err := out.ask(api.Talk())
	if held, ok := errors.AsType[*InUseError](err); ok {
		held.Talk = true
	} else if err != nil {
		return fmt.Errorf("%s was refused: %w", api.Operator, err)
	}
	return err
}

// EndTalk lets the last word go out, and unkeys. It does nothing to any other transmission.
func (out *Sending) EndTalk() {
	if running, _ := out.store.current(); running != nil {
		_ = do(running, api.Unkey{Who: api.Operator}) // A station that has closed is unkeyed.
	}
}

// foldKeyed tells why a client was refused or cut off. Who is transmitting is in the status: FT8 would fill the chat.
func (s *state) foldKeyed(e event.Keyed) {
	stopped := errors.Is(e.Err, api.ErrStopped)
	switch {
	case e.On:
		s.problem.end(refusal)
	case e.Err == nil, e.Who == api.Operator && (e.Refused || stopped): // Talk has returned its refusal.
	default:
		text := safetext.Line(labelled(report.Describe(e)))
		if last := len(s.view.Chat) - 1; last < 0 || s.view.Chat[last].Text != text {
			s.addNotice(text)
		}
		if !stopped {
			s.problem = problem{text, refusal, time.Now()}
		}
	}
}

// diagnoseKeyed says who has the transmitter.
func (s *Snapshot) diagnoseKeyed() string {
	switch {
	case !s.Talking():
		return safetext.Line(s.Station.Keyed) + " is transmitting. Stop ends it."
	case s.Source == Simulator && s.simulatedVoice:
		return "You are transmitting a simulated voice."
	}
	return "You are transmitting from the microphone."
}

// diagnoseListening stands in for the news that nothing decodes, which is no news to someone who listens by ear.
func (s *Snapshot) diagnoseListening() string {
	text := "Listening in " + WayName(s.Way()) + report.When(!s.Station.Monitoring, ", with the loudspeaker off") + "."
	if s.Source == Simulator && s.OffersTalk() {
		return text + " Click on a clear spot, and hold Talk to hear your echo."
	}
	return text + " The wheel, Page Up and Page Down tune."
}
