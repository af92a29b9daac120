package logbook

import (
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// echoPatience allows for the slowest frame, and for the delay of a WebSDR.
	echoPatience = 30 * time.Second
	// maxAwaited is more than a station's queue holds.
	maxAwaited = 512
	// maxTuned is how many messages of the tuned channel are known again when the scanner hears them.
	maxTuned = 32
)

// Line is a message as the chat shows it.
type Line struct {
	Message
	// Stored marks one that was read from the log, and Changed a later state of one that has been told.
	Stored, Changed bool
	// Elsewhere marks one that did not come on the tuned channel, but on DownlinkHz, which is 0 if unknown.
	Elsewhere  bool
	DownlinkHz float64
	// Overheard marks such a line from another station, unless it names this one. It is not logged, so that
	// a busy band cannot push out a conversation.
	Overheard bool
}

// awaited is a message of ours on its way.
type awaited struct {
	Line
	linkID link.ID
	sentAt time.Time
	// onAir is set if it belongs in the log, and tunedHz is the downlink it is meant for.
	onAir   bool
	tunedHz float64
}

func (b *Book) tell(line Line) { b.lines, b.hasNews = append(b.lines, line), true }

func (b *Book) newMessage(from, text string, now time.Time) Message {
	return Message{ID: b.nextID(), Time: now, From: from, Text: safetext.Line(text)}
}

// repeats reports whether the scanner's message has come on the tuned channel already.
func (b *Book) repeats(e event.Text) bool {
	if !Scanned(e.Channel) {
		b.tuned = append(b.tuned[max(len(b.tuned)-maxTuned+1, 0):], e)
		return false
	}
	return slices.ContainsFunc(b.tuned, func(t event.Text) bool {
		return t.ID == e.ID && t.From == e.From && t.Text == e.Text
	})
}

func (b *Book) takeText(e event.Text, now time.Time) {
	if b.repeats(e) {
		return
	}
	ownCall, channelHz := b.source.Settings.Call, b.source.Settings.FrequencyHz
	line := Line{Elsewhere: Scanned(e.Channel)}
	if line.Elsewhere {
		channelHz = b.channels.of(e.Channel).downlinkHz
		line.DownlinkHz = channelHz
	}
	i := slices.IndexFunc(b.awaited, func(a *awaited) bool { return a.linkID == e.ID })
	if e.Echo && i >= 0 {
		// The uplink may be so far off that only the scanner hears it.
		b.awaited[i].Elsewhere, b.awaited[i].DownlinkHz = line.Elsewhere, line.DownlinkHz
		b.setDelivery(b.awaited[i], Confirmed, now)
		b.awaited = slices.Delete(b.awaited, i, i+1)
		return
	}
	line.Message = b.newMessage(e.From, e.Text, now)
	if e.Report != nil {
		line.Hears, line.HearsCN0dB = e.Report.Call, e.Report.CN0dB
	}
	if e.Echo {
		line.Delivery = Confirmed
	}
	line.Overheard = line.Elsewhere && !e.Echo && !line.Names(ownCall)
	b.tell(line)
	if line.Overheard || !b.source.hearsAir() {
		return
	}
	sender, _ := Find(b.heard, e.From, false)
	contacts := b.exchanges.Received(line.Message, sender.Station, ownCall, channelHz)
	b.record(Log{Messages: []Message{line.Message}, Contacts: contacts})
}

// followOwn takes a change in the fate of one of our messages.
func (b *Book) followOwn(e event.Message, now time.Time) {
	i := slices.IndexFunc(b.awaited, func(a *awaited) bool { return a.linkID == e.ID && a.Delivery == Queued })
	switch {
	case e.Fate == link.Waiting:
		a := &awaited{
			Line: Line{Message: b.newMessage(e.From, e.Text, now)}, linkID: e.ID,
			onAir: b.source.OnAir(b.source.Settings.Transmit.Stream), tunedHz: b.source.Settings.FrequencyHz,
		}
		b.awaited = append(b.awaited[max(len(b.awaited)-maxAwaited+1, 0):], a)
		b.setDelivery(a, Queued, now)
	case i < 0:
	case e.Fate == link.Framed:
		b.setDelivery(b.awaited[i], Sent, now)
	default:
		b.setDelivery(b.awaited[i], Dropped, now)
	}
}

// Tick gives up on the echoes that are overdue. A late one still confirms its message.
func (b *Book) Tick(now time.Time) {
	for _, a := range b.awaited {
		if a.Delivery == Sent && now.Sub(a.sentAt) >= echoPatience {
			b.setDelivery(a, Unheard, now)
		}
	}
}

func (b *Book) setDelivery(a *awaited, delivery Delivery, now time.Time) {
	wentOut := a.sentAt.IsZero() && (delivery == Sent || delivery == Confirmed)
	if wentOut {
		a.sentAt = now
	}
	a.Delivery, a.Changed = delivery, delivery != Queued
	b.tell(a.Line)
	if !a.onAir {
		return
	}
	changes := Log{Messages: []Message{a.Message}}
	if wentOut {
		changes.Contacts = b.exchanges.Sent(a.Message, a.tunedHz)
	}
	b.record(changes)
}
