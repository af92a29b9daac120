package hslink

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
)

// streamTest is among the kinds of stream that HSModem leaves to other programs.
const streamTest = 'q'

// In returns the frame for the modem to send in a mode.
func (f Frame) In(mode *modem.Mode) modem.Frame {
	return modem.Frame{Mode: mode, Kind: modem.KindHSModem, Payload: f.Bytes()}
}

// NewSender implements protocol.Sending.
func (Protocol) NewSender(from protocol.Operator, seed uint64) (protocol.Sender, error) {
	return modemSender{NewSender(operatorOf(from), seed)}, nil
}

func operatorOf(from protocol.Operator) Operator {
	from.Name = safetext.Latin(from.Name)
	return Operator(from)
}

// Prepare scales any picture to HSModem's limits.
func (Protocol) Prepare(
	name string, data []byte, mode *modem.Mode, fit time.Duration, redundancy float64,
) (*link.File, error) {
	maxBytes := MaxPictureBytes
	if fit > 0 {
		frames := int(fit.Seconds() / mode.FrameSeconds)
		maxBytes = BodyBytesWithin(2*frames-withStationFrames(mode, frames), mode.OpeningFrames)
	}
	jpegName, jpeg, err := FitPicture(name, data, maxBytes)
	switch {
	case err == nil:
		name, data = jpegName, jpeg
	case fit > 0 && !errors.Is(err, picture.ErrFormat):
		return nil, fmt.Errorf("it cannot go in %v of %s: %w", fit, mode.Name, err)
	case fit > 0:
		return nil, err
	}
	upload, err := NewUpload(name, data)
	if err != nil {
		return nil, err
	}
	return link.PrepareFile(upload.Name(), data, redundancy)
}

// Pack implements protocol.Sending.
func (Protocol) Pack(file *link.File) (protocol.Packed, error) {
	data, err := file.Contents()
	if err != nil {
		return nil, err
	}
	upload, err := NewUpload(file.Name(), data)
	if err != nil {
		return nil, fmt.Errorf("%s has %d bytes: %w", file.Name(), file.Size(), err)
	}
	return packed{upload}, nil
}

// FitName implements protocol.Sending.
func (Protocol) FitName(name string) (string, error) { return ParseName(name) }

// Naming implements protocol.Sending.
func (Protocol) Naming(frame modem.Frame, framesBefore int) (naming protocol.Naming) {
	f, _ := ParseFrame(frame.Payload)
	if f.Type == TypeStation {
		// The next may have to wait for the frame that is then going out.
		naming.DueInSeconds = protocol.IdentifySeconds - frame.Mode.FrameSeconds
	}
	// HSModem locks on a file's opening copies, and would miss a call sign that came before them.
	_, opening := f.FileHeader()
	naming.Exempt = opening && framesBefore < frame.Mode.OpeningFrames
	return naming
}

// Identify returns station frames, which keep the counter of the frame before.
func (Protocol) Identify(from protocol.Operator, mode *modem.Mode, after protocol.Preceding) ([]modem.Frame, error) {
	// These last about 3 s, which is longer than HSModem takes to lock on a fair signal.
	copies := mode.OpeningFrames / 2
	if after.Kind == modem.KindHSModem && !after.Interrupted {
		copies = StationCopies
	}
	latest, _ := ParseFrame(after.Payload)
	return slices.Repeat([]modem.Frame{operatorOf(from).Frame(latest.Counter).In(mode)}, copies), nil
}

// withStationFrames adds those that a long run of frames needs, to be identified in time.
func withStationFrames(mode *modem.Mode, frames int) int {
	between := int(protocol.IdentifySeconds/mode.FrameSeconds) - StationCopies
	return frames + frames/between*StationCopies
}

// DataWidthHz leaves out HSModem's tuning tone, and the empty stretch between that and the data.
func (Protocol) DataWidthHz(mode *modem.Mode) float64 { return (1 + mode.RollOff) * mode.SymbolRateHz }

// TestFrame returns a stream frame. Each differs throughout, or the receiver would add them up as repeats.
func (Protocol) TestFrame(mode *modem.Mode, seed [32]byte, number int) modem.Frame {
	f := Frame{Place: Only, Type: TypeStream}
	binary.BigEndian.PutUint32(seed[:], uint32(number))
	_, _ = rand.NewChaCha8(seed).Read(f.Payload[:]) // It cannot fail.
	f.Payload[0] = streamTest
	binary.BigEndian.PutUint32(f.Payload[1:], uint32(number))
	return f.In(mode)
}

// TestNumber implements protocol.Sending.
func (Protocol) TestNumber(payload []byte) int {
	f, _ := ParseFrame(payload)
	return int(binary.BigEndian.Uint32(f.Payload[1:]))
}

type packed struct{ *Upload }

func (p packed) Frames(mode *modem.Mode) int {
	return withStationFrames(mode, p.Upload.Frames(mode.OpeningFrames))
}

// modemSender is a Sender that gives the modem's frames.
type modemSender struct{ *Sender }

// Chat leaves out the report, for which HSModem has no place.
func (s modemSender) Chat(text string, _ *link.Report) (link.ID, error) { return s.Sender.Chat(text) }

func (modemSender) Packet([]byte) error {
	return fmt.Errorf("HSModem's modes carry no packets; change to one of qomodem's own, such as %s", modem.Auto)
}

func (s modemSender) File(file protocol.Packed) (link.ID, error) {
	ours, ok := file.(packed)
	if !ok {
		return 0, protocol.ErrRepack
	}
	return s.Sender.File(ours.Upload), nil
}

func (s modemSender) Progress(mode *modem.Mode) []link.Transfer {
	return s.Sender.Progress(mode.OpeningFrames)
}

func (s modemSender) FramesLeft(mode *modem.Mode) int {
	return withStationFrames(mode, s.Sender.FramesLeft(mode.OpeningFrames))
}

func (modemSender) NextSeconds(mode *modem.Mode) float64 { return mode.FrameSeconds }

func (s modemSender) Next(mode *modem.Mode) (modem.Frame, protocol.Packed) {
	frame := s.Sender.Next(mode.OpeningFrames).In(mode)
	frame.Last = !s.Pending()
	if upload := s.Finished(); upload != nil {
		return frame, packed{upload}
	}
	return frame, nil
}
