package protocol

import (
	"errors"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
)

// IdentifySeconds is the longest that the air goes without the call sign.
const IdentifySeconds = 300

// ErrRepack refuses a file that another protocol has packed.
var ErrRepack = errors.New("the mode changed while the file was being packed; send it again")

// Sending is the half of a Protocol that makes frames. The modes that it is given must carry its kind.
type Sending interface {
	// NewSender returns an empty queue. The seed should differ from run to run.
	NewSender(from Operator, seed uint64) (Sender, error)
	// Prepare makes a file that any protocol can pack, since the mode may yet change. If fit is not 0, it must be
	// a picture, and is scaled down until it takes no longer than that.
	Prepare(name string, data []byte, mode *modem.Mode, fit time.Duration, redundancy float64) (*link.File, error)
	// Pack may have to compress the file.
	Pack(file *link.File) (Packed, error)

	// FitName returns an operator's name as frames carry it, or why they cannot.
	FitName(name string) (string, error)
	// Naming says what a frame does for the call sign, when so many have gone before it in the transmission.
	Naming(frame modem.Frame, framesBefore int) Naming
	// Identify returns frames that hold nothing but who sends them.
	Identify(from Operator, mode *modem.Mode, after Preceding) ([]modem.Frame, error)

	// DataWidthHz is the width of a mode without any tuning aid beside the data.
	DataWidthHz(mode *modem.Mode) float64
	// TestFrame returns a frame that listeners take for no message. The same seed and number give the same again.
	TestFrame(mode *modem.Mode, seed [32]byte, number int) modem.Frame
	// TestNumber returns the number for which TestFrame may have given a payload.
	TestNumber(payload []byte) int
}

// Operator is who a station says it is. Any field may be empty.
type Operator struct{ Call, Locator, Name string }

// Packed is a file as it goes out. It never changes.
type Packed interface {
	Name() string
	Size() int
	// Frames returns how many it takes as a transmission of its own. Where frames vary in length, that is its air
	// time in units of the mode's FrameSeconds.
	Frames(mode *modem.Mode) int
}

// Sender queues chat, packets and files, and gives them out as frames. Its methods are those of link.Sender.
type Sender interface {
	Chat(text string, report *link.Report) (link.ID, error)
	Packet(data []byte) error
	File(file Packed) (link.ID, error)
	Follow(id link.ID) func() link.Fate
	Cancel(id link.ID) bool
	CancelAll()
	Pending() bool
	Progress(mode *modem.Mode) []link.Transfer
	// FramesLeft estimates the air time of the queue, as Packed.Frames does.
	FramesLeft(mode *modem.Mode) int
	// NextSeconds returns the length of the frame that Next would give.
	NextSeconds(mode *modem.Mode) float64
	// Next returns a frame, which is the last if it empties the queue, and the file that it ends or nil.
	Next(mode *modem.Mode) (modem.Frame, Packed)
}

// Repeater is the Sender of a protocol in which operators ask each other for the blocks that a picture lacks.
// It queues nothing by itself: what it returns is for File.
type Repeater interface {
	// Hear takes each decoded frame of its kind, and reports whether that ends a request for our blocks.
	Hear(frame Heard) (asked bool)
	// Elapse tells it the time in the input.
	Elapse(seconds float64)
	// Request returns the request for what a station's latest picture lacks. With no call sign, that is the
	// latest picture on the tuned channel.
	Request(call string) (Packed, error)
	// Repeat returns the blocks of our latest picture that have been asked for.
	Repeat() (Packed, error)
	Repeats() Repeats
}

// Repeats is what could be asked for, and what could be repeated.
type Repeats struct {
	// MissingBlocks are those of the latest picture on the tuned channel, which is From a station, once it has ended.
	MissingBlocks int
	From          string
	// AskedBlocks are those of our latest picture that stations want again. AskedBy is the last of them, if known.
	AskedBlocks int
	AskedBy     string
}

// Naming is what a frame does for the call sign.
type Naming struct {
	// DueInSeconds is how long after the frame's start the call sign is due again, or 0 if it bears none.
	DueInSeconds float64
	// Exempt marks a frame that goes out even though the call sign is due.
	Exempt bool
}

// Preceding is the latest frame of a transmission. It is zero before the first.
type Preceding struct {
	modem.Frame
	// Interrupted is set if a signal that is no frame has followed it.
	Interrupted bool
}
