package settings

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/cli/suggest"
)

// Field is a row of the table of settings. The file, the flags and the window's form
// are all made from the rows.
type Field struct {
	// Key is its dotted name in the file, and in the engine's errors.
	Key string
	// Flag is its name on the command line of each command that has its Use.
	Flag string
	Use  Use
	// Label names it in the window, where Unset says what an empty value means and
	// Choices are offered in a menu.
	Label, Unset string
	Choices      []string
	// Help describes it. A word in back quotes names the value.
	Help   string
	Change Change
	value
}

// Use is a set of jobs that settings bear on.
type Use uint

// The uses.
const (
	Input      Use = 1 << iota // describing a source
	Decoding                   // choosing what to receive
	Naming                     // choosing a satellite by name
	Tuning                     // finding a frequency in a source
	Dial                       // the frequency itself
	Saving                     // keeping and passing on what is received
	Output                     // describing a sink
	Keying                     // transmitting
	Sending                    // sending files
	Running                    // running a station
	Tracking                   // knowing where a satellite is
	Predicting                 // listing passes
	Watching                   // receiving passes unattended
	Showing                    // serving the web page
)

// Change says how a running station takes a new value.
type Change int

// The kinds of change.
const (
	Restarts Change = iota // it cannot: that needs a new station
	Live                   // at once
	Retunes                // by tuning the receiver afresh
)

// String returns the field's value as text; empty means unset.
func (f Field) String() string { return f.get() }

// IsBool reports whether the value is true or false.
func (f Field) IsBool() bool { return f.isBool }

// Set changes the settings that the field came from. Its error names the key.
func (f Field) Set(text string) error {
	if err := f.set(strings.TrimSpace(text)); err != nil {
		return fmt.Errorf("%s: %w", f.Key, err)
	}
	return nil
}

// Field returns the field of a key.
func (s *Settings) Field(key string) (Field, error) {
	var keys []string
	for _, field := range s.Fields() {
		keys = append(keys, field.Key)
		if field.Key == key {
			return field, nil
		}
	}
	return Field{}, fmt.Errorf("%q is not a setting%s", key, suggest.Hint(key, keys))
}

// Set changes one setting, given as text.
func (s *Settings) Set(key, text string) error {
	field, err := s.Field(key)
	if err != nil {
		return err
	}
	return field.Set(text)
}

// SetAll changes settings by key, in an order that puts a sink before its PTT.
func (s *Settings) SetAll(texts map[string]string) error {
	for _, key := range slices.Backward(slices.Sorted(maps.Keys(texts))) {
		if err := s.Set(key, texts[key]); err != nil {
			return err
		}
	}
	return nil
}

var bracketedKey = regexp.MustCompile(`\([a-z_.]+\)`)

// Rename rewrites a message for one user interface. The engine names a setting by its
// key in brackets, and name says what to put there instead.
func Rename(message string, name func(Field) string) string {
	return bracketedKey.ReplaceAllStringFunc(message, func(match string) string {
		if field, err := new(Settings).Field(strings.Trim(match, "()")); err == nil {
			return "(" + name(field) + ")"
		}
		return match
	})
}
