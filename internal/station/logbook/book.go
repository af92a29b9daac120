package logbook

import (
	"fmt"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

// storePause spares the disk while a station is heard in every frame, or a write keeps failing. Messages and
// contacts do not otherwise wait.
const storePause = 30 * time.Second

// Book decides what a station's events mean for the chat, the list of stations and the log. It is a state machine
// with no lock, clock or I/O, and may follow one station after another.
type Book struct {
	source Source
	// audio is set if the input is a receiver's audio.
	audio    bool
	channels channelMap
	heard    []Heard

	// A message's ID is idPrefix and its number.
	idPrefix string
	messages int
	// awaited are our messages that have had no echo, oldest first.
	awaited []*awaited
	// tuned are the latest messages of the tuned channel. The scanner starts in the past, and so hears
	// them again when the receiver tunes away.
	tuned     []event.Text
	exchanges Exchanges
	// contacts has only the contacts and deletions, both those that were stored and those made since.
	contacts Log

	lines   []Line
	hasNews bool

	unsaved Log
	triedAt time.Time
	failing bool
}

// Source is the station whose events a Book takes.
type Source struct {
	// Settings are those that it starts with.
	Settings settings.Settings
	// Radio is set unless its streams are simulated, or it is only there to play something back.
	Radio bool
}

// OnAir reports whether a stream of the station is on the air, which a file is not.
func (s Source) OnAir(stream settings.Stream) bool {
	return s.Radio && radio.KindOf(stream.Name) != radio.File
}

func (s Source) hearsAir() bool { return s.OnAir(s.Settings.Receive.Stream) }

// News is what a front end may show. Nothing that it refers to changes later.
type News struct {
	// Lines are the messages that are new or have changed, in order.
	Lines []Line
	// Heard has each station once, the latest heard first.
	Heard []Heard
	// Contacts are those in the log, oldest first.
	Contacts []Contact
}

// NewBook carries on from a stored log, all of which is its first News. No other book may have the same idPrefix.
func NewBook(stored Log, idPrefix string) *Book {
	b := &Book{idPrefix: idPrefix, hasNews: true}
	b.Adopt(stored)
	for _, m := range stored.Messages {
		if m.Delivery == Queued || m.Delivery == Sent {
			m.Delivery = Unheard // Nothing listens for its echo any more.
		}
		b.lines = append(b.lines, Line{Message: m, Stored: true})
	}
	for _, s := range slices.Backward(stored.Stations) {
		b.heard = append(b.heard, Heard{Station: s})
	}
	return b
}

// Follow comes before the first event of each station.
func (b *Book) Follow(source Source) { b.source, b.audio, b.channels = source, false, channelMap{} }

// SetAudio says that the station's input is a receiver's audio, which is known only once that is open.
func (b *Book) SetAudio() { b.audio = true }

// Take folds in an event, unless it is the multimedia beacon's, which it then reports.
func (b *Book) Take(e event.Event, now time.Time) (fromBeacon bool) {
	if b.channels.take(e, now) {
		return true
	}
	switch e := e.(type) {
	case event.Setting:
		_ = b.source.Settings.Set(e.Key, e.Text) // The station has accepted it.
	case event.Frame:
		b.listSender(e, now)
	case event.Operator:
		b.introduce(e, now)
	case event.Text:
		b.takeText(e, now)
	case event.Message:
		b.followOwn(e, now)
	}
	return false
}

// News returns what has changed since the last call, and false if nothing has.
func (b *Book) News() (News, bool) {
	news, changed := News{Lines: b.lines, Heard: b.heard, Contacts: b.contacts.Contacts}, b.hasNews
	b.lines, b.hasNews = nil, false
	return news, changed
}

// Due returns what is to be stored now, or at the last everything. Unless that is empty, Stored must follow.
func (b *Book) Due(now time.Time, last bool) (changes Log) {
	urgent := !b.failing && len(b.unsaved.Messages)+len(b.unsaved.Contacts) > 0
	if b.unsaved.Empty() || !last && !urgent && now.Sub(b.triedAt).Abs() < storePause {
		return Log{}
	}
	changes, b.unsaved, b.triedAt = b.unsaved, Log{}, now
	return changes
}

// Stored takes back what Due gave, if it could not be saved. It reports whether that begins a run of failures.
func (b *Book) Stored(changes Log, saved bool) (firstFailure bool) {
	firstFailure, b.failing = !saved && !b.failing, !saved
	if !saved {
		b.unsaved = Merge(changes, b.unsaved)
	}
	return firstFailure
}

// record queues changes for the disk.
func (b *Book) record(changes Log) {
	for i := range changes.Contacts {
		changes.Contacts[i].OwnLocator = b.source.Settings.Locator
	}
	b.unsaved = Merge(b.unsaved, changes)
	b.Adopt(changes)
}

// Adopt takes the contacts and the deletions of a log, such as another program has stored.
func (b *Book) Adopt(log Log) {
	if len(log.Contacts)+len(log.Deleted) > 0 {
		b.contacts, b.hasNews = Merge(b.contacts, Log{Contacts: log.Contacts, Deleted: log.Deleted}), true
	}
}

// nextID sorts after those before it, which keeps messages of one moment in order.
func (b *Book) nextID() string {
	b.messages++
	return fmt.Sprintf("%s-%09d", b.idPrefix, b.messages)
}
