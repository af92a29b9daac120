package cli

import (
	"errors"

	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// placeOf returns the frequency to print before an event that did not come on the tuned channel.
func (s *session) placeOf(e event.Event) string {
	if channel, ok := channelOf(e); ok && channel >= scan.FirstChannel {
		return s.elsewhere
	}
	return ""
}

func (s *session) showBand(string) error {
	status := s.station.Status()
	if status.Receive.Scan == nil {
		return api.ErrNoScan
	}
	s.app.logActivity(bandRows(status))
	return nil
}

// send lets the operator choose if the channel is in use. A script could not, so it only gets the station's warning.
func (s *session) send(what api.Sending) error { return s.offerChoice(s.submit(what)) }

func (s *session) submit(what api.Sending) error {
	if s.console.editor == nil {
		return s.station.do(what)
	}
	return s.station.do(api.Ask{What: what})
}

// offerChoice tells of a clash, which is then no error.
func (s *session) offerChoice(err error) error {
	clash, held := errors.AsType[*api.Clash](err)
	if !held {
		return err
	}
	s.app.logf("%v Not sent yet: /free moves and sends, /anyway sends here, /stop drops it.", clash)
	return nil
}

func (s *session) sendAnyway(string) error { return s.station.do(api.SendHeld{}) }

func (s *session) moveToFree(string) error {
	if err := s.offerChoice(s.station.do(api.MoveToFree{})); err != nil {
		return err
	}
	return s.set("frequency", "")
}
