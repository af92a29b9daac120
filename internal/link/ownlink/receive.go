package ownlink

import (
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// NewCaller implements protocol.Receiving.
func (Protocol) NewCaller() protocol.Caller { return caller{} }

// NewReceiver returns one that is also a protocol.ObjectSaver.
func (Protocol) NewReceiver(saveIn *folder.Folder) protocol.Receiver {
	return receiver{link.NewReceiverIn(saveIn)}
}

// Describe has no words for a frame, since one may hold parts of several things.
func (Protocol) Describe([]byte) protocol.Description { return protocol.Description{} }

// ParseBulletin finds none.
func (Protocol) ParseBulletin(string, []byte) (link.Bulletin, bool) { return link.Bulletin{}, false }

type caller struct{}

func (caller) From(frame modem.Reception) string { return link.From(frame.Payload) }

type receiver struct{ *link.Receiver }

var _ protocol.ObjectSaver = receiver{}

func (r receiver) Handle(frame protocol.Heard) (news []protocol.News) {
	events, err := r.HandleAt(frame.Payload, link.Arrival{
		At: frame.At, Length: time.Duration(frame.Mode.FrameSeconds * float64(time.Second)),
		PayloadBytes: len(frame.Payload), Channel: frame.Channel,
	})
	for i, e := range events {
		if e.Kind != link.Heard {
			news = append(news, protocol.News{Channel: frame.Channel, Echo: frame.Echo, Message: &events[i]})
		}
	}
	if err != nil {
		news = append(news, protocol.News{Channel: frame.Channel, Echo: frame.Echo, Err: err})
	}
	return news
}

// Waiting is never so, since every frame names its sender.
func (receiver) Waiting() bool { return false }

func (receiver) Overdue(float64) []protocol.News { return nil }
