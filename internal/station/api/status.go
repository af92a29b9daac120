package api

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// Status is the state of a station at one moment.
type Status struct {
	// Settings are those in force.
	Settings settings.Settings
	// Listening is false if there is no source, or it has ended or is lost. Stalled is set while one that is not
	// lost gives no samples.
	Listening, Stalled bool
	Receive            receive.Status
	Pace               Pace
	// Monitoring is set while the channel is played through a sound card.
	Monitoring bool
	Beacon     BeaconWatch
	// Activity is who has been heard lately, in rising order of frequency. It is empty unless the input is scanned.
	Activity []scan.Sender

	// CanTransmit is set if there is a sink, and SinkIsSDR if that has a gain.
	CanTransmit, SinkIsSDR bool
	// OnAir is set during a transmission, and Busy also while one is waiting, or a connection stands.
	OnAir, Busy bool
	// Keyed is the client that holds the transmitter for its audio, or empty. CanTalk is set if a microphone works.
	Keyed   string
	CanTalk bool
	// Stuck is set, with OnAir, while the transmitter refuses to be turned off.
	Stuck bool
	// Underruns counts the gaps that the output has left in transmissions.
	Underruns int64
	// Clash is what a message would be held for now, or nil.
	Clash  *Clash
	Uplink Uplink
	Level  Level
	// Mode is the one that the next frame would be sent in.
	Mode       string
	FramesSent int
	// Sending are the files that are going out or waiting to, and Receiving those that
	// are unfinished, the latest heard first.
	Sending, Receiving []link.Transfer
	// Repeats is what RequestBlocks and RepeatBlocks would send. It is zero unless the mode has them.
	Repeats protocol.Repeats
	// Connection is nil unless there is one, or a call.
	Connection *Connection
}

// SendingMode returns the row of Mode, or the default one if there is no station.
func (s Status) SendingMode() *modem.Mode {
	return settings.Settings{Mode: s.Mode}.FixedMode()
}

// Pace is how fast the source is read. A live one must be read flat out.
type Pace int32

// The paces.
const (
	FlatOut Pace = iota
	RealTime
	Paused
)

// BeaconWatch is how the station listens to the multimedia beacon.
type BeaconWatch struct {
	// Channel is the one that was added for it, or 0.
	Channel int
	// Visiting is set while the main channel has left the operator's frequency for it.
	Visiting bool
	// Obstacle says why the input does not hold it, or is empty.
	Obstacle string
}

// Clash says that the tuned channel is in use, or that the band plan has no place for the signal there.
type Clash struct {
	DownlinkHz float64
	// Plan is the band plan's objection, or empty. InUse is set if another signal is there.
	Plan  string
	InUse bool
	// Call is that of a station that is sending data there, or empty.
	Call string
	// FreeHz is the nearest free channel in the digital segment, or 0 if none is in view.
	FreeHz float64
	// Peer is the station that was to be called, if any. It listens only here, so no free channel is offered.
	Peer string
}

func (c *Clash) Error() string {
	text := fmt.Sprintf("%.4f MHz is in use", c.DownlinkHz/1e6)
	if c.Call != "" {
		text += " by " + c.Call
	}
	switch {
	case !c.InUse:
		text = fmt.Sprintf("%.4f MHz is no place for this signal: %s", c.DownlinkHz/1e6, c.Plan)
	case c.Plan != "":
		text += ", and " + c.Plan
	}
	if c.FreeHz != 0 {
		text += fmt.Sprintf(". %.4f MHz is free", c.FreeHz/1e6)
	}
	return text + "."
}

// Connection is the state of a connection or a call.
type Connection struct {
	arq.Status
	// Name is that of a file that this station is delivering. Done is how much of a file has arrived, in either
	// direction, from 0 to 1.
	Name string
	Done float64
}

// String describes it in a sentence.
func (c *Connection) String() string {
	switch {
	case !c.Up:
		return "Calling " + c.Peer + "."
	case c.Name != "":
		return fmt.Sprintf("Delivering %s to %s: %.0f %%.", c.Name, c.Peer, 100*c.Done)
	case c.Service == arq.File && c.Caller == c.Peer:
		return fmt.Sprintf("Taking a file from %s: %.0f %%.", c.Peer, 100*c.Done)
	}
	return fmt.Sprintf("Connected to %s: %d bytes sent, %d received.", c.Peer, c.SentBytes, c.ReceivedBytes)
}
