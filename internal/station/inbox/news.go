package inbox

import (
	"errors"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/station/event"
)

func (in *Inbox) eventsOf(news []protocol.News) (events []event.Event) {
	for _, n := range news {
		events = append(events, in.eventOf(n))
	}
	return events
}

func (in *Inbox) eventOf(n protocol.News) event.Event {
	switch {
	case n.Message != nil:
		return in.messageEvent(n)
	case n.Operator != nil:
		return event.Operator{
			Channel: n.Channel, Echo: n.Echo, Call: n.Operator.Call, Locator: n.Operator.Locator, Name: n.Operator.Name,
			Mode: in.latest.Mode, FreqHz: in.latest.FreqHz,
		}
	case n.Drawing != nil:
		return event.Drawing{Channel: n.Channel, Drawing: *n.Drawing, Echo: n.Echo}
	case n.Spot != nil:
		return event.Spot{Channel: n.Channel, Spot: *n.Spot}
	case n.Spectrum != nil:
		return event.Spectrum{Channel: n.Channel, Spectrum: *n.Spectrum}
	case n.Bulletin != nil:
		b := n.Bulletin
		return event.Bulletin{Channel: n.Channel, Name: b.Name, Path: b.Path, Bulletin: b.Bulletin}
	}
	return noticeOf(n.Err)
}

func (in *Inbox) messageEvent(n protocol.News) event.Event {
	m, at := n.Message, in.latest.Time
	switch m.Kind {
	case link.Text:
		return event.Text{
			Channel: n.Channel, Echo: n.Echo, Time: at, ID: m.ID, From: m.From, Text: m.Text, Report: m.Report,
		}
	case link.FileSaved:
		return event.File{
			Channel: n.Channel, Echo: n.Echo, Time: at, ID: m.ID, From: m.From,
			Name: m.Name, Path: m.Path, SizeBytes: m.Size,
		}
	}
	return event.Packet{Channel: n.Channel, Echo: n.Echo, Time: at, From: m.From, Data: m.Data}
}

// noticeOf tells trouble that cost data at this end from trouble that did not.
func noticeOf(err error) event.Notice {
	if errors.Is(err, link.ErrLeftover) || errors.Is(err, link.ErrRefused) {
		return event.Problemf("%v", err)
	}
	return event.Failuref("%v", err)
}
