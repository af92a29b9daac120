package desk

import (
	"crypto/rand"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/logbook"
)

const (
	// maxChat is the length of the chat.
	maxChat = 200
	// maxOverheard of its lines may be overheard ones, so that a busy band cannot push out a conversation.
	maxOverheard = maxChat / 2
	// echoPatience allows for the slowest frame, and for the delay of a WebSDR.
	echoPatience = 30 * time.Second
	// maxAwaited is more than a station's queue holds.
	maxAwaited = 512
)

// chatState is what the desk keeps for the chat. Desk.mu guards it.
type chatState struct {
	now func() time.Time
	// awaited are our messages that have had no echo, oldest first.
	awaited []*awaited
	// tuned are the latest messages of the tuned channel. The scanner starts in the past, and so hears
	// them again when the receiver tunes away.
	tuned []event.Text
	log   logState
}

// awaited is a message of ours on its way.
type awaited struct {
	logbook.Message
	linkID link.ID
	sentAt time.Time
	// onRadio is set if it belongs in the log, and tunedHz is the downlink it is meant for.
	onRadio bool
	tunedHz float64
	// elsewhere is where its echo came down, if the uplink is so far off that only the scanner heard it.
	elsewhere string
}

// ChatView is the chat's part of a Snapshot.
type ChatView struct {
	// Chat is oldest first.
	Chat []Line
	// Received counts the messages from other stations in this run, but for overheard ones.
	Received int
	// Heard has each station once, the latest heard first.
	Heard []Heard
	// Contacts counts those in the log.
	Contacts int
	// voice is set if the latest frame was of HSModem's digital voice.
	voice bool
	// echoShiftHz is how much higher our echo lay in the radio's audio than it was sent.
	echoShiftHz float64
}

// Line is a line of the chat, made safe to show.
type Line struct {
	// Serial tells lines apart, and changes when one does.
	Serial     int
	Time       time.Time
	From, Text string
	// Report says how the sender hears another station, if it does.
	Report string
	// Delivery is empty unless this station sent it.
	Delivery logbook.Delivery
	// Elsewhere is the frequency, in MHz, of a line that did not come on the tuned channel.
	Elsewhere string
	// Overheard marks such a line from another station, unless it names this one.
	Overheard bool
	// Notice marks a line from the station itself.
	Notice bool
	// earlier marks a line from a day before this run.
	earlier bool
	id      string
}

// Ours reports whether this station sent the line.
func (l Line) Ours() bool { return l.Delivery != "" }

var deliveryWords = map[logbook.Delivery]string{
	logbook.Queued: "   no echo yet", logbook.Sent: "   sent, no echo yet", logbook.Dropped: "   not sent",
	logbook.Unheard: "   no echo heard", logbook.Confirmed: "   confirmed",
}

// String returns the line as it is shown and copied.
func (l Line) String() string {
	when := l.Time.Format(report.When(l.earlier, "2 Jan ") + "15:04:05Z  ")
	when += report.When(l.Elsewhere != "", "["+l.Elsewhere+"]  ")
	return when + report.When(!l.Notice, l.From+"  ") + l.Text + l.Report + deliveryWords[l.Delivery]
}

func lineOf(m logbook.Message) Line {
	return Line{
		Time: m.Time, From: report.Sender(m.From), Text: m.Text, Report: report.Signal(m.Report()),
		Delivery: m.Delivery, id: m.ID,
	}
}

// addLine is called with d.mu held.
func (d *Desk) addLine(line Line) {
	if line.Time.IsZero() {
		line.Time = d.now()
	}
	line.Serial, line.Text = d.nextSerial(), safetext.Line(line.Text)
	if line.Overheard {
		d.state.Chat = withRoomToOverhear(d.state.Chat)
	}
	d.state.Chat = appended(d.state.Chat, line, maxChat)
}

// withRoomToOverhear returns the chat without its oldest overheard line, if it has its fill of them.
func withRoomToOverhear(chat []Line) []Line {
	oldest, count := 0, 0
	for i, line := range slices.Backward(chat) {
		if line.Overheard {
			oldest, count = i, count+1
		}
	}
	if count < maxOverheard {
		return chat
	}
	return slices.Concat(chat[:oldest], chat[oldest+1:])
}

// now is called with d.mu held.
func (d *Desk) now() time.Time {
	if d.chat.now != nil {
		return d.chat.now()
	}
	return time.Now().UTC()
}

// noteEvent adds an event to the chat. The caller holds d.mu.
func (d *Desk) noteEvent(e event.Event) {
	switch e := e.(type) {
	case event.Frame:
		d.hear(e)
	case event.Operator:
		d.introduce(e)
	case event.Text:
		d.addText(e)
	case event.Message:
		d.followOwn(e)
	case event.File:
		if isChatFile(e.Name) || scanned(e.Channel) {
			return
		}
		text := "Received " + e.Name + " from " + report.Sender(e.From) + report.When(e.Echo, " (our echo)") + "."
		if e.Growing {
			text = report.Describe(e)
		}
		d.addLine(Line{Notice: true, Text: text})
	case event.Uplink, event.Connection, event.Delivery:
		d.addLine(Line{Notice: true, Text: report.Describe(e)})
	case event.Notice:
		d.addLine(Line{Notice: true, Text: labelled(e.Text)})
	}
}

func (d *Desk) newMessage(from, text string) logbook.Message {
	return logbook.Message{ID: rand.Text(), Time: d.now(), From: from, Text: safetext.Line(text)}
}

// repeats reports whether the scanner's message has come on the tuned channel already.
func (c *chatState) repeats(e event.Text) bool {
	const remembered = 32
	if !scanned(e.Channel) {
		c.tuned = appended(c.tuned, e, remembered)
		return false
	}
	return slices.ContainsFunc(c.tuned, func(t event.Text) bool { return t.ID == e.ID && t.From == e.From && t.Text == e.Text })
}

func (d *Desk) addText(e event.Text) {
	if d.chat.repeats(e) {
		return
	}
	active := d.activeSettings()
	channelHz, elsewhere := active.FrequencyHz, ""
	if scanned(e.Channel) {
		channelHz = d.places.of(e.Channel).downlinkHz
		elsewhere = inMHz(channelHz)
	}
	if i := slices.IndexFunc(d.chat.awaited, func(a *awaited) bool { return a.linkID == e.ID }); e.Echo && i >= 0 {
		d.chat.awaited[i].elsewhere = elsewhere
		d.setDelivery(d.chat.awaited[i], logbook.Confirmed)
		d.chat.awaited = slices.Delete(d.chat.awaited, i, i+1)
		return
	}
	m := d.newMessage(e.From, e.Text)
	if e.Report != nil {
		m.Hears, m.HearsCN0dB = e.Report.Call, e.Report.CN0dB
	}
	if e.Echo {
		m.Delivery = logbook.Confirmed
	}
	line := lineOf(m)
	line.Elsewhere, line.Overheard = elsewhere, elsewhere != "" && !e.Echo && !m.Names(active.Call)
	if d.addLine(line); line.Overheard {
		return
	}
	if !e.Echo {
		d.state.Received++
	}
	d.logReceived(m, channelHz)
}

// Chat sends a message, and adds it to the chat.
func (d *Desk) Chat(text string) error { return d.send(api.Chat{Text: text}) }

// followOwn takes a change in the fate of one of our messages. The caller holds d.mu.
func (d *Desk) followOwn(e event.Message) {
	i := slices.IndexFunc(d.chat.awaited, func(a *awaited) bool { return a.linkID == e.ID && a.Delivery == logbook.Queued })
	switch {
	case e.Fate == link.Waiting:
		active := d.activeSettings()
		a := &awaited{
			Message: d.newMessage(e.From, e.Text), linkID: e.ID,
			onRadio: d.onRadio(active.Transmit.Stream), tunedHz: active.FrequencyHz,
		}
		d.chat.awaited = appended(d.chat.awaited, a, maxAwaited)
		d.addLine(lineOf(a.Message))
		d.setDelivery(a, logbook.Queued)
	case i < 0:
	case e.Fate == link.Framed:
		d.setDelivery(d.chat.awaited[i], logbook.Sent)
	default:
		d.setDelivery(d.chat.awaited[i], logbook.Dropped)
	}
}

// followMessages brings the deliveries up to date. The caller holds d.mu.
func (d *Desk) followMessages() {
	for _, a := range d.chat.awaited {
		if a.Delivery == logbook.Sent && d.now().Sub(a.sentAt) >= echoPatience {
			d.setDelivery(a, logbook.Unheard) // It stays, since a late echo still confirms it.
		}
	}
}

func (d *Desk) setDelivery(a *awaited, delivery logbook.Delivery) {
	wentOut := a.sentAt.IsZero() && (delivery == logbook.Sent || delivery == logbook.Confirmed)
	if a.Delivery = delivery; wentOut {
		a.sentAt = d.now()
	}
	if i := slices.IndexFunc(d.state.Chat, func(line Line) bool { return line.id == a.ID }); i >= 0 {
		d.state.Chat = slices.Clone(d.state.Chat)
		d.state.Chat[i].Delivery, d.state.Chat[i].Serial = delivery, d.nextSerial()
		d.state.Chat[i].Elsewhere = a.elsewhere
	}
	if a.onRadio {
		changes := logbook.Log{Messages: []logbook.Message{a.Message}}
		if wentOut {
			changes.Contacts = d.chat.log.exchanges.Sent(a.Message, a.tunedHz)
		}
		d.record(changes)
	}
}
