package desk

import (
	"time"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/report"
)

// fold takes an event that is not the multimedia beacon's. Messages and stations come as the log's news.
func (s *state) fold(e event.Event) {
	s.view.tried.fold(e)
	switch e := e.(type) {
	case event.Frame:
		s.foldFrame(e)
	case event.File:
		s.noteFile(e)
		s.addFile(e)
	case event.Picture:
		s.noteGrown(e)
	case event.Drawing:
		s.noteDrawing(e, time.Now())
	case event.Sent, event.Connection, event.Delivery:
		s.addNotice(report.Describe(e))
	case event.Keyed:
		s.foldKeyed(e)
	case event.Uplink:
		s.problem.uplinkFound()
		s.addNotice(report.Describe(e))
		if e.Corrected && s.view.Source == Radio {
			s.view.Settings.Transmit.UplinkErrorHz = new(e.ErrorHz)
		}
	case event.End:
		if e.Err != nil {
			s.problem.take(event.Failuref("%s", sentence(e.Err.Error())))
		}
	case event.Notice:
		s.addNotice(labelled(e.Text))
		s.problem.take(e)
	}
}

func (s *state) foldFrame(frame event.Frame) {
	if s.view.Watching {
		frame.Channel = 0 // Each pass has a new channel, and after some days their numbers reach the scanner's.
	}
	switch {
	case frame.Kind != modem.KindTelemetry:
	case logbook.IsFT8(frame.Mode.Name):
		s.addDecode(frame)
	default:
		s.addFrame(frame)
	}
	if logbook.Scanned(frame.Channel) {
		return
	}
	s.counter.Add(frame.Reception)
	s.view.Pattern = s.counter.Result()
	if frame.Decoded {
		s.view.voiceOf = report.When(logbook.IsVoice(frame), protocols.KindTraits(frame.Kind).Name)
	}
	if frame.Echo && s.audioCentreHz != 0 {
		s.view.echoShiftHz = frame.FreqHz - s.audioCentreHz
	}
}
