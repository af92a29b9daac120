package station

import (
	"errors"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/station/event"
)

// unpackHSModem returns what an HSModem frame holds. Only the disk's goroutine calls it.
func (s *Station) unpackHSModem(frame event.Frame) (held []event.Event) {
	f, ok := hslink.ParseFrame(frame.Payload)
	if !ok {
		return nil
	}
	hearing := frame.Hearing()
	hearing.At = time.Now()
	news := s.hsInbox.Handle(f, hearing)
	if o := news.Operator; o != nil {
		held = append(held, event.Operator{
			Channel: frame.Channel, Call: o.Call, Locator: o.Locator, Name: o.Name,
			Mode: frame.Mode, FreqHz: frame.FreqHz, Echo: frame.Echo,
		})
	}
	held = append(held, fileEvents(news.Files)...)
	if news.Spot != nil {
		held = append(held, event.Spot{Channel: frame.Channel, Spot: *news.Spot})
	}
	if news.Spectrum != nil {
		held = append(held, event.Spectrum{Channel: frame.Channel, Spectrum: *news.Spectrum})
	}
	for _, err := range news.Errors {
		held = append(held, noticeOf(err))
	}
	s.hsWaiting.Store(s.hsInbox.Waiting())
	s.publishDownloads()
	return held
}

func fileEvents(files []hslink.File) (held []event.Event) {
	for _, f := range files {
		if f.NotSaved == nil {
			held = append(held, event.File{
				Channel: f.Channel, ID: f.ID, From: f.From, Name: f.Name, Path: f.Path, SizeBytes: f.SizeBytes,
				Echo: f.Echo,
			})
		}
		if f.Chat != "" {
			held = append(held, event.Text{Channel: f.Channel, ID: f.ID, From: f.From, Text: f.Chat, Echo: f.Echo})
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

// announceOverdue tells of the files whose sender has not named itself by a time in the input, which
// is infinite once that has ended.
func (s *Station) announceOverdue(seconds float64, wait bool) {
	s.disk.Do(wait, func() { // If there is no room, a later call finds the same files.
		for _, e := range fileEvents(s.hsInbox.Overdue(seconds)) {
			s.deliver(e, wait)
		}
		s.hsWaiting.Store(s.hsInbox.Waiting())
	})
}

// noticeOf tells trouble that cost data at this end from trouble that did not.
func noticeOf(err error) event.Notice {
	if errors.Is(err, link.ErrLeftover) || errors.Is(err, hslink.ErrRefused) {
		return event.Problemf("%v", err)
	}
	return event.Failuref("%v", err)
}

// publishDownloads gives Status those of both link layers. A long list waits for the frames that are
// queued, or a full band would cost the square of its signals. Only the disk's goroutine calls it.
func (s *Station) publishDownloads() {
	const longList = 16
	if !s.listingDue && len(s.receiving) > longList {
		s.listingDue = s.disk.Do(false, s.listDownloads)
	}
	if !s.listingDue {
		s.listDownloads()
	}
}

func (s *Station) listDownloads() {
	s.listingDue = false
	receiving := append(s.inbox.Progress(), s.hsInbox.Progress()...)
	slices.SortStableFunc(receiving, func(a, b link.Transfer) int { return b.Heard.At.Compare(a.Heard.At) })
	s.mu.Lock()
	defer s.mu.Unlock()
	s.receiving = receiving
}
