package outbox

import (
	"cmp"
	"fmt"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// Hear follows other stations' pictures, and their requests for blocks of ours. It never queues anything.
func (o *Outbox) Hear(frame event.Frame) {
	r, ok := o.senders[frame.Kind].(protocol.Repeater)
	if !ok || !frame.Decoded || !o.view.HasSink() {
		return
	}
	if r.Hear(protocol.Heard{Reception: frame.Reception, Channel: frame.Channel, From: frame.From, Echo: frame.Echo}) {
		asked := r.Repeats()
		o.view.Tell(event.Notef("%s asks for a repeat of your picture's blocks (%d in all). They go out only on your word.",
			cmp.Or(asked.AskedBy, "A station"), asked.AskedBlocks))
	}
}

// Step lets time pass, so that a picture whose end was lost can be asked about.
func (o *Outbox) Step() {
	if r, ok := o.sender.(protocol.Repeater); ok {
		r.Elapse(o.view.Seconds - o.view.Input.ZeroSeconds)
	}
}

// Repeats returns what could be asked for or repeated in the present mode.
func (o *Outbox) Repeats() protocol.Repeats {
	if r, ok := o.sender.(protocol.Repeater); ok {
		return r.Repeats()
	}
	return protocol.Repeats{}
}

// RequestBlocks is api.RequestBlocks.
func (o *Outbox) RequestBlocks(call string) (link.ID, error) {
	return o.queueFrom(func(r protocol.Repeater) (protocol.Packed, error) { return r.Request(call) })
}

// RepeatBlocks is api.RepeatBlocks.
func (o *Outbox) RepeatBlocks() (link.ID, error) { return o.queueFrom(protocol.Repeater.Repeat) }

func (o *Outbox) queueFrom(pack func(protocol.Repeater) (protocol.Packed, error)) (link.ID, error) {
	r, ok := o.sender.(protocol.Repeater)
	if !ok {
		return 0, fmt.Errorf("%s has no repeats of single blocks; change to the picture's mode, such as kg-stv", o.view.Mode)
	}
	packed, err := pack(r)
	if err != nil {
		return 0, err
	}
	return o.File(&transmit.Parcel{Packed: packed})
}
