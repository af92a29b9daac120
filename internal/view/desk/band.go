package desk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/channels"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// lingerSeconds is how long a station stays on the band's display after its last frame, so
// that a single line of chat can be clicked on.
const lingerSeconds = 30

// Role is what a signal on the band is.
type Role int

// The roles.
const (
	OtherStation Role = iota
	OwnEcho
	MiddleBeacon
	MultimediaBeacon
	// FT8Channel stands for all the callers above one dial, in FT8 or in FT4.
	FT8Channel
	// Undecoded is a signal that the scanner only names.
	Undecoded
)

// Sender is a row of the list of stations, and a label on the waterfall if it is Present.
type Sender struct {
	Heard
	Role Role
	// Present marks one that the scanner has lately heard, and On one that is still sending.
	Present, On bool
	AgoSeconds  float64
	// AtHz is its place on the waterfall's scale, which is known even before its downlink is.
	AtHz, WidthHz float64
	// Emission and dialBelowHz are those of one that is Undecoded.
	Emission    scan.Emission
	dialBelowHz float64
}

// Answerable reports whether it is a station in a mode that can be sent.
func (s Sender) Answerable() bool { return s.Role == OtherStation && !logbook.OnlyReceived(s.Mode) }

// Title returns its call sign, or what stands for that.
func (s Sender) Title() string {
	switch s.Role {
	case MiddleBeacon:
		return "Beacon"
	case MultimediaBeacon:
		return "Multimedia"
	case Undecoded:
		return string(s.Emission)
	case OtherStation, OwnEcho, FT8Channel:
	}
	return cmp.Or(s.Call, report.When(logbook.OnlyReceived(s.Mode), strings.ToUpper(s.Mode)), "?")
}

// When is Heard.When, but for a sender that is present.
func (s Sender) When(now time.Time) string {
	switch {
	case s.On:
		return "on"
	case s.Present:
		return fmt.Sprintf("%.0f s", s.AgoSeconds)
	}
	return s.Heard.When(now)
}

// Scanning reports whether the whole band is being decoded.
func (s *Snapshot) Scanning() bool { return s.Station.Receive.Scan != nil }

// showsBand is Scanning, but also holds after the end of an input that was scanned.
func (s *Snapshot) showsBand() bool { return s.Scanning() || len(s.Station.Activity) > 0 }

// Band returns the senders that are present: those that give frames, and then those that are only named, each in
// rising order of frequency.
func (s *Snapshot) Band() (band []Sender) {
	replayed := s.Source != Radio || radio.KindOf(s.Active.Receive.Name) == radio.File
	for n, a := range s.Station.Activity {
		if a.AgoSeconds > lingerSeconds || namedBeside(s.Station.Activity, n) || s.outdated(a) {
			continue
		}
		sender := Sender{
			Present: true, On: a.On && s.Station.Listening, AgoSeconds: math.Floor(a.AgoSeconds),
			AtHz: s.atHz(a), WidthHz: a.Mode.BandwidthHz,
		}
		sender.Heard, _ = logbook.Find(s.Heard, a.Call, replayed) // It has the name and the locator.
		sender.Call, sender.Mode, sender.Replayed = safetext.Line(a.Call), a.Mode.Name, replayed
		sender.DownlinkHz, sender.CN0dB = math.Round(a.DownlinkHz), a.CN0dB
		switch {
		case a.Echo:
			sender.Role = OwnEcho
		case logbook.IsFT8(a.Mode.Name):
			sender.Role, sender.WidthHz = FT8Channel, 2*modem.AudioCentreHz
			if a.DownlinkHz != 0 {
				sender.DownlinkHz = s.ft8DialHz(a.DownlinkHz) // People quote it by its dial.
			}
		case a.Mode == modem.MiddleBeacon():
			sender.Role = MiddleBeacon
		case channels.IsMultimedia(sender.AtHz):
			sender.Role = MultimediaBeacon
		}
		band = append(band, sender)
	}
	return append(band, s.undecoded()...)
}

func (s *Snapshot) atHz(a scan.Sender) float64 {
	return cmp.Or(a.DownlinkHz, s.Station.Receive.ZeroHz+a.FreqHz)
}

// outdated reports whether a sender's place is no longer known, or it has since been heard as another row:
// in the same place, or else wherever it has moved to.
func (s *Snapshot) outdated(a scan.Sender) bool {
	if band := s.Station.Receive.Scan; band != nil && !band.Places(a) {
		return true
	}
	return slices.ContainsFunc(s.Station.Activity, func(later scan.Sender) bool {
		if later.AgoSeconds >= a.AgoSeconds || later.Call != a.Call {
			return false
		}
		if a.Call != "" && !a.On {
			return true
		}
		return later.Mode == a.Mode &&
			(a.Mode == modem.MiddleBeacon() || math.Abs(s.atHz(later)-s.atHz(a)) < channels.PullHz)
	})
}

// namedBeside reports whether the nth sender has ended without a name, where one that has a name is listed.
func namedBeside(senders []scan.Sender, n int) bool {
	a, beside := senders[n], senders[max(n-1, 0):min(n+2, len(senders))]
	return a.Call == "" && !a.On && slices.ContainsFunc(beside, func(b scan.Sender) bool {
		return b.Call != "" && b.Mode == a.Mode && math.Abs(b.FreqHz-a.FreqHz) < channels.PullHz
	})
}

// Senders lists the stations that can be answered: those that are present, by frequency, which holds still enough to
// be clicked on, and then those that may still be listening. The rest of the band follows by frequency, and then all
// others that have been heard, the latest first.
func (s *Snapshot) Senders() []Sender {
	type identity struct {
		call     string
		replayed bool
	}
	var stations, rest, earlier []Sender
	present := map[identity]bool{}
	for _, sender := range s.Band() {
		switch {
		case sender.Answerable():
			stations = append(stations, sender)
		case sender.Role == OtherStation || sender.Role == FT8Channel || sender.Role == Undecoded:
			rest = append(rest, sender)
		default:
			continue
		}
		present[identity{sender.Call, sender.Replayed}] = true
	}
	slices.SortStableFunc(rest, func(a, b Sender) int { return cmp.Compare(a.AtHz, b.AtHz) })
	for _, h := range s.Heard {
		switch sender := (Sender{Heard: h}); {
		case present[identity{h.Call, h.Replayed}] && !logbook.IsFT8(h.Mode):
		case sender.Answerable() && time.Since(h.Time) < answer.StillThere:
			stations = append(stations, sender)
		default:
			earlier = append(earlier, sender)
		}
	}
	return slices.Concat(stations, rest, earlier)
}

// Elsewhere reports whether the scanner has a station on another channel than the tuned one.
func (s *Snapshot) Elsewhere(h Heard) bool {
	return s.showsBand() && math.Abs(h.DownlinkHz-s.Active.DialHz()) > channels.PullHz
}

// Beside reports whether a station can be answered on the tuned channel.
func (s *Snapshot) Beside(h Heard) bool { return !logbook.OnlyReceived(h.Mode) && !s.Elsewhere(h) }

// Shedding says what the scanner leaves out, if anything.
func (s *Snapshot) Shedding() string {
	band := s.Station.Receive.Scan
	if band == nil || band.Shed == 0 {
		return ""
	}
	cause := "can be decoded"
	if band.ShortOfMemory {
		cause = "fit in memory"
	}
	return fmt.Sprintf("%d weak signal%s left out: only %d channels %s",
		band.Shed, report.When(band.Shed > 1, "s"), band.Limit, cause)
}
