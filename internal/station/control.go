package station

import (
	"errors"
	"fmt"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/echo"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// Set changes a setting of the running station, if its row allows that. The mode and
// level take hold in mid-transmission, except that HSModem's modes are neither entered nor left then.
func (s *Station) Set(key, text string) error {
	field, err := new(settings.Settings).Field(key)
	if err != nil {
		return err
	}
	if field.Change == settings.Restarts {
		return fmt.Errorf("%s cannot change while the station runs", key)
	}
	if field.Change == settings.Retunes {
		s.tuning.Lock()
		defer s.tuning.Unlock()
	}
	s.mu.Lock()
	next, busy := s.settings, s.outbox.busy()
	connected := !s.connections.machine.Idle()
	s.mu.Unlock()
	if err := next.Set(key, text); err != nil {
		return err
	}
	if connected && (key == "frequency" || key == "mode") {
		return fmt.Errorf("the %s cannot change during a connection", key)
	}
	if key == "frequency" && busy {
		return errors.New("the frequency cannot change during a transmission")
	}
	if key == "mode" && busy {
		next.FixedMode().Prepare()
	}
	if field.Change == settings.Retunes {
		if err := s.retune(next); err != nil {
			return err
		}
	}
	s.mu.Lock()
	if key == "mode" {
		err = s.changeMode(next)
	}
	if err == nil {
		err = s.settings.Set(key, text)
		s.configureLevel()
	}
	s.mu.Unlock()
	return err
}

// retune refuses, while a device is lost, what would keep it from being opened again.
func (s *Station) retune(to settings.Settings) error {
	s.mu.Lock()
	input, listens := s.input, s.listens
	s.mu.Unlock()
	switch {
	case listens:
		return input.Retune(to)
	case input != nil && !s.patient:
		return input.Check(to)
	}
	return nil
}

// Record starts to copy the input to a new WAV or SigMF file, or with an empty
// path stops.
func (s *Station) Record(path string) error {
	s.mu.Lock()
	input, listens := s.input, s.listens
	s.mu.Unlock()
	if !listens {
		return errors.New("there is no input to record")
	}
	return input.Record(path)
}

// AddChannel listens to one more signal in the input, until that ends or is lost. See
// receive.Input.AddChannel.
func (s *Station) AddChannel(tuning settings.Settings) (int, error) {
	if !s.Status().Listening {
		return 0, errors.New("there is no input to listen to")
	}
	return s.currentInput().AddChannel(tuning)
}

// Status is the state of a station at one moment.
type Status struct {
	// Listening is false if there is no source, or it has ended or is lost.
	Listening bool
	// Stalled is set while a source that is not lost gives no samples.
	Stalled bool
	Receive receive.Status
	Pace    Pace
	// Hearing is set while the channel is played through a sound card.
	Hearing bool
	// OnAir is set during a transmission, and Busy also while one is waiting, or a connection stands.
	OnAir, Busy bool
	// Stuck is set, with OnAir, while the transmitter refuses to be turned off.
	Stuck bool
	// Underruns counts the gaps that the output has left in transmissions.
	Underruns int64
	Uplink    Uplink
	Level     echo.LevelStatus
	// CanTransmit is set if there is a sink, and SinkIsSDR if that has a gain.
	CanTransmit, SinkIsSDR bool
	// Mode is the one that the next frame would be sent in.
	Mode       string
	FramesSent int
	// Sending are the files that are going out or waiting to, and Receiving those that
	// are unfinished, the latest heard first.
	Sending, Receiving []link.Transfer
	// Connection is nil unless there is one, or a call.
	Connection *Connection
	// Activity is who has been heard lately, in rising order of frequency. It is empty unless the input is scanned.
	Activity []scan.Sender
}

// Status returns the present state.
func (s *Station) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := Status{
		Listening: s.listens, Pace: s.pace, OnAir: s.outbox.onAir, Busy: s.outbox.busy(), Mode: s.mode().Name,
		FramesSent: s.outbox.frames, Sending: s.outbox.sender.Progress(s.mode()), Hearing: s.monitor != nil,
		Stuck: s.transmitter.Stuck(), Underruns: s.transmitter.Underruns(), Uplink: s.uplink(), Receiving: s.receiving,
		Stalled: s.stalled,
	}
	status.Connection, status.Busy = s.connectionStatus(), status.Busy || !s.connections.machine.Idle()
	setup := s.setupFor(s.settings)
	status.Level = s.levels.drive.Status(setup.RiseDB(s.mode()))
	status.CanTransmit, status.SinkIsSDR = setup.HasSink(), setup.CanSteer()
	if s.input != nil {
		status.Receive, status.Activity = s.input.Status(), s.activity.Senders(s.clock())
	}
	return status
}
