package ownlink

import (
	"math/rand/v2"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// NewSender implements protocol.Sending.
func (Protocol) NewSender(from protocol.Operator, seed uint64) (protocol.Sender, error) {
	queue, err := newQueue(from, seed)
	return sender{queue}, err
}

func newQueue(from protocol.Operator, seed uint64) (*link.Sender, error) {
	queue, err := link.NewSender(from.Call, seed)
	if err != nil {
		return nil, err
	}
	return queue, queue.Introduce(link.Details{Locator: from.Locator, Name: from.Name})
}

// Prepare implements protocol.Sending.
func (Protocol) Prepare(
	name string, data []byte, mode *modem.Mode, fit time.Duration, redundancy float64,
) (*link.File, error) {
	if fit > 0 {
		return link.FitPicture(name, data, int(fit.Seconds()/mode.FrameSeconds), mode.PayloadBytes, redundancy)
	}
	return link.PrepareFile(name, data, redundancy)
}

// Pack has nothing left to do.
func (Protocol) Pack(file *link.File) (protocol.Packed, error) { return packed{file}, nil }

// FitName implements protocol.Sending.
func (Protocol) FitName(name string) (string, error) { return link.ParseName(name) }

// Naming finds the call sign in every frame.
func (Protocol) Naming(modem.Frame, int) protocol.Naming {
	return protocol.Naming{DueInSeconds: protocol.IdentifySeconds}
}

// Identify returns a frame without a message.
func (Protocol) Identify(from protocol.Operator, mode *modem.Mode, _ protocol.Preceding) ([]modem.Frame, error) {
	queue, err := newQueue(from, 0)
	if err != nil {
		return nil, err
	}
	return []modem.Frame{{Mode: mode, Kind: modem.KindLink, Payload: queue.Next(mode.PayloadBytes)}}, nil
}

// DataWidthHz implements protocol.Sending.
func (Protocol) DataWidthHz(mode *modem.Mode) float64 { return mode.BandwidthHz }

// TestFrame returns a raw frame, which is the same for every number.
func (Protocol) TestFrame(mode *modem.Mode, seed [32]byte, _ int) modem.Frame {
	frame := modem.Frame{Mode: mode, Kind: modem.KindRaw, Payload: make([]byte, mode.PayloadBytes)}
	_, _ = rand.NewChaCha8(seed).Read(frame.Payload) // It cannot fail.
	return frame
}

// TestNumber implements protocol.Sending.
func (Protocol) TestNumber([]byte) int { return 0 }

type packed struct{ *link.File }

func (p packed) Frames(mode *modem.Mode) int { return p.File.Frames(mode.PayloadBytes) }

type sender struct{ *link.Sender }

func (s sender) File(file protocol.Packed) (link.ID, error) {
	ours, ok := file.(packed)
	if !ok {
		return 0, protocol.ErrRepack
	}
	return s.Sender.File(ours.File), nil
}

func (s sender) Progress(*modem.Mode) []link.Transfer { return s.Sender.Progress() }

func (s sender) FramesLeft(mode *modem.Mode) int { return s.FileFramesLeft(mode.PayloadBytes) }

func (sender) NextSeconds(mode *modem.Mode) float64 { return mode.FrameSeconds }

func (s sender) Next(mode *modem.Mode) (modem.Frame, protocol.Packed) {
	frame := NextFrame(s.Sender, mode)
	if file := s.Finished(); file != nil {
		return frame, packed{file}
	}
	return frame, nil
}

// NextFrame takes a frame from a queue. It is the last if that empties it.
func NextFrame(queue *link.Sender, mode *modem.Mode) modem.Frame {
	payload := queue.Next(mode.PayloadBytes)
	return modem.Frame{Mode: mode, Kind: modem.KindLink, Last: !queue.Pending(), Payload: payload}
}
