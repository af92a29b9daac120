package web

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
)

const maxFrames, maxChatLines = 50, 100

// journal keeps the latest of what was heard. The station's loop takes its lock, so nothing slow is done under that.
type journal struct {
	mu sync.Mutex
	// book follows no radio, and so stores nothing.
	book *logbook.Book
	entries
}

// entries have the oldest first, but for heard.
type entries struct {
	heard  []logbook.Heard
	chat   []logbook.Line
	frames []event.Frame
}

func newJournal() *journal { return &journal{book: logbook.NewBook(logbook.Log{}, "")} }

func (j *journal) take(e event.Event) {
	if event.ForPorts(e) {
		return
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	at := cmp.Or(timeOf(e), time.Now()).UTC()
	fromBeacon := j.book.Take(e, at)
	j.takeNews()
	switch e := e.(type) {
	case event.Frame:
		if isListed(e) {
			e.Drawing = nil
			j.frames = appended(j.frames, e, maxFrames)
		}
	case event.File:
		if !fromBeacon && !e.Growing {
			j.chat = appended(j.chat, logbook.Line{Message: logbook.Message{
				Time: at, From: e.From, Text: fmt.Sprintf("File: %s, %d bytes", e.Name, e.SizeBytes),
			}}, maxChatLines)
		}
	}
}

func (j *journal) takeNews() {
	news, _ := j.book.News()
	j.heard = news.Heard
	for _, line := range news.Lines {
		if !line.Changed {
			j.chat = appended(j.chat, line, maxChatLines)
		} else if i := slices.IndexFunc(j.chat, func(l logbook.Line) bool { return l.ID == line.ID }); i >= 0 {
			j.chat[i] = line
		}
	}
}

func (j *journal) read() entries {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.book.Tick(time.Now())
	j.takeNews()
	return entries{heard: j.heard, chat: slices.Clone(j.chat), frames: slices.Clone(j.frames)}
}

func timeOf(e event.Event) time.Time {
	switch e := e.(type) {
	case event.Frame:
		return e.Time
	case event.Text:
		return e.Time
	case event.File:
		return e.Time
	}
	return time.Time{}
}

// isListed leaves out the middle of a picture, and the scanner's frames of chat and files, which come by the hundred.
func isListed(f event.Frame) bool {
	midPicture := f.Kind == modem.KindLines && f.Sequence > 0 && !f.Last
	return f.Decoded && !midPicture && (!logbook.Scanned(f.Channel) || !f.Mode.CanSend())
}

// appended drops the oldest of a list that is full.
func appended[T any](list []T, item T, most int) []T {
	return append(slices.Delete(list, 0, max(len(list)+1-most, 0)), item)
}
