package hslink

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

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
	call, rest := findCall(safeField(untilZero(f.Payload[:callEnd])))
	return Operator{
		Call:    call,
		Locator: safeField(untilZero(f.Payload[callEnd:locatorEnd])),
		Name:    cmp.Or(safeField(untilZero(f.Payload[locatorEnd:nameEnd])), rest),
	}, true
}

var (
	// callShape tells a call sign from a name or a number beside it.
	callShape = regexp.MustCompile(`[A-Z][0-9]+[A-Z]`)
	// slashedZeros are how operators tell the digit from the letter, but for those in a capitalised name such as Søren.
	slashedZeros = strings.NewReplacer("Ø", "0", "ø", "0", "∅", "0")
	capitalised  = regexp.MustCompile(`^\p{Lu}\p{Ll}+$`)
)

// findCall returns the call sign in a field where HSModem lets its operator type anything, and the other words.
func findCall(field string) (call, rest string) {
	words := strings.FieldsFunc(field, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(",;:()", r)
	})
	for i, word := range words {
		if !capitalised.MatchString(word) {
			word = slashedZeros.Replace(word)
		}
		for len(word) > link.MaxCallBytes && strings.Contains(word, "/") {
			word = word[:strings.LastIndex(word, "/")] // EA8/DL1ABC/QRP/P is the same station without its last part.
		}
		call, err := link.ParseCall(word)
		if err == nil && (len(words) == 1 || callShape.MatchString(call)) {
			return call, strings.Join(slices.Delete(words, i, i+1), " ")
		}
	}
	return "", field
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
