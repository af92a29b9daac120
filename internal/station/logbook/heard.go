package logbook

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

// Heard is a station in the list of those heard.
type Heard struct {
	Station
	// Replayed marks one that was not heard on the radio, and is not in the log.
	Replayed bool
	// Voice marks one whose latest frame was of digital voice.
	Voice bool
	// AudioHz is where it lay in an audio input. It is 0 for any other, and is not stored.
	AudioHz float64
}

// When returns the time of a station heard today, and the date of any other.
func (h Heard) When(now time.Time) string {
	switch {
	case h.Replayed:
		return "replay"
	case h.Time.Before(now.Truncate(24 * time.Hour)):
		return h.Time.Format("2 Jan")
	}
	return h.Time.Format("15:04Z")
}

// MHz returns the downlink frequency, or a dash.
func (h Heard) MHz() string { return InMHz(h.DownlinkHz) }

// InMHz writes a downlink frequency to the kilohertz, and one that is unknown as a dash.
func InMHz(downlinkHz float64) string {
	if downlinkHz == 0 {
		return "–"
	}
	return fmt.Sprintf("%.3f", downlinkHz/1e6)
}

// Details returns what a station has said of itself, and whether it is talking.
func (h Heard) Details() string {
	known := []string{h.Name, h.Locator, report.When(h.Voice, "voice")}
	return strings.Join(slices.DeleteFunc(known, func(s string) bool { return s == "" }), " · ")
}

// TakesFiles reports whether a station was heard in a mode that carries connections.
func (h Heard) TakesFiles() bool {
	mode, err := modem.ByName(h.Mode)
	return err == nil && h.Call != "" && protocols.Traits(mode).Connections
}

// IsVoice reports whether a frame is of digital voice.
func IsVoice(frame event.Frame) bool { return protocols.Describe(frame.Frame).Voice }

// Find returns a station's entry in a list, other than as a caller in FT8.
func Find(list []Heard, call string, replayed bool) (Heard, bool) {
	if i := index(list, Heard{Station: Station{Call: call}, Replayed: replayed}); i >= 0 {
		return list[i], true
	}
	return Heard{}, false
}

// Same reports whether two entries are of one station, so that the later replaces the earlier.
func (h Heard) Same(other Heard) bool {
	return h.Call == other.Call && h.Replayed == other.Replayed && IsFT8(h.Mode) == IsFT8(other.Mode)
}

func index(list []Heard, of Heard) int {
	for i := range list {
		if h := &list[i]; h.Call == of.Call && h.Same(of) {
			return i
		}
	}
	return -1
}

// listSender lists the sender of a frame.
func (b *Book) listSender(frame event.Frame, now time.Time) {
	s, onAir := &b.source.Settings, b.source.hearsAir()
	call, locator := senderOf(frame)
	// An echo that comes too late to be known for one still has our call sign.
	if call == "" || frame.Echo || onAir && call == s.Call {
		return
	}
	heard := Heard{Replayed: !onAir, Voice: IsVoice(frame), Station: Station{
		Call: call, Time: now, DownlinkHz: s.FrequencyHz, Mode: frame.Mode.Name,
		CN0dB: *cmp.Or(report.Rounded(frame.CN0dB, 1), new(0.0)),
	}}
	if i := index(b.heard, heard); i >= 0 {
		if Scanned(frame.Channel) && locator == "" && addsLittle(frame, b.heard[i], now) {
			return
		}
		heard.Operator = b.heard[i].Operator
	}
	heard.Locator = cmp.Or(locator, heard.Locator)
	if frame.DownlinkHz != 0 || Scanned(frame.Channel) {
		heard.DownlinkHz = math.Round(frame.DownlinkHz)
	} else if b.audio {
		heard.AudioHz = frame.FreqHz
	}
	b.list(heard)
}

// addsLittle reports whether a frame would add next to nothing to its sender's entry. A full band brings
// hundreds a second, and each entry copies the list.
func addsLittle(frame event.Frame, h Heard, now time.Time) bool {
	const relistAfter, sameHz = 10 * time.Second, 100
	return h.Mode == frame.Mode.Name && now.Sub(h.Time).Abs() < relistAfter && h.Voice == IsVoice(frame) &&
		math.Abs(h.DownlinkHz-frame.DownlinkHz) < sameHz
}

// introduce adds a station's name and locator. Its frame has come first.
func (b *Book) introduce(o event.Operator, now time.Time) {
	heard, listed := Find(b.heard, o.Call, !b.source.hearsAir())
	operator := Operator{Locator: o.Locator, Name: o.Name}
	if !listed || o.Echo || Scanned(o.Channel) && heard.Operator == operator {
		return
	}
	// Of two records of a station, the log keeps the later.
	heard.Operator, heard.Time = operator, now
	b.list(heard)
	if !heard.Replayed {
		b.record(Log{Contacts: b.exchanges.introduce(o.Call, operator, now)})
	}
}

// list puts a station at the head of a new list of those heard.
func (b *Book) list(heard Heard) {
	i := index(b.heard, heard)
	all := slices.Concat([]Heard{heard}, b.heard[:max(i, 0)], b.heard[i+1:])
	if len(all) > min(MaxStations, MaxCallers) {
		all = withinLimits(all, func(h Heard) string { return h.Mode })
	}
	b.heard, b.hasNews = all, true
	if !heard.Replayed {
		b.record(Log{Stations: []Station{heard.Station}})
	}
}
