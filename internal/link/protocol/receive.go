package protocol

import (
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/modem"
)

// Receiving is the half of a Protocol that reads frames. Those that it is given must be decoded, and of its kind.
type Receiving interface {
	// NewCaller returns one for a channel.
	NewCaller() Caller
	// NewReceiver returns one that saves in a folder, which those on one goroutine may share.
	NewReceiver(saveIn *folder.Folder) Receiver
	// Describe says what a frame's payload holds, if the protocol has words for that.
	Describe(payload []byte) Description
	// ParseBulletin reports false unless a saved file is one.
	ParseBulletin(name string, data []byte) (link.Bulletin, bool)
}

// Caller follows who is sending on one channel.
type Caller interface {
	// From takes each frame in turn, and returns the call sign of its sender, or "" if that is not known.
	From(frame modem.Reception) string
}

// Receiver takes chat, packets and files out of the frames of every channel. It waits for the disk.
type Receiver interface {
	// Handle returns what has come of a frame, in order.
	Handle(frame Heard) []News
	// Waiting reports whether a file is held back until its sender names itself, or ends it.
	Waiting() bool
	// Overdue gives out those whose sender has not done so by a time in the input, which is infinite at its end.
	Overdue(seconds float64) []News
	// Progress lists the unfinished files.
	Progress() []link.Transfer
	// Close releases the partial files.
	Close() error
}

// ObjectSaver is the Receiver of a protocol that has Connections.
type ObjectSaver interface {
	// SaveObject verifies and saves a file that has come through one.
	SaveObject(from string, object []byte) (link.Event, error)
}

// Heard is a frame, and what the station knows of it.
type Heard struct {
	modem.Reception
	Channel int
	// From is what a Caller made of it.
	From string
	// Echo marks one of this station's own.
	Echo bool
	// At is the time of day, which Progress gives back.
	At time.Time
}

// News is one thing that frames have brought.
type News struct {
	// Channel and Echo are those of the frame that completed it, which may be an earlier one.
	Channel int
	Echo    bool

	// Exactly one of the rest is set. Message is chat, a saved file or a packet.
	Message  *link.Event
	Operator *Operator
	Spot     *link.Spot
	Spectrum *link.Spectrum
	Bulletin *BulletinFile
	Drawing  *link.Drawing
	// Err is for the operator, and reception goes on. Any but link.ErrRefused and link.ErrLeftover is a local failure.
	Err error
}

// BulletinFile is a bulletin and the file that holds it. Path is empty if that could not be saved.
type BulletinFile struct {
	link.Bulletin
	Name, Path string
}

// Description is what a frame holds. It is safe to show.
type Description struct {
	// Type is one word, and Summary a few.
	Type, Summary string
	// Voice marks digital voice.
	Voice bool
}
