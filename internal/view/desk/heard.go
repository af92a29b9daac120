package desk

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/logbook"
)

// Heard is a station in the list of those heard.
type Heard struct {
	logbook.Station
	// Replayed marks one that was not heard on the radio, and is not in the log.
	Replayed bool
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
func (h Heard) MHz() string {
	if h.DownlinkHz == 0 {
		return "–"
	}
	return fmt.Sprintf("%.3f", h.DownlinkHz/1e6)
}

// hear lists the sender of a frame. The caller holds d.mu.
func (d *Desk) hear(frame event.Frame) {
	if frame.From == "" || frame.Echo {
		return
	}
	active := d.activeSettings()
	onRadio := d.onRadio(active.Receive.Stream)
	// An echo that comes too late to be known for one still has our call sign.
	if onRadio && frame.From == active.Call {
		return
	}
	heard := logbook.Station{Call: frame.From, Time: d.now(), DownlinkHz: active.FrequencyHz, Mode: frame.Mode.Name}
	if cn0dB := report.Rounded(frame.CN0dB, 1); cn0dB != nil {
		heard.CN0dB = *cn0dB
	}
	if d.station != nil {
		if zeroHz := d.station.Status().Receive.ZeroHz; zeroHz != 0 {
			heard.DownlinkHz = math.Round(zeroHz + frame.FreqHz)
		}
	}
	list := []Heard{{Station: heard, Replayed: !onRadio}}
	for _, other := range d.state.Heard {
		if (other.Call != heard.Call || other.Replayed == onRadio) && len(list) < logbook.MaxStations {
			list = append(list, other)
		}
	}
	d.state.Heard = list
	d.nextSerial()
	if onRadio {
		d.record(logbook.Log{Stations: []logbook.Station{heard}})
	}
}

// lastHeard returns the latest of a station on the radio, or nothing.
func (v *ChatView) lastHeard(call string) logbook.Station {
	if i := slices.IndexFunc(v.Heard, func(h Heard) bool { return h.Call == call && !h.Replayed }); i >= 0 {
		return v.Heard[i].Station
	}
	return logbook.Station{}
}
