package desk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/logbook"
)

// Heard is a station in the list of those heard.
type Heard struct {
	logbook.Station
	// Replayed marks one that was not heard on the radio, and is not in the log.
	Replayed bool
	// Voice marks one whose latest frame was of HSModem's digital voice.
	Voice bool
	// audioHz is where it lay in an audio input. It is 0 for any other, and after a restart.
	audioHz float64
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
func (h Heard) MHz() string { return inMHz(h.DownlinkHz) }

func inMHz(downlinkHz float64) string {
	if downlinkHz == 0 {
		return "–"
	}
	return fmt.Sprintf("%.3f", downlinkHz/1e6)
}

// Details returns what an HSModem station has said of itself, and whether it is talking.
func (h Heard) Details() string {
	known := []string{h.Name, h.Locator, report.When(h.Voice, "voice")}
	return strings.Join(slices.DeleteFunc(known, func(s string) bool { return s == "" }), " · ")
}

func isVoice(frame event.Frame) bool {
	held, ok := hslink.ParseFrame(frame.Payload)
	return ok && frame.Kind == modem.KindHSModem && held.Type == hslink.TypeVoice
}

// hear lists the sender of a frame. The caller holds d.mu.
func (d *Desk) hear(frame event.Frame) {
	if scanned(frame.Channel) && (frame.Echo || d.listedLately(frame)) {
		return
	}
	if frame.Decoded && !scanned(frame.Channel) {
		d.state.voice = isVoice(frame)
	}
	if frame.From == "" && !frame.Echo {
		return
	}
	active := d.activeSettings()
	onRadio := d.onRadio(active.Receive.Stream)
	var input receive.Status
	if d.station != nil && !scanned(frame.Channel) {
		input = d.station.Status().Receive
	}
	if frame.Echo && onRadio && input.Format.Real {
		d.state.echoShiftHz = frame.FreqHz - sendingCentreHz(active)
	}
	// An echo that comes too late to be known for one still has our call sign.
	if frame.Echo || onRadio && frame.From == active.Call {
		return
	}
	heard := Heard{Replayed: !onRadio, Voice: isVoice(frame)}
	if i := d.state.placeOf(frame.From, heard.Replayed); i >= 0 {
		heard.Station = d.state.Heard[i].Station // It keeps its name and locator.
	}
	heard.Call, heard.Time, heard.DownlinkHz, heard.Mode = frame.From, d.now(), active.FrequencyHz, frame.Mode.Name
	heard.CN0dB = *cmp.Or(report.Rounded(frame.CN0dB, 1), new(0.0))
	if frame.DownlinkHz != 0 || scanned(frame.Channel) {
		heard.DownlinkHz = math.Round(frame.DownlinkHz)
	} else if input.Format.Real {
		heard.audioHz = frame.FreqHz
	}
	d.list(heard)
}

// listedLately reports whether a frame would add next to nothing to its sender's entry. A full band brings
// hundreds a second, and each entry copies the list. The caller holds d.mu.
func (d *Desk) listedLately(frame event.Frame) bool {
	const relistAfter, sameHz = 10 * time.Second, 100
	i := d.state.placeOf(frame.From, !d.onRadio(d.activeSettings().Receive.Stream))
	if i < 0 {
		return false
	}
	h := &d.state.Heard[i]
	return d.now().Sub(h.Time).Abs() < relistAfter && h.Mode == frame.Mode.Name && h.Voice == isVoice(frame) &&
		math.Abs(h.DownlinkHz-frame.DownlinkHz) < sameHz
}

// introduce adds a station's name and locator. Its frame has come first. The caller holds d.mu.
func (d *Desk) introduce(o event.Operator) {
	if i := d.state.placeOf(o.Call, !d.onRadio(d.activeSettings().Receive.Stream)); i >= 0 && !o.Echo {
		heard := d.state.Heard[i]
		if scanned(o.Channel) && heard.Locator == o.Locator && heard.Name == o.Name {
			return
		}
		// Of two records of a station, the log keeps the later.
		heard.Locator, heard.Name, heard.Time = o.Locator, o.Name, d.now()
		d.list(heard)
	}
}

// list puts a station at the head of those heard. The caller holds d.mu.
func (d *Desk) list(heard Heard) {
	others := d.state.Heard
	if i := d.state.placeOf(heard.Call, heard.Replayed); i >= 0 {
		others = slices.Concat(others[:i], others[i+1:])
	}
	d.state.Heard = prepended(others, heard, logbook.MaxStations)
	d.nextSerial()
	if !heard.Replayed {
		d.record(logbook.Log{Stations: []logbook.Station{heard.Station}})
	}
}

func (v *ChatView) placeOf(call string, replayed bool) int {
	for i := range v.Heard {
		if h := &v.Heard[i]; h.Call == call && h.Replayed == replayed {
			return i
		}
	}
	return -1
}

// lastHeard returns the latest of a station on the radio, or nothing.
func (v *ChatView) lastHeard(call string) logbook.Station {
	if i := v.placeOf(call, false); i >= 0 {
		return v.Heard[i].Station
	}
	return logbook.Station{}
}
