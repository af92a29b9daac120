// Package aprs reads positions, objects, messages and status reports of the Automatic Packet Reporting System, as
// the APRS Protocol Reference 1.0.1 defines them.
//
// Nothing marks a frame as APRS but its form, and satellites send binary telemetry in the same kind of frame. So a
// report must be well formed, and one whose form is loose must be text throughout.
package aprs

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qomodem/qomodem/legacy/format"
)

// Report is what a frame says. Its texts hold only printable characters.
type Report struct {
	Fields []format.Field
	// Place is the position in words, if it was sent in a form that people cannot read.
	Place string
}

var (
	timestampForm = regexp.MustCompile(`^(\d\d)(\d\d)(\d\d)([z/h])`)
	objectForm    = regexp.MustCompile(`^;([ -~]{9})([*_])`)
	itemForm      = regexp.MustCompile("^\\)([ \"-^`-~]{3,9})([!_])")
	messageForm   = regexp.MustCompile(`^:([!-9;-~][ -9;-~]{8}):`)
	answerForm    = regexp.MustCompile(`^(ack|rej)([[:alnum:]]{1,5})(\}[[:alnum:]]{0,5})? *$`)
	numberForm    = regexp.MustCompile(`\{([[:alnum:]]{1,5})(?:\}([[:alnum:]]{0,5}))? *$`)
)

// Parse reads the information of a UI frame to some address. The report is empty if the frame is not APRS, or is of
// a kind that is not read.
func Parse(destination string, information []byte) Report {
	var r Report
	text := strings.TrimRight(string(information), "\x00\r\n")
	if text == "" || !r.read(destination, text) {
		return Report{}
	}
	return r
}

func (r *Report) read(destination, text string) bool {
	switch text[0] {
	case '!', '=':
		r.text("aprs", "position")
		return r.position(text[1:])
	case '/', '@':
		r.text("aprs", "position")
		rest, ok := r.timestamp(text[1:])
		return ok && r.position(rest)
	case '`', '\'':
		r.text("aprs", "position")
		return r.micE(destination, text[1:])
	case ';':
		rest, named := r.object(objectForm, text)
		rest, timed := r.timestamp(rest)
		return named && timed && r.position(rest)
	case ')':
		rest, named := r.object(itemForm, text)
		return named && r.position(rest)
	case ':':
		return r.message(text)
	case '>':
		return r.status(text[1:])
	}
	return false
}

// text adds a field, unless it is blank.
func (r *Report) text(name, text string) {
	text = strings.TrimSpace(strings.Map(func(c rune) rune {
		if unicode.IsPrint(c) {
			return c
		}
		return ' '
	}, text))
	if text != "" {
		r.Fields = append(r.Fields, format.Field{Name: name, Text: text})
	}
}

func (r *Report) value(name string, value float64, unit string) {
	r.Fields = append(r.Fields, format.Field{Name: name, Value: value, Unit: unit})
}

func isText(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

// timestamp reads the one that begins text, and returns what follows it.
func (r *Report) timestamp(text string) (rest string, ok bool) {
	parts := timestampForm.FindStringSubmatch(text)
	if parts == nil {
		return text, false
	}
	switch parts[4] {
	case "h":
		r.text("timestamp", strings.Join(parts[1:4], ":")+" UTC")
	case "z":
		r.text("timestamp", "day "+parts[1]+", "+parts[2]+":"+parts[3]+" UTC")
	default:
		r.text("timestamp", "day "+parts[1]+", "+parts[2]+":"+parts[3]+" local")
	}
	return text[len(parts[0]):], true
}

// object reads the name of an object or an item, and returns what follows it.
func (r *Report) object(form *regexp.Regexp, text string) (rest string, ok bool) {
	parts := form.FindStringSubmatch(text)
	if parts == nil {
		return text, false
	}
	if parts[2] == "_" {
		r.text("aprs", "killed object")
	} else {
		r.text("aprs", "object")
	}
	r.text("object", parts[1])
	return text[len(parts[0]):], true
}

func (r *Report) message(text string) bool {
	parts := messageForm.FindStringSubmatch(text)
	if parts == nil || !isText(text) {
		return false
	}
	r.text("aprs", "message")
	r.text("addressee", parts[1])
	text = text[len(parts[0]):]
	if answer := answerForm.FindStringSubmatch(text); answer != nil {
		r.text(answer[1], answer[2])
		return true
	}
	number := numberForm.FindStringSubmatch(text)
	if number == nil {
		r.text("message", text)
		return true
	}
	r.text("message", strings.TrimSuffix(text, number[0]))
	r.text("message_number", number[1])
	r.text("ack", number[2]) // A reply may acknowledge the message that it answers.
	return true
}

func (r *Report) status(text string) bool {
	if !isText(text) || strings.TrimSpace(text) == "" {
		return false
	}
	r.text("aprs", "status")
	// Only the form in days and UTC may begin a status.
	if strings.HasSuffix(timestampForm.FindString(text), "z") {
		text, _ = r.timestamp(text)
	}
	r.text("status", text)
	return true
}
