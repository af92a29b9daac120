package hslink

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

// Where the fields of a station frame end.
const (
	callEnd    = 20
	locatorEnd = callEnd + 10
	nameEnd    = locatorEnd + 20
)

// Operator is what a station frame says of its sender. Received fields are safe to show.
type Operator struct {
	// Call is a valid call sign, or empty if the frame held anything else.
	Call          string
	Locator, Name string
}

// Operator reports false unless this is a station frame.
func (f Frame) Operator() (Operator, bool) {
	if f.Type != TypeStation {
		return Operator{}, false
	}
	call, _ := link.ParseCall(untilZero(f.Payload[:callEnd]))
	return Operator{
		Call:    call,
		Locator: safeField(untilZero(f.Payload[callEnd:locatorEnd])),
		Name:    safeField(untilZero(f.Payload[locatorEnd:nameEnd])),
	}, true
}

// Frame returns the station frame. Fields that are too long are cut.
func (o Operator) Frame(counter int) Frame {
	f := Frame{Counter: counter, Place: Middle, Type: TypeStation}
	copy(f.Payload[:callEnd], o.Call)
	copy(f.Payload[callEnd:locatorEnd], o.Locator)
	copy(f.Payload[locatorEnd:nameEnd], o.Name)
	return f
}

func safeField(text string) string { return strings.TrimSpace(safetext.Line(toUTF8(text))) }

// toUTF8 takes what is not UTF-8 for Windows-1252, since nothing on the air names an encoding.
func toUTF8(text string) string {
	if utf8.ValidString(text) {
		return strings.TrimPrefix(text, "\ufeff")
	}
	decoded, _ := charmap.Windows1252.NewDecoder().String(text) // Every byte has a meaning, or becomes U+FFFD.
	return decoded
}
