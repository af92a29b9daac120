package transmit

import (
	"errors"
	"fmt"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
)

// Sender queues chat, packets and files, and gives them out as frames of one kind. The modes
// that it is given must carry that kind. Its methods are those of link.Sender.
type Sender interface {
	Chat(text string, report *link.Report) (link.ID, error)
	Packet(data []byte) error
	File(parcel *Parcel) (link.ID, error)
	Follow(id link.ID) func() link.Fate
	Cancel(id link.ID) bool
	CancelAll()
	Pending() bool
	Progress(mode *modem.Mode) []link.Transfer
	// FramesLeft estimates the air time of the queue, and of one more file unless that is nil.
	FramesLeft(mode *modem.Mode, more *Parcel) int
	// Next returns a frame, which is the last if it empties the queue, and the file that it ends or nil.
	Next(mode *modem.Mode) (modem.Frame, Packed)
}

// Packed is a file as it goes out.
type Packed interface {
	Name() string
	Size() int
}

// Senders has a Sender for each kind of frame that a mode may carry.
type Senders map[modem.Kind]Sender

// NewSenders returns a station's senders. The seed should differ from run to run.
func NewSenders(s settings.Settings, seed uint64) (Senders, error) {
	own, err := link.NewSender(s.Call, seed)
	return Senders{modem.KindLink: ownSender{own}, modem.KindHSModem: hsSender{hslink.NewSender(operator(s), seed)}}, err
}

// For returns the sender of a mode.
func (s Senders) For(mode *modem.Mode) Sender { return s[mode.Carries] }

func operator(s settings.Settings) hslink.Operator {
	return hslink.Operator{Call: s.Call, Locator: s.Locator, Name: s.Name}
}

var errRepack = errors.New("the mode changed while the file was being packed; send it again")

type ownSender struct{ *link.Sender }

func (s ownSender) File(parcel *Parcel) (link.ID, error) {
	file, ok := parcel.Packed.(*link.File)
	if !ok {
		return 0, errRepack
	}
	return s.Sender.File(file), nil
}

func (s ownSender) Progress(*modem.Mode) []link.Transfer { return s.Sender.Progress() }

func (s ownSender) FramesLeft(mode *modem.Mode, more *Parcel) int {
	return s.FileFramesLeft(mode.PayloadBytes) + more.Frames(mode)
}

func (s ownSender) Next(mode *modem.Mode) (modem.Frame, Packed) {
	frame := NextLinkFrame(s.Sender, mode)
	if file := s.Finished(); file != nil {
		return frame, file
	}
	return frame, nil
}

// NextLinkFrame takes a frame from a sender. It is the last if that empties it.
func NextLinkFrame(sender *link.Sender, mode *modem.Mode) modem.Frame {
	payload := sender.Next(mode.PayloadBytes)
	return modem.Frame{Mode: mode, Kind: modem.KindLink, Last: !sender.Pending(), Payload: payload}
}

type hsSender struct{ *hslink.Sender }

// Chat leaves out the report, for which HSModem has no place.
func (s hsSender) Chat(text string, _ *link.Report) (link.ID, error) { return s.Sender.Chat(text) }

func (s hsSender) Packet([]byte) error {
	return fmt.Errorf("HSModem's modes carry no packets; change to one of qomodem's own, such as %s", modem.Auto)
}

func (s hsSender) File(parcel *Parcel) (link.ID, error) {
	upload, ok := parcel.Packed.(*hslink.Upload)
	if !ok {
		return 0, errRepack
	}
	return s.Sender.File(upload), nil
}

func (s hsSender) Progress(mode *modem.Mode) []link.Transfer {
	return s.Sender.Progress(mode.OpeningFrames)
}

func (s hsSender) FramesLeft(mode *modem.Mode, more *Parcel) int {
	return withStationFrames(mode, s.Sender.FramesLeft(mode.OpeningFrames)) + more.Frames(mode)
}

func (s hsSender) Next(mode *modem.Mode) (modem.Frame, Packed) {
	frame := hsFrame(mode, s.Sender.Next(mode.OpeningFrames))
	frame.Last = !s.Pending()
	if upload := s.Finished(); upload != nil {
		return frame, upload
	}
	return frame, nil
}

func hsFrame(mode *modem.Mode, frame hslink.Frame) modem.Frame {
	return modem.Frame{Mode: mode, Kind: modem.KindHSModem, Payload: frame.Bytes()}
}
