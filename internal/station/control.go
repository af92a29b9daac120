package station

import (
	"errors"
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// Settings that can change while the station runs; any other needs a new station.
var (
	tuningKeys = []string{"frequency", "receive.centre", "receive.mode"}
	plainKeys  = []string{"mode", "auto_margin_db", "transmit.level_db", "files.redundancy_percent"}
)

// Set changes a setting of the running station. The mode and level take hold in
// mid-transmission.
func (s *Station) Set(key, text string) error {
	tunes := slices.Contains(tuningKeys, key)
	if !tunes && !slices.Contains(plainKeys, key) {
		return fmt.Errorf("%s cannot change while the station runs", key)
	}
	s.mu.Lock()
	next, session, listens, busy := s.settings, s.session, s.listens, s.outbox.busy()
	s.mu.Unlock()
	if err := next.Set(key, text); err != nil {
		return err
	}
	if key == "frequency" && busy {
		return errors.New("the frequency cannot change during a transmission")
	}
	if key == "mode" && busy {
		transmit.Prepare(next.FixedMode())
	}
	if listens && tunes {
		if err := session.Retune(next); err != nil {
			return err
		}
	}
	s.mu.Lock()
	err := s.settings.Set(key, text)
	s.mu.Unlock()
	if key == "frequency" {
		s.advise(s.setup())
	}
	return err
}

// Record starts to copy the input to a new WAV or SigMF file, or with an empty
// path stops.
func (s *Station) Record(path string) error {
	s.mu.Lock()
	session, listens := s.session, s.listens
	s.mu.Unlock()
	if !listens {
		return errors.New("there is no input to record")
	}
	return session.Record(path)
}

// Status is the state of a station at one moment.
type Status struct {
	// Listening is false if there is no source, or it has ended or is lost.
	Listening bool
	Receive   receive.Status
	Pace      Pace
	// OnAir is set during a transmission, and Busy also while one is waiting.
	OnAir, Busy bool
	// Stuck is set, with OnAir, while the transmitter refuses to be turned off.
	Stuck bool
	// Underruns counts the gaps that the output has left in transmissions.
	Underruns int64
	Uplink    Uplink
	// Mode is the one that the next frame would be sent in.
	Mode       string
	FramesSent int
	// Sending are the files that are going out or waiting to.
	Sending []link.Transfer
}

// Status returns the present state.
func (s *Station) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := Status{
		Listening: s.listens, Pace: s.pace, OnAir: s.outbox.onAir, Busy: s.outbox.busy(), Mode: s.mode().Name(),
		FramesSent: s.outbox.frames, Sending: s.outbox.sender.Progress(),
		Stuck: s.transmitter.Stuck(), Underruns: s.transmitter.Underruns(), Uplink: s.uplink(),
	}
	if s.session != nil {
		status.Receive = s.session.Status()
	}
	return status
}
