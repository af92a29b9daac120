package desk

import (
	"cmp"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
)

const (
	// usualModes labels what a station receives unless it is told otherwise.
	usualModes = "qomodem and HSModem"
	anyHSModem = "hsmodem"
)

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

// ChooseSatellite changes the mode to receive, and tunes an SDR to the satellite. A
// recording starts again, to decode all of it, and so does one that the last mode did not suit.
func (d *Desk) ChooseSatellite(choice Satellite) error {
	switch state := d.Snapshot(); {
	case state.Source == Recording, state.Source == None && state.NeedsMode:
		state.Recording.Receive.Mode = choice.Mode
		return d.Play(state.Recording)
	case state.Source == None:
		d.update(func(s *Snapshot) { s.idleMode, s.Recording.Receive.Mode = choice.Mode, choice.Mode })
		return nil
	default:
		err := d.Adjust("receive.mode", choice.Mode)
		if err != nil || choice.DownlinkHz == 0 || state.Station.Receive.DialHz == 0 {
			return err
		}
		return d.Adjust("frequency", settings.FormatHz(choice.DownlinkHz))
	}
}
