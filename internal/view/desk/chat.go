package desk

import (
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

// maxChat is the length of the chat.
const maxChat = 200

// addLine is called with d.mu held.
func (d *Desk) addLine(line Line) {
	line.Serial, line.Time, line.Text = d.nextSerial(), time.Now().UTC(), safetext.Line(line.Text)
	d.state.Chat = appended(d.state.Chat, line, maxChat)
}

// noteEvent adds an event to the chat. The caller holds d.mu.
func (d *Desk) noteEvent(e event.Event) {
	switch e := e.(type) {
	case event.Text:
		d.addText(e)
	case event.File:
		d.addLine(Line{Notice: true, Text: "Received " + e.Name + " from " + report.Sender(e.From) + report.When(e.Echo, " (our echo)") + "."})
	case event.Uplink:
		d.addLine(Line{Notice: true, Text: report.Describe(e)})
	case event.Notice:
		d.addLine(Line{Notice: true, Text: labelled(e.Text)})
	}
}

func (d *Desk) addText(e event.Text) {
	i := slices.IndexFunc(d.state.Chat, func(line Line) bool { return e.Echo && line.Ours && !line.Confirmed && line.id == e.ID })
	if !e.Echo {
		d.state.Received++
	}
	if i < 0 {
		d.addLine(Line{From: report.Sender(e.From), Text: e.Text, Report: report.Signal(e.Report), Ours: e.Echo, Confirmed: e.Echo})
		return
	}
	d.state.Chat = slices.Clone(d.state.Chat)
	d.state.Chat[i].Confirmed, d.state.Chat[i].Serial = true, d.nextSerial()
}

// chatState is what the desk keeps for the chat. Desk.mu guards it.
type chatState struct{}

// ChatView is the chat's part of a Snapshot.
type ChatView struct {
	// Chat is oldest first.
	Chat []Line
	// Received counts the messages from other stations in this run.
	Received int
}

func (d *Desk) openChat() {}

func (d *Desk) closeChat() error { return nil }

// completeChat adds what depends on the time, or on the station's status.
func (s *Snapshot) completeChat() {}

// Line is a line of the chat, made safe to show.
type Line struct {
	// Serial tells lines apart, and changes when one does.
	Serial     int
	Time       time.Time
	From, Text string
	// Report says how the sender hears another station, if it does.
	Report string
	// Ours marks what this station sent, and Confirmed that its echo was heard.
	Ours, Confirmed bool
	// Notice marks a line from the station itself.
	Notice bool
	id     link.ID
}

// Chat sends a message, and adds it to the chat.
func (d *Desk) Chat(text string) error {
	return d.send(func(s *station.Station) error {
		call := s.Settings().Call
		// The lock keeps the echo from coming before the line.
		d.mu.Lock()
		defer d.mu.Unlock()
		id, err := s.Chat(text)
		if err == nil {
			d.addLine(Line{From: report.Sender(call), Text: text, Ours: true, id: id})
		}
		return err
	})
}
