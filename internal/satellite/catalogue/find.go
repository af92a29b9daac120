package catalogue

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/qomodem/qomodem/internal/cli/suggest"
)

// maxGuesses is how many satellites an error offers for a part of a name.
const maxGuesses = 6

// ErrNotListed is Find's error for a name that no satellite has.
var ErrNotListed = errors.New("no satellite is named")

// fold keeps a name's letters and digits, since people write AO-73, AO73 and ao 73.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func (c Catalogue) where(holds func(*Satellite) bool) (found Catalogue) {
	for _, s := range c {
		if holds(s) {
			found = append(found, s)
		}
	}
	return found
}

// Find returns a satellite by any of its names, in any case, or by its NORAD number.
func (c Catalogue) Find(name string) (*Satellite, error) {
	name = strings.TrimSpace(name)
	number, _ := strconv.Atoi(name)
	folded := fold(name)
	for _, answers := range []func(*Satellite) bool{
		func(s *Satellite) bool { return strings.EqualFold(s.Name, name) },
		func(s *Satellite) bool { return number > 0 && s.NORAD == number },
		func(s *Satellite) bool { return s.hasName(func(n string) bool { return strings.EqualFold(n, name) }) },
		func(s *Satellite) bool { return number > 0 && s.OrbitNORAD == number },
		func(s *Satellite) bool {
			return folded != "" && s.hasName(func(n string) bool { return fold(n) == folded })
		},
	} {
		found := c.where(answers)
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return nil, fmt.Errorf("%q may be %s: give one of those names", name, strings.Join(found.Names(), " or "))
		}
	}
	return nil, fmt.Errorf("%w %q%s; 'qomodem satellites' lists them", ErrNotListed, name, c.hint(folded))
}

// hint offers the few satellites whose names hold what was typed, or else the one that is spelt most like it.
func (c Catalogue) hint(folded string) string {
	guesses := c.where(func(s *Satellite) bool { return s.nameHolds(folded) })
	if len(guesses) == 0 {
		var names []string
		for _, s := range c {
			for _, name := range append([]string{s.Name}, s.OtherNames...) {
				names = append(names, fold(name))
			}
		}
		if closest := suggest.Closest(folded, names); closest != "" {
			isClosest := func(name string) bool { return fold(name) == closest }
			guesses = c.where(func(s *Satellite) bool { return s.hasName(isClosest) })
		}
	}
	if len(guesses) == 0 || len(guesses) > maxGuesses {
		return ""
	}
	return " (did you mean " + strings.Join(guesses.Names(), " or ") + "?)"
}

func (s *Satellite) hasName(fits func(string) bool) bool {
	return fits(s.Name) || slices.ContainsFunc(s.OtherNames, fits)
}

func (s *Satellite) nameHolds(folded string) bool {
	return folded != "" && s.hasName(func(n string) bool { return strings.Contains(fold(n), folded) })
}

// Names returns the first name of each satellite.
func (c Catalogue) Names() (names []string) {
	for _, s := range c {
		names = append(names, s.Name)
	}
	return names
}

// Using returns the satellites that have a downlink in a mode.
func (c Catalogue) Using(modeName string) Catalogue {
	return c.where(func(s *Satellite) bool { return len(s.Receivable(modeName)) > 0 })
}

// Search returns the satellites that have every word: within a name, or as the start of their number, state, or a
// downlink's frequency in MHz, modulation, baud rate, framing or mode.
func (c Catalogue) Search(words string) Catalogue {
	wanted := strings.Fields(strings.ToLower(words))
	return c.where(func(s *Satellite) bool {
		return !slices.ContainsFunc(wanted, func(word string) bool { return !s.has(word) })
	})
}

func (s *Satellite) has(word string) bool {
	facts := []string{strconv.Itoa(s.NORAD), strconv.Itoa(s.OrbitNORAD), string(s.State)}
	for _, d := range s.Downlinks {
		facts = append(facts, MHz(d.FrequencyHz), string(d.Modulation), fmt.Sprint(d.SymbolRateHz), d.Framing.Name,
			d.ModeName())
	}
	return s.nameHolds(fold(word)) || slices.ContainsFunc(facts, func(fact string) bool {
		return fact != "0" && strings.HasPrefix(fact, word)
	})
}
