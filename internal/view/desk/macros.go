package desk

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/answer"
)

// MaxMacros is as many as the menu holds on the smallest screen.
const MaxMacros = 9

// Macro is a ready message. Its text may hold placeholders, such as {mycall}.
type Macro struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// StockMacros returns those of an operator who has edited none.
func StockMacros() []Macro {
	return []Macro{
		{"CQ", "CQ CQ de {mycall} {mycall} k"},
		{"Report", "{call} de {mycall}: you are {report} in {mode}"},
		{"Name and locator", "{call} de {mycall}: my name is {myname}, in {mylocator}"},
		{"73", "{call} de {mycall}: thanks for the contact, 73"},
		{"73 to all", "73 de {mycall}"},
	}
}

// MacroHelp explains the placeholders.
const MacroHelp = "{mycall}, {myname} and {mylocator} are yours. {call}, {name}, {locator}, {report} and {mode} " +
	"are those of the station last heard on your channel."

var placeholder = regexp.MustCompile(`\{[A-Za-z]+\}`)

// filling is what a placeholder stands for, and how to ask for that while it is empty.
type filling struct{ value, needs string }

func fillings(call, name, locator string, other Heard) map[string]filling {
	const nobody = "a station"
	of := func(value, needs string) filling {
		if other.Call == "" {
			return filling{"", nobody}
		}
		return filling{value, needs}
	}
	return map[string]filling{
		"{mycall}": {call, "your call sign"}, "{myname}": {name, "your name"}, "{mylocator}": {locator, "your locator"},
		"{call}": of(other.Call, nobody), "{name}": of(other.Name, "their name"),
		"{locator}": of(other.Locator, "their locator"), "{mode}": of(other.Mode, nobody),
		"{report}": of(fmt.Sprintf("%.0f dB-Hz", other.CN0dB), nobody),
	}
}

// OwnMacros returns the macros as the operator wrote them.
func (p Preferences) OwnMacros() []Macro {
	if p.Macros == nil {
		return StockMacros()
	}
	return p.Macros
}

// FilledMacro is one as it would be sent. While something that it needs is unknown, it has no text, and Needs names that.
type FilledMacro struct{ Name, Text, Needs string }

// Macros fills in the operator's, from the settings and the last station heard on the tuned channel.
func (s *Snapshot) Macros(now time.Time) (filled []FilledMacro) {
	var other Heard
	// A station that was only in a recording must not be called on the air.
	i := slices.IndexFunc(s.Heard, func(h Heard) bool { return (!h.Replayed || s.Source != Radio) && s.Beside(h) })
	if i >= 0 && now.Sub(s.Heard[i].Time) < answer.StillThere {
		other = s.Heard[i]
	}
	known := fillings(cmp.Or(s.Active.Call, s.Settings.Call), s.Settings.Name, s.Settings.Locator, other)
	for _, macro := range s.Preferences.OwnMacros() {
		f := FilledMacro{Name: macro.Name}
		// In one pass, so that a name off the air is never taken for a placeholder.
		text := placeholder.ReplaceAllStringFunc(macro.Text, func(key string) string {
			with, ok := known[strings.ToLower(key)]
			if !ok {
				return key
			}
			if with.value == "" {
				f.Needs = cmp.Or(f.Needs, with.needs)
			}
			return with.value
		})
		if f.Needs == "" {
			f.Text = safetext.Line(text)
		}
		filled = append(filled, f)
	}
	return filled
}

// SetMacros checks the macros, and saves them at once. It leaves out those that are blank.
func (f *SettingsFile) SetMacros(macros []Macro) error {
	kept, known := []Macro{}, fillings("", "", "", Heard{})
	for _, m := range macros {
		m = Macro{strings.TrimSpace(m.Name), strings.TrimSpace(m.Text)}
		switch {
		case m == Macro{}:
			continue
		case m.Name == "":
			return fmt.Errorf("the macro %q needs a name", m.Text)
		case m.Text == "":
			return fmt.Errorf("the macro %q needs a text", m.Name)
		}
		for _, key := range placeholder.FindAllString(m.Text, -1) {
			if _, ok := known[strings.ToLower(key)]; !ok {
				return fmt.Errorf("the macro %q has %s, which is not a placeholder", m.Name, key)
			}
		}
		kept = append(kept, m)
	}
	if slices.Equal(kept, StockMacros()) {
		kept = nil
	}
	f.Prefer(func(p *Preferences) { p.Macros = kept })
	return f.store.worked(f.savePreferences())
}
