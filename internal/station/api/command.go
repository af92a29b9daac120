package api

import (
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// Command is one of the types of this package.
type Command interface{ command() }

// Sending is a command that puts something on the air. If the channel is in use or meant for other signals, it goes
// out with a warning; see Ask.
type Sending interface {
	Command
	sending()
}

type (
	// Chat sends a message, ahead of any file that its link protocol lets it overtake. Each event.Message about it,
	// and its echo, has the reply's ID.
	Chat struct{ Text string }
	// SendFile sends a file, after those before it. They all go in one transmission, so together they must keep to
	// the time limit. The reply has its ID.
	SendFile struct{ Parcel *transmit.Parcel }
	// Deliver calls a station and sends it a file. An event.Delivery tells whether that has verified and saved it.
	Deliver struct {
		To   string
		File *link.File
	}
	// RequestBlocks asks a station to repeat the blocks that its latest picture lacks. With no call sign, that is the
	// latest picture on the tuned channel. It and RepeatBlocks go out as a file does, and see Status.Repeats.
	RequestBlocks struct{ From string }
	// RepeatBlocks sends the blocks of our latest picture that stations have asked for.
	RepeatBlocks struct{}
	// Packet sends a KISS client's data. It fails with link.ErrBusy or arq.ErrBusy if it may be tried again.
	Packet struct{ Data []byte }
	// Tone sends a tuning tone.
	Tone struct{ Length time.Duration }
	// Pattern sends a test pattern in a number of frames.
	Pattern struct {
		Labels []byte
		Frames int
	}
	// TestPTT keys the transmitter for a second, with no signal.
	TestPTT struct{}
	// FindUplink sends a short identified burst, ahead of all that waits, and looks for its echo in the whole input.
	// An event.Uplink then tells the transmitter's error, which an SDR is corrected for from then on.
	FindUplink struct{}
)

type (
	// Ask is a Sending from an operator who can be asked. If there is a Clash, the station holds it and fails with
	// that. Otherwise all that is held goes first.
	Ask struct {
		What Sending
		// Alone drops what was held before.
		Alone bool
	}
	// SendHeld sends what is held, whatever is on the channel.
	SendHeld struct{}
	// MoveToFree tunes to a free channel, and then sends what is held as Ask would. With no frequency it takes the nearest.
	MoveToFree struct{ DownlinkHz float64 }
	// Cancel gives up a file that is going out or waiting to.
	Cancel struct{ ID link.ID }
	// Stop ends the transmission and any connection at once, and drops all that waits or is held. If the transmitter
	// is stuck, it tries again to turn it off. It never waits, and never fails.
	Stop struct{}
)

type (
	// Set changes a setting, if its row lets a running station do so.
	Set struct{ Key, Text string }
	// SetAll changes several settings together, or none of them.
	SetAll struct{ Sets []Set }
	// AddChannel listens to one more signal in the input, and replies with its Channel. It never moves an SDR.
	AddChannel struct {
		// DownlinkHz places it in a tuned input, and CentreHz, unless nil, in any other.
		DownlinkHz float64
		CentreHz   *float64
		// Mode is as the setting receive.mode.
		Mode string
	}
	// RemoveChannel ends a channel that was added.
	RemoveChannel struct{ Channel int }
	// WatchBeacon starts or ends the search for the multimedia beacon. See BeaconWatch.
	WatchBeacon struct{ On bool }
	// Record starts to copy the input to a new WAV or SigMF file, or with an empty path stops.
	Record struct{ Path string }
	// Monitor plays the main channel through a sound card in place of any other, or with no card stops. It
	// refuses the card that is the Transmitter's, in a notice.
	Monitor struct{ Card, Transmitter string }
	// SetPace changes how a recording is played.
	SetPace struct{ Pace Pace }
)

// Host is a command of the program on the TNC. It cannot touch the connection of a file.
type Host interface {
	Command
	host()
}

type (
	// Claim fails unless the station may use a call sign.
	Claim struct{ Call string }
	// Listen sets the call signs to answer to, and whether a connection may stand idle.
	Listen struct {
		Calls    []string
		KeepIdle bool
	}
	// Connect calls a station.
	Connect struct{ Caller, Called string }
	// SendCQ sends one frame that names a station.
	SendCQ struct{ Call string }
	// Write replies with the Bytes that there was room for, and with Open unless the stream takes no more.
	Write struct{ Data []byte }
	// Backlog replies with the Bytes that have not been acknowledged, and with Open during a connection or a call.
	Backlog struct{}
	// Consumed says that so many bytes of event.Stream have been passed on.
	Consumed struct{ Bytes int }
	// CaughtUp says that the program has been told of a connection's end. No call is answered for it until then.
	CaughtUp struct{}
	// Disconnect ends the connection once all has arrived.
	Disconnect struct{}
	// Abort ends a connection, a call or a CQ, and takes the transmitter off the air.
	Abort struct{}
)

func (Chat) command()          {}
func (SendFile) command()      {}
func (Deliver) command()       {}
func (RequestBlocks) command() {}
func (RepeatBlocks) command()  {}
func (Packet) command()        {}
func (Tone) command()          {}
func (Pattern) command()       {}
func (TestPTT) command()       {}
func (FindUplink) command()    {}
func (Ask) command()           {}
func (SendHeld) command()      {}
func (MoveToFree) command()    {}
func (Cancel) command()        {}
func (Stop) command()          {}
func (Set) command()           {}
func (SetAll) command()        {}
func (AddChannel) command()    {}
func (RemoveChannel) command() {}
func (WatchBeacon) command()   {}
func (Record) command()        {}
func (Monitor) command()       {}
func (SetPace) command()       {}
func (Claim) command()         {}
func (Listen) command()        {}
func (Connect) command()       {}
func (SendCQ) command()        {}
func (Write) command()         {}
func (Backlog) command()       {}
func (Consumed) command()      {}
func (CaughtUp) command()      {}
func (Disconnect) command()    {}
func (Abort) command()         {}

func (Chat) sending()          {}
func (SendFile) sending()      {}
func (Deliver) sending()       {}
func (RequestBlocks) sending() {}
func (RepeatBlocks) sending()  {}
func (Packet) sending()        {}
func (Tone) sending()          {}
func (Pattern) sending()       {}
func (TestPTT) sending()       {}
func (FindUplink) sending()    {}

func (Claim) host()      {}
func (Listen) host()     {}
func (Connect) host()    {}
func (SendCQ) host()     {}
func (Write) host()      {}
func (Backlog) host()    {}
func (Consumed) host()   {}
func (CaughtUp) host()   {}
func (Disconnect) host() {}
func (Abort) host()      {}
