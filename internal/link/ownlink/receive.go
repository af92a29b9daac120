package ownlink

import (
	"slices"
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
	return &receiver{Receiver: link.NewReceiverIn(saveIn)}
}

// Describe has no words for a frame, since one may hold parts of several things.
func (Protocol) Describe([]byte) protocol.Description { return protocol.Description{} }

// ParseBulletin finds none.
func (Protocol) ParseBulletin(string, []byte) (link.Bulletin, bool) { return link.Bulletin{}, false }

type caller struct{}

func (caller) From(frame modem.Reception) string { return link.From(frame.Payload) }

// maxIntroduced is more than the stations that a band holds at once.
const maxIntroduced = 256

type receiver struct {
	*link.Receiver
	// introduced are the details that have been told of, oldest first. Nearly every chat repeats them.
	introduced []introduction
}

type introduction struct {
	channel int
	protocol.Operator
}

var _ protocol.ObjectSaver = &receiver{}

// newOperator returns the details in a frame, unless it has none or they are known on its channel.
func (r *receiver) newOperator(frame protocol.Heard) *protocol.Operator {
	d, ok := link.DetailsIn(frame.Payload)
	if !ok {
		return nil
	}
	who := protocol.Operator{Call: link.From(frame.Payload), Locator: d.Locator, Name: d.Name}
	if slices.Contains(r.introduced, introduction{frame.Channel, who}) {
		return nil
	}
	r.introduced = slices.DeleteFunc(r.introduced, func(old introduction) bool {
		return old.Call == who.Call && old.Operator != who
	})
	r.introduced = append(r.introduced[max(len(r.introduced)-maxIntroduced+1, 0):], introduction{frame.Channel, who})
	return &who
}

func (r *receiver) Handle(frame protocol.Heard) (news []protocol.News) {
	// They come first, so that a contact which the frame's chat makes has them.
	if who := r.newOperator(frame); who != nil {
		news = append(news, protocol.News{Channel: frame.Channel, Echo: frame.Echo, Operator: who})
	}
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
func (*receiver) Waiting() bool { return false }

func (*receiver) Overdue(float64) []protocol.News { return nil }
