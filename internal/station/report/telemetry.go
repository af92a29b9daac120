package report

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// lineWidth is where the details of a frame wrap.
	lineWidth   = 100
	detailsLead = "    "
	hexBytes    = 48 // a line
)

type telemetryRecord struct {
	frameHead
	Satellite string                     `json:"satellite,omitempty"`
	NORAD     int                        `json:"norad,omitempty"`
	Repaired  bool                       `json:"repaired"`
	Summary   string                     `json:"summary"`
	Fields    map[string]json.RawMessage `json:"fields,omitempty"`
	Units     map[string]string          `json:"units,omitempty"`
	Text      string                     `json:"text,omitempty"`
	Packets   []string                   `json:"packets,omitempty"`
	Hex       string                     `json:"hex"`
	Channel   int                        `json:"channel"`
}

func newTelemetryRecord(e event.Frame) telemetryRecord {
	r := telemetryRecord{
		frameHead: newFrameHead(e), Channel: e.Channel, Satellite: e.Satellite, NORAD: e.NORAD,
		Repaired: e.Repaired, Summary: e.Summary, Text: e.Text, Hex: hex.EncodeToString(e.Payload),
		Fields: map[string]json.RawMessage{}, Units: map[string]string{},
	}
	for _, field := range e.Fields {
		// A string, a finite number and nil always encode.
		if field.Text != "" {
			r.Fields[field.Name], _ = json.Marshal(field.Text)
			continue
		}
		r.Fields[field.Name], _ = json.Marshal(Rounded(field.Value, 6))
		if field.Unit != "" {
			r.Units[field.Name] = field.Unit
		}
	}
	for _, packet := range e.Packets {
		r.Packets = append(r.Packets, hex.EncodeToString(packet))
	}
	return r
}

// describeTelemetry returns a heading, the fields, and the text or else the bytes.
func describeTelemetry(e event.Frame) string {
	lines := []string{fmt.Sprintf("%8.3f s  %s  %.1f Hz  %.1f dB-Hz  %d bytes%s  %s",
		e.StartSeconds, e.Mode.Name, Round(e.FreqHz, 1), e.CN0dB, len(e.Payload), When(e.Repaired, "  repaired"),
		e.Summary)}
	for i, field := range e.Fields {
		item := field.Name + " " + field.String()
		if last := &lines[len(lines)-1]; i > 0 && len(*last)+len(item) < lineWidth {
			*last += ", " + item
		} else {
			lines = append(lines, detailsLead+item)
		}
	}
	for line := range strings.Lines(e.Text) {
		if line != e.Summary {
			lines = append(lines, detailsLead+strings.TrimRight(line, " \n"))
		}
	}
	if e.Text == "" {
		for row := range slices.Chunk(e.Payload, hexBytes) {
			lines = append(lines, detailsLead+hex.EncodeToString(row))
		}
	}
	for i, line := range lines {
		lines[i] = safetext.Line(line)
	}
	return strings.Join(lines, "\n")
}
