// Package report writes events for people and for programs. Whatever came off the
// air stays text, in a terminal and in a spreadsheet.
package report

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
)

// UnrelatedBER is a bit error rate past which a signal is not the test pattern:
// other data gives one half, and no signal that can be heard gives this.
const UnrelatedBER = 0.4

// previewBytes is how much of a payload a readable line shows.
const previewBytes = 8

// frameHead begins the record of a frame in any mode.
type frameHead struct {
	Event      string   `json:"event"`
	Mode       string   `json:"mode"`
	Time       *float64 `json:"time"`
	UTC        string   `json:"utc,omitempty"`
	FreqHz     *float64 `json:"freq_hz"`
	DownlinkHz float64  `json:"downlink_hz,omitempty"`
	CN0dB      *float64 `json:"cn0_db"`
}

func newFrameHead(e event.Frame) frameHead {
	return frameHead{
		Event: "frame", Mode: e.Mode.Name, Time: Rounded(e.StartSeconds, 4), FreqHz: Rounded(e.FreqHz, 2),
		DownlinkHz: Round(e.DownlinkHz, 0), CN0dB: Rounded(e.CN0dB, 2), UTC: utc(e.Time),
	}
}

type frameRecord struct {
	frameHead
	MERdB    *float64 `json:"mer_db"`
	ClockPPM *float64 `json:"clock_ppm"`
	Mirrored bool     `json:"mirrored"`
	Sequence int      `json:"sequence"`
	Last     bool     `json:"last"`
	Hex      string   `json:"hex"`
	Channel  int      `json:"channel"`
	From     string   `json:"from,omitempty"`
	// These are only in frames that their protocol describes.
	Type    string `json:"type,omitempty"`
	Summary string `json:"summary,omitempty"`
	Copies  int    `json:"copies,omitempty"`
}

type textRecord struct {
	Event   string        `json:"event"`
	From    string        `json:"from"`
	Text    string        `json:"text"`
	Echo    bool          `json:"echo"`
	Report  *signalRecord `json:"report,omitempty"`
	Channel int           `json:"channel"`
	UTC     string        `json:"utc,omitempty"`
}

type signalRecord struct {
	Call  string   `json:"call"`
	CN0dB *float64 `json:"cn0_db"`
	Mode  string   `json:"fastest_mode"`
}

type fileRecord struct {
	Event   string `json:"event"`
	From    string `json:"from"`
	Path    string `json:"path"`
	JPEG    string `json:"jpeg,omitempty"`
	Bytes   int64  `json:"bytes"`
	Echo    bool   `json:"echo"`
	Channel int    `json:"channel"`
	UTC     string `json:"utc,omitempty"`
}

type sentRecord struct {
	Event string `json:"event"`
	Name  string `json:"name"`
	Bytes int64  `json:"bytes"`
}

type packetRecord struct {
	Event   string `json:"event"`
	From    string `json:"from"`
	Hex     string `json:"hex"`
	Echo    bool   `json:"echo"`
	Channel int    `json:"channel"`
	UTC     string `json:"utc,omitempty"`
}

type uplinkRecord struct {
	Event        string   `json:"event"`
	ErrorHz      float64  `json:"error_hz"`
	CN0dB        *float64 `json:"cn0_db"`
	Corrected    bool     `json:"corrected"`
	OverBeaconDB *float64 `json:"over_beacon_db,omitempty"`
}

type onAirRecord struct {
	Event string `json:"event"`
	On    bool   `json:"on"`
}

// WriteEvent writes the record of an event. A frame that failed its checks has none.
func WriteEvent(w io.Writer, e event.Event) error {
	switch e := e.(type) {
	case event.Frame:
		if !e.Decoded || midPicture(e) {
			return nil
		}
		if e.Kind == modem.KindTelemetry {
			return WriteJSON(w, newTelemetryRecord(e))
		}
		record := frameRecord{
			frameHead: newFrameHead(e), Channel: e.Channel, From: e.From,
			MERdB: Rounded(e.MERdB, 2), ClockPPM: Rounded(e.ClockPPM, 1),
			Mirrored: e.Mirrored, Sequence: e.Sequence, Last: e.Last, Hex: hex.EncodeToString(e.Payload),
		}
		if held := heldIn(e); held.Type != "" {
			record.Type, record.Summary, record.Copies = held.Type, held.Summary, max(e.Copies, 1)
		}
		return WriteJSON(w, record)
	case event.Text:
		record := textRecord{
			Event: "text", Channel: e.Channel, From: e.From, Text: e.Text, Echo: e.Echo,
			UTC: utc(e.Time),
		}
		if r := e.Report; r != nil {
			record.Report = &signalRecord{Call: r.Call, CN0dB: Rounded(r.CN0dB, 1), Mode: fastestMode(r)}
		}
		return WriteJSON(w, record)
	case event.File:
		return WriteJSON(w, fileRecord{
			Event: "file", Channel: e.Channel, From: e.From, Path: e.Path, JPEG: e.JPEGPath,
			Bytes: e.SizeBytes, Echo: e.Echo, UTC: utc(e.Time),
		})
	case event.Sent:
		return WriteJSON(w, sentRecord{Event: "sent", Name: e.Name, Bytes: e.SizeBytes})
	case event.Packet:
		return WriteJSON(w, packetRecord{
			Event: "packet", Channel: e.Channel, From: e.From, Hex: hex.EncodeToString(e.Data), Echo: e.Echo,
			UTC: utc(e.Time),
		})
	case event.Uplink:
		record := uplinkRecord{Event: "uplink", ErrorHz: e.ErrorHz, CN0dB: Rounded(e.CN0dB, 1), Corrected: e.Corrected}
		if e.OverBeaconDB != nil {
			record.OverBeaconDB = Rounded(*e.OverBeaconDB, 1)
		}
		return WriteJSON(w, record)
	case event.Keyed:
		return WriteJSON(w, keyedRecord{"keyed", e.Who, e.On, e.Refused, keyedReason(e)})
	case event.OnAir:
		return WriteJSON(w, onAirRecord{Event: "on_air", On: e.On})
	}
	return writeConnectionEvent(w, e)
}

// Describe returns an event as text that is safe for a terminal. A frame that failed its checks has none.
func Describe(e event.Event) string {
	switch e := e.(type) {
	case event.Frame:
		if !e.Decoded || midPicture(e) {
			return ""
		}
		if e.Kind == modem.KindTelemetry {
			return describeTelemetry(e)
		}
		return describeFrame(e)
	case event.Text:
		return safetext.Line(fmt.Sprintf("<%s>%s %s%s",
			Sender(e.From), When(e.Echo, " (echo)"), e.Text, Signal(e.Report)))
	case event.File:
		if e.Growing {
			return safetext.Line("Saving a picture in " + e.Path + When(e.JPEGPath != "", " and "+e.JPEGPath))
		}
		return safetext.Line(fmt.Sprintf("File%s%s: %s, %d bytes",
			When(e.From != "", " from "+e.From), When(e.Echo, " (echo)"), e.Path, e.SizeBytes))
	case event.Sent:
		return safetext.Line(fmt.Sprintf("Sent %s, %d bytes.", e.Name, e.SizeBytes))
	case event.Packet:
		return safetext.Line(fmt.Sprintf("Packet from %s%s: %d bytes",
			Sender(e.From), When(e.Echo, " (echo)"), len(e.Data)))
	case event.Uplink:
		action := fmt.Sprintf("Move the transmitter by %+.0f Hz.", -e.ErrorHz)
		if e.Corrected {
			action = "That is corrected from now on."
		}
		return fmt.Sprintf("Found the echo at %.1f dB-Hz: the uplink is %+.0f Hz off. %s", e.CN0dB, e.ErrorHz, action)
	case event.Keyed:
		return describeKeyed(e)
	case event.OnAir:
		return cmp.Or(When(e.On, "ON AIR"), "Off air")
	}
	return describeConnectionEvent(e)
}

// midPicture reports whether a frame only adds lines to a picture. The first and the last are enough to print.
func midPicture(e event.Frame) bool { return e.Kind == modem.KindLines && e.Sequence > 0 && !e.Last }

func heldIn(e event.Frame) protocol.Description {
	if e.Kind == modem.KindLines {
		return protocol.Description{Type: "lines", Summary: e.Summary}
	}
	return protocols.Describe(e.Frame)
}

// describeFrame says what a frame holds, or shows its first bytes where its protocol has no words for that.
func describeFrame(e event.Frame) string {
	signal := fmt.Sprintf("%7.1f Hz  %.1f dB-Hz", Round(e.FreqHz, 1), e.CN0dB)
	held := heldIn(e)
	if held.Type == "" {
		return fmt.Sprintf("%8.3f s  %s  #%-4d %s  %d bytes  %.*x...%s%s", e.StartSeconds, e.Mode.Name, e.Sequence,
			signal, len(e.Payload), previewBytes, e.Payload, When(e.Mirrored, "  mirrored"), When(e.Last, "  last"))
	}
	return safetext.Line(fmt.Sprintf("%8.3f s  %s  %s  %s", e.StartSeconds, e.Mode.Name, signal,
		joinFilled("  ", held.Summary, When(e.From != "", "from "+e.From), When(e.Mirrored, "mirrored"),
			When(e.Copies > 1, fmt.Sprintf("%d copies added", e.Copies)))))
}

// Signal returns a signal report to follow a message, or "" for nil.
func Signal(r *link.Report) string {
	if r == nil {
		return ""
	}
	return fmt.Sprintf("  [hears %s at %.1f dB-Hz: up to %s]", r.Call, r.CN0dB, fastestMode(r))
}

func fastestMode(r *link.Report) string {
	return modem.LadderNamed(modem.Auto).WithNarrow().Fastest(r.CN0dB).Name
}

// Sender returns a call sign, or a mark for a station that sent none.
func Sender(call string) string { return cmp.Or(call, "?") }

// When returns text if a condition holds, and otherwise nothing.
func When(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
