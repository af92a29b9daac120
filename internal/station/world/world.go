// Package world holds all that a station's policies are told: the time, the settings and the state of the input.
// They have no lock, clock or I/O of their own, so a test can run them through hours in no time.
package world

import (
	"time"

	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// View is shared by the policies of one station. Whoever steps them brings it up to date first.
type View struct {
	// Seconds is the station's one clock. It follows the input, and runs on while a live one is lost or there is none.
	Seconds float64
	transmit.Setup
	Input Input
	// ListenOnly is set if the station is no more than a receiver.
	ListenOnly bool
	// HasMicrophone is set while audio to be sent can be read from a card.
	HasMicrophone bool
	// Retuning is set while the receiver is on its way to another frequency than the settings give.
	Retuning bool

	events []event.Event
}

// Input is the state of the source.
type Input struct {
	receive.Status
	// Listening is set unless there is none, or it has ended or is lost. Live is set unless it is a recording.
	Listening, Live, Stalled bool
	// Scans is set if the station lists who is on the band, whenever it can.
	Scans bool
	// ZeroSeconds is the station's time at the input's 0.
	ZeroSeconds float64
}

// BeaconLocked reports whether frequencies in the input are those on the air.
func (in *Input) BeaconLocked() bool { return in.Beacon != nil && in.Beacon.Locked }

// Now is Seconds as a duration.
func (v *View) Now() time.Duration { return time.Duration(v.Seconds * float64(time.Second)) }

// Tell queues an event for the station's clients.
func (v *View) Tell(e event.Event) { v.events = append(v.events, e) }

// Events returns those since the last call.
func (v *View) Events() []event.Event {
	events := v.events
	v.events = nil
	return events
}
