package desk

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/report"
)

// usualModes labels what a station receives unless it is told otherwise.
var usualModes = protocols.Names("and")

// Satellite is a choice of what to receive: a satellite by its Name, or a Mode. With neither, it is the usual modes.
type Satellite struct {
	Name, Mode string
	// DownlinkHz is where to tune an SDR, or 0 to leave it.
	DownlinkHz float64
}

func choiceIn(rx settings.Receive) Satellite { return Satellite{Name: rx.Satellite, Mode: rx.Mode} }

// applyTo changes the settings of a recording, in which a satellite is sought on its own frequencies.
func (choice Satellite) applyTo(s *settings.Settings) {
	s.Receive.Satellite, s.Receive.Mode = choice.Name, choice.Mode
	if choice.Name != "" {
		s.FrequencyHz = 0
	}
}

// Is reports whether a line of the list is the choice that is in force.
func (choice Satellite) Is(chosen Satellite) bool {
	// Doppler tuning moves the frequency, and a satellite's tunings lie further apart than this.
	const sameTuningHz = 25e3
	return choice.Name == chosen.Name &&
		(chosen.DownlinkHz == 0 || math.Abs(choice.DownlinkHz-chosen.DownlinkHz) <= sameTuningHz)
}

// Label names a choice of a mode.
func (choice Satellite) Label() string {
	switch choice.Mode {
	case "":
		return report.When(choice.Name == "", usualModes)
	case modem.Any().Name:
		return "Any mode"
	}
	return choice.Mode
}

// ReceiveModes lists the choices that stand for a whole mode: the usual modes, any, the others that stations use, and
// then the satellites'.
func ReceiveModes() []Satellite {
	choices := []Satellite{{}, {Mode: modem.Any().Name}}
	var satellites []Satellite
	for _, mode := range modem.All() {
		switch choice := (Satellite{Mode: mode.Name}); {
		case logbook.OnlyReceived(mode.Name), mode.Carries == modem.KindKGSTV && mode == mode.AutoDetect():
			choices = append(choices, choice)
		case !mode.CanSend() && mode != modem.Any():
			satellites = append(satellites, choice)
		}
	}
	return append(choices, satellites...)
}

// whereShown says where to look for what a mode brings, if that is not beside the list of modes.
func whereShown(mode *modem.Mode) string {
	switch {
	case logbook.IsFT8(mode.Name):
		return "Its messages are under Operate, FT8."
	case logbook.IsSSTV(mode.Name), mode.Carries == modem.KindKGSTV:
		return "Its pictures are under Operate, Received."
	}
	return ""
}

// SatelliteRow is a line of the list of satellites. One that an SDR cannot hear whole has a line for each tuning.
type SatelliteRow struct {
	Satellite
	MHz, Downlinks, State string
	// Promising is set if it is active, and can be decoded.
	Promising bool
}

// Satellites lists those that have all of some words, the active first.
func (s *Snapshot) Satellites(words string) (rows []SatelliteRow) {
	for _, found := range s.Settings.Own.Catalogue().Search(words) {
		row := SatelliteRow{Satellite: Satellite{Name: found.Name}, State: string(found.State)}
		if found.State == catalogue.Gone {
			row.State = "recordings only"
		}
		rest := modem.DownlinksOf(found, "")
		if len(rest.List) == 0 {
			row.MHz, row.Downlinks = catalogue.ListMHz(found.Downlinks), "lacking: "+catalogue.Describe(found.Downlinks)
			rows = append(rows, row)
		}
		for len(rest.List) > 0 {
			var near modem.Downlinks
			row.DownlinkHz, row.Promising = rest.List[0].FrequencyHz, found.State == catalogue.Active
			near, rest.List = rest.Near(row.DownlinkHz)
			row.MHz, row.Downlinks = catalogue.MHz(row.DownlinkHz), catalogue.Describe(near.List)
			rows = append(rows, row)
		}
	}
	return rows
}

// Chosen returns what the running station receives, or else what the next recording will be played as.
func (s *Snapshot) Chosen() Satellite {
	if s.Source == None {
		return s.idle
	}
	choice := choiceIn(s.Active.Receive)
	if s.Station.Receive.DialHz != 0 {
		choice.DownlinkHz = s.Active.DownlinkHz()
	}
	return choice
}

// About describes a choice: what is received, and what may stand in the way.
func (s *Snapshot) About(choice Satellite) string {
	with := s.Settings
	choice.applyTo(&with)
	found, _ := with.Satellite()
	var sentences []string
	switch mode := with.ReceiveMode(); {
	case found != nil:
		names := strings.Join(append([]string{found.Name}, found.OtherNames...), ", ")
		sentences = append(found.Cautions(), mode.Unverified)
		sentences = slices.Insert(sentences, 0, fmt.Sprintf("%s%s: %s.", names,
			report.When(found.NORAD != 0, fmt.Sprintf(" (%d)", found.NORAD)), mode.Description))
	case choice.Mode != "":
		sentences = []string{strings.TrimSpace(mode.Description + ". " + whereShown(mode)), mode.Unverified}
	default:
		sentences = []string{"Choose a satellite or a mode to receive it, live or from a recording."}
	}
	if fault := s.Settings.Own.Fault(); fault != nil {
		sentences = slices.Insert(sentences, 0, sentence("your own satellites are left out: "+fault.Error()))
	}
	return strings.TrimSpace(strings.Join(sentences, " "))
}
