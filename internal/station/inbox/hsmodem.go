package inbox

import (
	"errors"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/station/event"
)

// unpackHSModem returns what an HSModem frame holds.
func (in *Inbox) unpackHSModem(frame event.Frame, now time.Time) (held []event.Event) {
	f, ok := hslink.ParseFrame(frame.Payload)
	if !ok {
		return nil
	}
	hearing := frame.Hearing()
	hearing.At = now
	news := in.hsmodem.Handle(f, hearing)
	if o := news.Operator; o != nil {
		held = append(held, event.Operator{
			Channel: frame.Channel, Call: o.Call, Locator: o.Locator, Name: o.Name,
			Mode: frame.Mode, FreqHz: frame.FreqHz, Echo: frame.Echo,
		})
	}
	held = append(held, in.fileEvents(news.Files)...)
	if news.Spot != nil {
		held = append(held, event.Spot{Channel: frame.Channel, Spot: *news.Spot})
	}
	if news.Spectrum != nil {
		held = append(held, event.Spectrum{Channel: frame.Channel, Spectrum: *news.Spectrum})
	}
	for _, err := range news.Errors {
		held = append(held, noticeOf(err))
	}
	return held
}

func (in *Inbox) fileEvents(files []hslink.File) (held []event.Event) {
	for _, f := range files {
		if f.NotSaved == nil {
			held = append(held, event.File{
				Channel: f.Channel, ID: f.ID, From: f.From, Name: f.Name, Path: f.Path, SizeBytes: f.SizeBytes,
				Time: in.latest, Echo: f.Echo,
			})
		}
		if f.Chat != "" {
			held = append(held, event.Text{
				Channel: f.Channel, Time: in.latest, ID: f.ID, From: f.From, Text: f.Chat, Echo: f.Echo,
			})
		}
		if f.Bulletin != nil {
			held = append(held, event.Bulletin{Channel: f.Channel, Name: f.Name, Path: f.Path, Bulletin: *f.Bulletin})
		}
		if f.NotSaved != nil {
			held = append(held, noticeOf(f.NotSaved))
		}
	}
	return held
}

// noticeOf tells trouble that cost data at this end from trouble that did not.
func noticeOf(err error) event.Notice {
	if errors.Is(err, link.ErrLeftover) || errors.Is(err, hslink.ErrRefused) {
		return event.Problemf("%v", err)
	}
	return event.Failuref("%v", err)
}
