package logbook

import (
	"cmp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/qomodem/qomodem/internal/qo100"
)

const (
	// answerTime is the longest between a message and one that counts as its answer.
	answerTime = 10 * time.Minute
	// contactPause is the silence after which an exchange is a new contact.
	contactPause = 30 * time.Minute
	// sameChannelHz is how far we may tune between a message and its answer.
	sameChannelHz = 3000
)

// Exchanges finds the contacts among messages. That two stations spoke on one channel
// is not enough: the other must name us, in its text or in its signal report.
type Exchanges struct {
	// ours is the latest message that went out, and oursHz the downlink it was meant for.
	ours   Message
	oursHz float64
	// callers are the stations that have named us lately.
	callers map[string]*caller
}

type caller struct {
	contact Contact
	// heardAt is when it last named us, and tunedHz where we then were.
	heardAt time.Time
	tunedHz float64
	made    bool
}

// Sent takes a message of ours that went out while we were on a downlink frequency (0
// if unknown), and returns the contacts that it makes or extends.
func (x *Exchanges) Sent(m Message, tunedHz float64) (changed []Contact) {
	x.ours, x.oursHz = m, tunedHz
	for _, c := range x.callers {
		if x.answers(c) {
			changed = append(changed, x.extend(c))
		}
	}
	return changed
}

// Received is Sent for a message from another station, heard as described.
func (x *Exchanges) Received(m Message, heard Station, ownCall string, tunedHz float64) []Contact {
	if ownCall == "" || m.From == "" || m.From == ownCall || !m.Names(ownCall) {
		return nil
	}
	for call, c := range x.callers {
		if m.Time.Sub(c.heardAt) > contactPause {
			delete(x.callers, call)
		}
	}
	c := x.callers[m.From]
	if c == nil || !c.made || c.contact.OwnCall != ownCall {
		c = &caller{contact: Contact{Call: m.From, OwnCall: ownCall, Start: m.Time}}
	}
	if x.callers == nil {
		x.callers = map[string]*caller{}
	}
	x.callers[m.From], c.heardAt, c.tunedHz = c, m.Time, tunedHz
	c.contact.DownlinkHz, c.contact.Mode, c.contact.CN0dB = cmp.Or(heard.DownlinkHz, tunedHz), heard.Mode, heard.CN0dB
	c.contact.Operator = heard.Operator
	if m.Hears == ownCall {
		c.contact.ReportedCN0dB = m.HearsCN0dB
	}
	if !x.answers(c) {
		return nil
	}
	return []Contact{x.extend(c)}
}

// introduce takes a station's name and locator, and returns its contact if that is under way and lacked them.
func (x *Exchanges) introduce(call string, o Operator, now time.Time) []Contact {
	c := x.callers[call]
	if c == nil || c.contact.Operator == o || now.Sub(c.heardAt) > contactPause {
		return nil
	}
	if c.contact.Operator = o; !c.made {
		return nil
	}
	return []Contact{c.contact}
}

func (x *Exchanges) answers(c *caller) bool {
	return x.ours.From == c.contact.OwnCall && x.ours.Time.Sub(c.heardAt).Abs() <= answerTime &&
		max(x.oursHz-c.tunedHz, c.tunedHz-x.oursHz) <= sameChannelHz
}

func (x *Exchanges) extend(c *caller) Contact {
	if !c.made && x.ours.Time.Before(c.contact.Start) {
		c.contact.Start = x.ours.Time
	}
	c.made, c.contact.End = true, slices.MaxFunc([]time.Time{x.ours.Time, c.heardAt}, time.Time.Compare)
	if onTransponder(x.oursHz) {
		c.contact.UplinkHz = x.oursHz - qo100.TranslationHz
	}
	return c.contact
}

func onTransponder(downlinkHz float64) bool {
	return downlinkHz >= qo100.LowerEdgeHz && downlinkHz <= qo100.UpperEdgeHz
}

// Names reports whether a call sign is a word of the text, or in the signal report.
func (m Message) Names(call string) bool {
	words := strings.FieldsFunc(strings.ToUpper(m.Text), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '/' && r != '-'
	})
	return call != "" && (m.Hears == call || slices.Contains(words, call))
}
