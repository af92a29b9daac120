// Package catalogue knows satellites by name: their downlinks, and whether they are still heard.
package catalogue

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/qomodem/qomodem/internal/cli/suggest"
	"github.com/qomodem/qomodem/internal/satellite/downlink"
)

// State says whether a satellite is heard. The lists that it comes from err now and then, so it refuses nothing.
type State string

// The states. One that is gone has re-entered.
const (
	Active  State = "active"
	Unknown State = "unknown"
	Silent  State = "silent"
	Gone    State = "gone"
)

// states has the likeliest to be heard first.
var states = []State{Active, Unknown, Silent, Gone}

// Satellite is an entry of the catalogue. It is never changed.
type Satellite struct {
	Name       string
	OtherNames []string
	// NORAD is the catalogue number, or 0. From 98000 to 99999 it is a placeholder, and OrbitNORAD may then be
	// that of the object whose orbit it is thought to have.
	NORAD, OrbitNORAD int
	State             State
	Downlinks         []Downlink
	// Own is set if it comes from the user's file.
	Own bool
}

// Downlink is a signal, and where it is sent.
type Downlink struct {
	downlink.Downlink
	FrequencyHz float64
}

// Decodable reports whether any of its downlinks can be received.
func (s *Satellite) Decodable() bool {
	return slices.ContainsFunc(s.Downlinks, func(d Downlink) bool { return d.Lack() == nil })
}

// Lacks returns each reason for which one of its downlinks cannot be received.
func (s *Satellite) Lacks() (reasons []string) {
	for _, d := range s.Downlinks {
		if err := d.Lack(); err != nil && !slices.Contains(reasons, err.Error()) {
			reasons = append(reasons, err.Error())
		}
	}
	return reasons
}

func (s *Satellite) names() []string { return append([]string{s.Name}, s.OtherNames...) }

// Catalogue is satellites, the active ones first and then by name.
type Catalogue []*Satellite

//go:embed satellites.txt
var builtInText string

var builtIn = sync.OnceValue(func() Catalogue {
	c, err := Parse("satellites.txt", builtInText)
	if err != nil {
		panic(err) // A test reads it.
	}
	return c
})

// BuiltIn returns the catalogue that comes with qomodem, which must not be changed.
func BuiltIn() Catalogue { return builtIn() }

func (c Catalogue) sorted() Catalogue {
	slices.SortStableFunc(c, func(a, b *Satellite) int {
		return cmp.Or(slices.Index(states, a.State)-slices.Index(states, b.State),
			cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)))
	})
	return c
}

// fold keeps a name's letters and digits, since people write AO-73, AO73 and ao 73.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// ErrNotListed is Find's error for a name that no satellite has.
var ErrNotListed = errors.New("no satellite is named")

// Find returns a satellite by any of its names, in any case, or by its NORAD number.
func (c Catalogue) Find(name string) (*Satellite, error) {
	name = strings.TrimSpace(name)
	number, _ := strconv.Atoi(name)
	folded := fold(name)
	for _, answers := range []func(*Satellite) bool{
		func(s *Satellite) bool { return strings.EqualFold(s.Name, name) },
		func(s *Satellite) bool { return number > 0 && s.NORAD == number },
		func(s *Satellite) bool {
			return slices.ContainsFunc(s.OtherNames, func(n string) bool { return strings.EqualFold(n, name) })
		},
		func(s *Satellite) bool { return number > 0 && s.OrbitNORAD == number },
		func(s *Satellite) bool {
			return folded != "" && slices.ContainsFunc(s.names(), func(n string) bool { return fold(n) == folded })
		},
	} {
		found := slices.DeleteFunc(slices.Clone(c), func(s *Satellite) bool { return !answers(s) })
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return nil, fmt.Errorf("%q may be %s: give one of those names", name, found.names(" or "))
		}
	}
	var names []string
	for _, s := range c {
		names = append(names, s.names()...)
	}
	return nil, fmt.Errorf("%w %q%s; 'qomodem satellites' lists them", ErrNotListed, name, suggest.Hint(name, names))
}

func (c Catalogue) names(between string) string {
	var names []string
	for _, s := range c {
		names = append(names, s.Name)
	}
	return strings.Join(names, between)
}

// Search returns the satellites that have every word: within a name, or as the start of their number, state, or a
// downlink's frequency in MHz, modulation, framing or mode.
func (c Catalogue) Search(words string) Catalogue {
	return slices.DeleteFunc(slices.Clone(c), func(s *Satellite) bool {
		return slices.ContainsFunc(strings.Fields(strings.ToLower(words)), func(word string) bool { return !s.has(word) })
	})
}

func (s *Satellite) has(word string) bool {
	folded := fold(word)
	if folded != "" && slices.ContainsFunc(s.names(), func(n string) bool { return strings.Contains(fold(n), folded) }) {
		return true
	}
	facts := []string{strconv.Itoa(s.NORAD), string(s.State)}
	for _, d := range s.Downlinks {
		facts = append(facts, fmt.Sprintf("%.3f", d.FrequencyHz/1e6), string(d.Modulation), d.Framing.Name, d.ModeName())
	}
	return slices.ContainsFunc(facts, func(fact string) bool { return strings.HasPrefix(fact, word) })
}
