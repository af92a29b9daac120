// Package event lists what a station tells its user interface.
package event

import (
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
)

// Event is one of the types of this package.
type Event interface{ event() }

// Frame is a frame that was heard, decoded or not. Like all that comes of it, it names
// its channel.
type Frame struct {
	Channel int
	modem.Reception
	// Time is when it began, or zero if that is unknown. What comes of a frame has its time.
	Time time.Time
	// DownlinkHz is its centre on the air, or 0 if that is unknown.
	DownlinkHz float64
	// From is the call sign of its sender, if its link protocol has told that.
	From string
	// Echo marks a frame that this station sent.
	Echo bool
}

// Identify sets From, and reports whether the frame is of a kind that has a sender. Each frame of a
// channel must be shown to the same caller.
func (f *Frame) Identify(caller *protocols.Caller) (ok bool) {
	f.From, ok = caller.From(f.Reception)
	return ok
}

// Text is a chat message. Its text is untrusted.
type Text struct {
	Time       time.Time
	Channel    int
	ID         link.ID
	From, Text string
	// Report, unless nil, is how the sender hears another station.
	Report *link.Report
	// Echo marks a message that this station sent.
	Echo bool
}

// File is a file that has arrived whole, and been verified and saved.
type File struct {
	Time             time.Time
	Channel          int
	ID               link.ID
	From, Name, Path string
	SizeBytes        int64
	// Growing marks a satellite's picture, to which later packets will be added.
	Growing bool
	// JPEGPath, unless empty, is the picture that a Growing file's packets give.
	JPEGPath string
	// Echo marks a file that this station sent.
	Echo bool
}

// Picture says that a satellite's picture has been saved with one more packet, or a repeated one.
type Picture struct {
	// Path is the JPEG's.
	From, Path                string
	Packets                   int
	WidthPixels, HeightPixels int
}

// Drawing says that more has come of a picture that is sent as lines or blocks. If the picture is saved when it
// has ended, a File follows.
type Drawing struct {
	Channel int
	link.Drawing
	// Echo marks a picture that this station sends.
	Echo bool
}

// Operator is a station that has sent its details. Its text is safe to show.
type Operator struct {
	Channel int
	// Call is a valid call sign, or empty.
	Call, Locator, Name string
	// Mode and FreqHz are those of its frame.
	Mode   *modem.Mode
	FreqHz float64
	// Echo marks this station's own.
	Echo bool
}

// Spot is a DX or CW spot from the multimedia beacon.
type Spot struct {
	Channel int
	link.Spot
}

// Spectrum is the multimedia beacon's view of a transponder.
type Spectrum struct {
	Channel int
	link.Spectrum
}

// Bulletin is a news text from the multimedia beacon. It follows the File that holds it, if that was saved.
type Bulletin struct {
	Channel int
	// Name is that of its file. Path is empty if it could not be saved.
	Name, Path string
	link.Bulletin
}

// Message is a change in the fate of a chat message of this station's. Its echo is a Text with its ID.
type Message struct {
	ID         link.ID
	From, Text string
	Fate       link.Fate
}

// Setting is one that has been changed, as api.Set gave it.
type Setting struct{ Key, Text string }

// Sent is a file of this station's whose last frame has gone to the transmitter.
type Sent struct {
	Name      string
	SizeBytes int64
}

// Connection is a change in the state of a connection.
type Connection struct {
	State ConnectionState
	Peer  string
	// Program marks that of the program on the TNC, between Caller and Called.
	Program        bool
	Caller, Called string
	// Err says why it has ended, unless all of it arrived in both directions.
	Err error
}

// ConnectionState is also its name in JSON.
type ConnectionState string

// The states.
const (
	Calling      ConnectionState = "calling"
	Connected    ConnectionState = "connected"
	Disconnected ConnectionState = "disconnected"
)

// Delivery is the outcome of an api.Deliver.
type Delivery struct {
	To, Name  string
	SizeBytes int64
	// Err is nil once the other station has verified and saved the file.
	Err error
}

// Packet is data for the KISS port.
type Packet struct {
	Time    time.Time
	Channel int
	From    string
	Data    []byte
	// Echo marks a packet that this station sent.
	Echo bool
}

// OnAir is the start or the end of a transmission.
type OnAir struct{ On bool }

// Uplink is the result of looking for our own echo.
type Uplink struct {
	// ErrorHz is how far too high the transmitter sends.
	ErrorHz, CN0dB float64
	// OverBeaconDB is the echo's power against the beacon's, or nil if that could not be measured.
	OverBeaconDB *float64
	// Corrected is set if the station takes that out from now on, as it can for an SDR.
	Corrected bool
}

// End is the end of the input, after all that came of it. Err is nil if it simply ran out.
type End struct{ Err error }

// Notice is a line for the operator.
type Notice struct {
	Text string
	// Problem marks what the operator may need to act on.
	Problem bool
	// Failure marks a problem that cost data: something was not sent or not saved.
	Failure bool
}

// Notef returns a Notice that is no problem.
func Notef(format string, args ...any) Notice { return Notice{Text: fmt.Sprintf(format, args...)} }

// Problemf returns a Notice of a problem.
func Problemf(format string, args ...any) Notice {
	return Notice{Text: fmt.Sprintf(format, args...), Problem: true}
}

// Failuref returns a Notice of a failure.
func Failuref(format string, args ...any) Notice {
	return Notice{Text: fmt.Sprintf(format, args...), Problem: true, Failure: true}
}

func (Frame) event()      {}
func (Text) event()       {}
func (File) event()       {}
func (Picture) event()    {}
func (Drawing) event()    {}
func (Connection) event() {}
func (Delivery) event()   {}
func (Message) event()    {}
func (Setting) event()    {}
func (Sent) event()       {}
func (Packet) event()     {}
func (OnAir) event()      {}
func (Uplink) event()     {}
func (End) event()        {}
func (Notice) event()     {}
func (Operator) event()   {}
func (Spot) event()       {}
func (Spectrum) event()   {}
func (Bulletin) event()   {}
