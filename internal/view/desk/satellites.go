package desk

import (
	"cmp"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
)

// usualModes labels what a station receives unless it is told otherwise.
var usualModes = protocols.Names("and")

// Satellite is a choice of what to receive.
type Satellite struct {
	Label string
	// Mode is empty for the usual modes.
	Mode string
	// DownlinkHz is 0 for a choice that stands for a whole mode.
	DownlinkHz float64
}

// Satellites lists the satellites by name, each with its mode.
func Satellites() (named []Satellite) {
	for _, mode := range modem.All() {
		for _, s := range mode.Satellites {
			named = append(named, Satellite{s.Name + " · " + mode.Name, mode.Name, s.DownlinkHz})
		}
	}
	slices.SortFunc(named, func(a, b Satellite) int {
		return cmp.Compare(strings.ToLower(a.Label), strings.ToLower(b.Label))
	})
	return named
}

// ReceiveModes lists the choices that stand for a whole mode: the usual modes, any, then the satellites'.
func ReceiveModes() []Satellite {
	choices := []Satellite{{Label: usualModes}, {Label: "Any mode", Mode: modem.Any().Name}}
	for _, mode := range modem.All() {
		if !mode.CanSend() && mode != modem.Any() {
			choices = append(choices, Satellite{Label: mode.Name, Mode: mode.Name})
		}
	}
	return choices
}

// SatelliteFor returns the choice that says no more than a mode does.
func SatelliteFor(mode *modem.Mode) Satellite {
	all := ReceiveModes()
	return all[max(slices.IndexFunc(all, func(s Satellite) bool { return s.Mode == mode.Name }), 0)]
}

// ModeToReceive returns the running station's mode, or else that of the next recording.
func (s *Snapshot) ModeToReceive() *modem.Mode {
	with := s.Active
	if s.Source == None {
		with.Receive.Mode = s.idleMode
	}
	return with.ReceiveMode()
}
