// Package logbook keeps what happened on the radio: messages, stations heard and contacts. A Book decides what a
// station's events mean, and a Keeper stores that, for every front end. docs/developers/log-format.md specifies the
// files, which every later release must read.
package logbook

import (
	"cmp"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

// A Log keeps the latest of each kind, so that chatter cannot push out a contact.
const (
	MaxMessages = 1000
	MaxStations = 500
	MaxCallers  = 500   // in FT8 and FT4
	MaxContacts = 10000 // beside those that the operator has typed or corrected
)

// Delivery is what is known of a message of ours. It is empty for anyone else's.
type Delivery string

// The deliveries.
const (
	Queued    Delivery = "queued"
	Sent      Delivery = "sent"
	Dropped   Delivery = "dropped"
	Unheard   Delivery = "unheard"
	Confirmed Delivery = "confirmed"
)

// progress is the order in which a delivery can change.
var progress = []Delivery{"", Queued, Sent, Dropped, Unheard, Confirmed}

// Message is a chat message.
type Message struct {
	// ID is the same in each record of one message.
	ID       string    `json:"id"`
	Time     time.Time `json:"time"`
	From     string    `json:"from,omitempty"`
	Text     string    `json:"text"`
	Delivery Delivery  `json:"delivery,omitempty"`
	// Hears is a station that the sender reported hearing, at HearsCN0dB.
	Hears      string  `json:"hears,omitempty"`
	HearsCN0dB float64 `json:"hears_cn0_db,omitempty"`
}

// Report returns the sender's report, or nil.
func (m Message) Report() *link.Report {
	if m.Hears == "" {
		return nil
	}
	return &link.Report{Call: m.Hears, CN0dB: m.HearsCN0dB}
}

// Station is the latest that was heard of a station.
type Station struct {
	Call string    `json:"call"`
	Time time.Time `json:"time"`
	// DownlinkHz is 0 if unknown.
	DownlinkHz float64 `json:"downlink_hz,omitempty"`
	Mode       string  `json:"mode"`
	CN0dB      float64 `json:"cn0_db"`
	Operator
}

// Operator is what a station says of itself. Nothing has checked that it is a locator or a name.
type Operator struct {
	Locator string `json:"locator,omitempty"`
	Name    string `json:"name,omitempty"`
}

// Contact is an exchange of messages with a station, or one that the operator has typed. Numbers are 0 if unknown.
type Contact struct {
	// ID and Edited are set once the operator has typed or corrected it. See Key.
	ID         string    `json:"id,omitempty"`
	Edited     time.Time `json:"edited,omitzero"`
	Call       string    `json:"call"`
	OwnCall    string    `json:"own_call"`
	Start      time.Time `json:"start"`
	End        time.Time `json:"end"`
	UplinkHz   float64   `json:"uplink_hz,omitempty"`
	DownlinkHz float64   `json:"downlink_hz,omitempty"`
	// Mode and CN0dB are how we heard the station, and ReportedCN0dB how it heard us.
	Mode          string  `json:"mode,omitempty"`
	CN0dB         float64 `json:"cn0_db,omitempty"`
	ReportedCN0dB float64 `json:"reported_cn0_db,omitempty"`
	Operator
	OwnLocator string `json:"own_locator,omitempty"`
	// The rest are only ever typed. Sent and Received are reports.
	Sent      string `json:"report_sent,omitempty"`
	Received  string `json:"report_received,omitempty"`
	Satellite string `json:"satellite,omitempty"`
	Note      string `json:"note,omitempty"`
}

// Log is a logbook, or some changes to one. From Merge or Load, each list is oldest first.
type Log struct {
	Messages []Message
	Stations []Station
	Contacts []Contact
	// Deleted has the keys of deleted contacts, sorted. They stay, since another program may store one again.
	Deleted []string
}

// Record is one line of a file, with one of its fields set.
type Record struct {
	Message *Message `json:"message,omitempty"`
	Station *Station `json:"station,omitempty"`
	Contact *Contact `json:"contact,omitempty"`
	Deleted string   `json:"deleted,omitempty"`
}

// Records lists all that the log holds.
func (l Log) Records() []Record {
	var records []Record
	for _, c := range l.Contacts {
		records = append(records, Record{Contact: &c})
	}
	for _, s := range l.Stations {
		records = append(records, Record{Station: &s})
	}
	for _, m := range l.Messages {
		records = append(records, Record{Message: &m})
	}
	for _, key := range l.Deleted {
		records = append(records, Record{Deleted: key})
	}
	return records
}

// Empty reports whether the log holds nothing.
func (l Log) Empty() bool { return len(l.Messages)+len(l.Stations)+len(l.Contacts)+len(l.Deleted) == 0 }

// add takes a record from a file, which anything may have written, if it is sound.
func (l *Log) add(r Record) bool {
	m, s, c := r.Message, r.Station, r.Contact
	switch {
	case r.Deleted != "":
		if r != (Record{Deleted: r.Deleted}) || !isID(r.Deleted) {
			return false
		}
		l.Deleted = append(l.Deleted, r.Deleted)
	case m != nil && s == nil && c == nil && m.sound():
		m.Time, m.Text = m.Time.UTC(), safetext.Line(m.Text)
		l.Messages = append(l.Messages, *m)
	case s != nil && m == nil && c == nil && s.sound():
		s.Time = s.Time.UTC()
		l.Stations = append(l.Stations, *s)
	case c != nil && m == nil && s == nil && c.sound():
		c.Start, c.End, c.Edited = c.Start.UTC(), c.End.UTC(), c.Edited.UTC()
		l.Contacts = append(l.Contacts, *c)
	default:
		return false
	}
	return true
}

func (m Message) sound() bool {
	// Making text safe turns a byte into three at most.
	return m.ID != "" && isWord(m.ID) && len(safetext.Line(m.Text)) <= 3*link.MaxChatBytes &&
		isTime(m.Time) && isCall(m.From) && isCall(m.Hears) && slices.Contains(progress, m.Delivery)
}

func (s Station) sound() bool {
	return s.Call != "" && isCall(s.Call) && isTime(s.Time) && isWord(s.Mode) && isHz(s.DownlinkHz) &&
		s.Operator.sound()
}

func (c Contact) sound() bool {
	return c.Call != "" && isCall(c.Call) && isCall(c.OwnCall) && isTime(c.Start) && isTime(c.End) &&
		isWord(c.Mode) && isHz(c.UplinkHz) && isHz(c.DownlinkHz) && c.Operator.sound() &&
		(c.ID == "" || isID(c.ID)) && (c.Edited.IsZero() || isTime(c.Edited)) &&
		isWord(c.OwnLocator) && isWord(c.Satellite) && signalReport.MatchString(c.Sent) &&
		signalReport.MatchString(c.Received) && len(c.Note) <= maxNoteBytes && c.Note == safetext.Line(c.Note)
}

func (o Operator) sound() bool { return isWord(o.Locator) && isWord(o.Name) }

const maxWordBytes = 64

func isWord(s string) bool    { return len(s) <= maxWordBytes && s == safetext.Line(s) }
func isHz(hz float64) bool    { return hz >= 0 && hz < 1e12 }
func isTime(t time.Time) bool { return t.UTC().Year() >= 1970 && t.UTC().Year() <= 9999 }

func isCall(s string) bool {
	call, err := link.ParseCall(s)
	return err == nil && call == s
}

// Merge returns the latest state of everything in some logs, within the limits. A
// record that is there twice does no harm, which is why the files need no lock.
func Merge(logs ...Log) Log {
	var all Log
	for _, l := range logs {
		all.Messages = append(all.Messages, l.Messages...)
		all.Stations = append(all.Stations, l.Stations...)
		all.Contacts = append(all.Contacts, l.Contacts...)
		all.Deleted = append(all.Deleted, l.Deleted...)
	}
	slices.Sort(all.Deleted)
	return Log{
		Messages: latest(all.Messages, MaxMessages), Stations: latestStations(all.Stations),
		Contacts: latestContacts(all.Contacts, all.Deleted), Deleted: slices.Compact(all.Deleted),
	}
}

// latestStations keeps a station's name and locator when another program, which missed them, has heard it since.
func latestStations(all []Station) []Station {
	named := map[string]*Station{}
	for i := range all {
		if s := &all[i]; s.Operator != (Operator{}) && (named[s.key()] == nil || !s.precedes(*named[s.key()])) {
			named[s.key()] = s
		}
	}
	kept := latest(all, len(all))
	slices.Reverse(kept)
	kept = withinLimits(kept, func(s Station) string { return s.Mode })
	slices.Reverse(kept)
	for i := range kept {
		if s := named[kept[i].key()]; s != nil {
			kept[i].Operator = s.Operator
		}
	}
	return kept
}

// entry is something that a log lists.
type entry[T any] interface {
	key() string
	when() time.Time
	// precedes reports whether this is an earlier state of another with the same key.
	precedes(T) bool
}

func (m Message) key() string { return m.ID }
func (c Contact) key() string { return c.Key() }

func (s Station) key() string {
	if IsFT8(s.Mode) {
		return s.Call + " ft8"
	}
	return s.Call
}

func (m Message) when() time.Time { return m.Time }
func (s Station) when() time.Time { return s.Time }
func (c Contact) when() time.Time { return c.Start }

func (s Station) precedes(other Station) bool { return s.Time.Before(other.Time) }

// A correction counts over whatever a station adds later. A name may come after the last message.
func (c Contact) precedes(other Contact) bool {
	order := cmp.Or(c.Edited.Compare(other.Edited), c.End.Compare(other.End))
	return order < 0 || order == 0 && c.Operator == Operator{} && other.Operator != Operator{}
}

func (m Message) precedes(other Message) bool {
	return slices.Index(progress, m.Delivery) < slices.Index(progress, other.Delivery)
}

func latest[T entry[T]](entries []T, limit int) []T {
	var kept []T
	places := map[string]int{}
	for _, e := range entries {
		if i, known := places[e.key()]; !known {
			places[e.key()], kept = len(kept), append(kept, e)
		} else if !e.precedes(kept[i]) {
			kept[i] = e
		}
	}
	slices.SortFunc(kept, func(a, b T) int {
		if order := a.when().Compare(b.when()); order != 0 {
			return order
		}
		return cmp.Compare(a.key(), b.key())
	})
	return kept[max(len(kept)-limit, 0):]
}
