package hslink

import (
	"cmp"
	"strings"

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
	// Call is a valid call sign, or empty if the frame held none.
	Call          string
	Locator, Name string
}

// Operator reports false unless this is a station frame.
func (f Frame) Operator() (Operator, bool) {
	if f.Type != TypeStation {
		return Operator{}, false
	}
	call, rest := link.FindCall(safeField(untilZero(f.Payload[:callEnd])))
	return Operator{
		Call:    call,
		Locator: safeField(untilZero(f.Payload[callEnd:locatorEnd])),
		Name:    cmp.Or(safeField(untilZero(f.Payload[locatorEnd:nameEnd])), rest),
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
