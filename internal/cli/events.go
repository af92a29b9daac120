package cli

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/qomodem/qomodem/internal/event"
	"github.com/qomodem/qomodem/internal/receive"
	"github.com/qomodem/qomodem/internal/safetext"
)

// previewBytes is how much of a payload a readable line shows.
const previewBytes = 8

type frameRecord struct {
	Event    string   `json:"event"`
	Mode     string   `json:"mode"`
	Time     *float64 `json:"time"`
	FreqHz   *float64 `json:"freq_hz"`
	CN0dB    *float64 `json:"cn0_db"`
	MERdB    *float64 `json:"mer_db"`
	ClockPPM *float64 `json:"clock_ppm"`
	Mirrored bool     `json:"mirrored"`
	Sequence int      `json:"sequence"`
	Last     bool     `json:"last"`
	Hex      string   `json:"hex"`
}

type textRecord struct {
	Event string `json:"event"`
	From  string `json:"from"`
	Text  string `json:"text"`
	Echo  bool   `json:"echo"`
}

type fileRecord struct {
	Event string `json:"event"`
	From  string `json:"from"`
	Path  string `json:"path"`
	Bytes int64  `json:"bytes"`
	Echo  bool   `json:"echo"`
}

type packetRecord struct {
	Event string `json:"event"`
	From  string `json:"from"`
	Hex   string `json:"hex"`
}

type onAirRecord struct {
	Event string `json:"event"`
	On    bool   `json:"on"`
}

// printJSON writes the record of an event that has one. A frame that failed its
// checks has none.
func printJSON(w io.Writer, e event.Event) error {
	switch e := e.(type) {
	case event.Frame:
		if !e.Decoded {
			return nil
		}
		return writeJSON(w, frameRecord{
			Event: "frame", Mode: e.Mode.Name(), Time: rounded(e.StartSeconds, 4), FreqHz: rounded(e.FreqHz, 2),
			CN0dB: rounded(e.CN0dB, 2), MERdB: rounded(e.MERdB, 2), ClockPPM: rounded(e.ClockPPM, 1),
			Mirrored: e.Mirrored, Sequence: e.Sequence, Last: e.Last, Hex: hex.EncodeToString(e.Payload),
		})
	case event.Satellite:
		return writeJSON(w, newSatelliteRecord(e))
	case event.Text:
		return writeJSON(w, textRecord{Event: "text", From: e.From, Text: e.Text, Echo: e.Echo})
	case event.File:
		return writeJSON(w, fileRecord{Event: "file", From: e.From, Path: e.Path, Bytes: e.SizeBytes, Echo: e.Echo})
	case event.Packet:
		return writeJSON(w, packetRecord{Event: "packet", From: e.From, Hex: hex.EncodeToString(e.Data)})
	case event.OnAir:
		return writeJSON(w, onAirRecord{Event: "on_air", On: e.On})
	}
	return nil
}

// describe returns an event as text that is safe for a terminal, or "" if it has none.
func describe(e event.Event) string {
	switch e := e.(type) {
	case event.Frame:
		if !e.Decoded {
			return ""
		}
		return fmt.Sprintf("%8.3f s  %s  #%-4d %7.1f Hz  %.1f dB-Hz  %d bytes  %.*x...%s%s", e.StartSeconds, e.Mode.Name(), e.Sequence,
			round(e.FreqHz, 1), e.CN0dB, len(e.Payload), previewBytes, e.Payload, when(e.Mirrored, "  mirrored"), when(e.Last, "  last"))
	case event.Satellite:
		return describeSatellite(e)
	case event.Text:
		return safetext.Line(fmt.Sprintf("<%s>%s %s", sender(e.From), when(e.Echo, " (echo)"), e.Text))
	case event.File:
		if e.Growing {
			return safetext.Line("Saving a picture in " + e.Path)
		}
		return safetext.Line(fmt.Sprintf("File from %s%s: %s, %d bytes", sender(e.From), when(e.Echo, " (echo)"), e.Path, e.SizeBytes))
	case event.Packet:
		return safetext.Line(fmt.Sprintf("Packet from %s: %d bytes", sender(e.From), len(e.Data)))
	case event.OnAir:
		return cmp.Or(when(e.On, "ON AIR"), "Off air")
	}
	return ""
}

func sender(call string) string { return cmp.Or(call, "?") }

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// logNotice may be given names that came off the air.
func (a *app) logNotice(n event.Notice) {
	for line := range strings.Lines(n.Text) {
		a.logf("%s", safetext.Line(strings.TrimSuffix(line, "\n")))
	}
}

// describeReception returns the state of the receiver in one short line.
func describeReception(s receive.Status) string {
	parts := []string{"searching"}
	if s.Locked() {
		parts[0] = fmt.Sprintf("%s %.1f dB-Hz", s.Signal.Mode, s.Signal.CN0dB)
	}
	parts = append(parts, fmt.Sprintf("%d good %d lost", s.Frames.Good(), s.Frames.Lost()))
	parts = append(parts, cmp.Or(when(s.Level.Clipped > 0, "CLIPPING"), fmt.Sprintf("in %.0f dB", s.Level.PeakDB)))
	if s.Overruns > 0 {
		parts = append(parts, fmt.Sprintf("%d overruns", s.Overruns))
	}
	if b := s.Beacon; b != nil && !b.Locked {
		parts = append(parts, "no beacon")
	} else if b != nil && s.Locked() && !math.IsNaN(b.SignalOverBeaconDB) {
		parts = append(parts, fmt.Sprintf("%+.1f dB to beacon", b.SignalOverBeaconDB))
	}
	return strings.Join(parts, ", ")
}
