// Package catalogue knows satellites by name: their downlinks, and whether they are still heard.
package catalogue

import (
	"cmp"
	_ "embed"
	"slices"
	"strings"
	"sync"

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

// IsSSTV reports whether it is SSTV on FM, which has no frames, and so is unknown to package downlink.
func (d Downlink) IsSSTV() bool { return d.Modulation == "fm" && d.Framing.Name == sstvName }

const sstvName = "sstv"

// Lack says why a downlink cannot be received, or is nil if it can.
func (d Downlink) Lack() error {
	if d.IsSSTV() {
		return nil
	}
	return d.Downlink.Lack()
}

// ModeName returns the name of the mode that it comes under.
func (d Downlink) ModeName() string {
	if d.IsSSTV() {
		return sstvName
	}
	return d.Downlink.ModeName()
}

// Decodable reports whether any of its downlinks can be received.
func (s *Satellite) Decodable() bool {
	return slices.ContainsFunc(s.Downlinks, func(d Downlink) bool { return d.Lack() == nil })
}

// Receivable returns the downlinks that can be received. A mode's name, unless empty, keeps that mode's alone.
func (s *Satellite) Receivable(modeName string) []Downlink {
	return slices.DeleteFunc(slices.Clone(s.Downlinks), func(d Downlink) bool {
		return modeName != "" && d.ModeName() != modeName || d.Lack() != nil
	})
}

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
