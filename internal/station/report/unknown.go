package report

import (
	"bytes"
	"io"

	"github.com/qomodem/qomodem/internal/modem"
)

type sightingRecord struct {
	Event        string   `json:"event"`
	Modulation   string   `json:"modulation"`
	SymbolRateHz float64  `json:"baud"`
	Time         *float64 `json:"time"`
	FreqHz       *float64 `json:"freq_hz"`
	DownlinkHz   float64  `json:"downlink_hz,omitempty"`
	CN0dB        *float64 `json:"cn0_db"`
	Weak         bool     `json:"weak"`
	Text         string   `json:"text"`
}

// WriteSighting writes the record of a signal that gave no frame. zeroHz is the frequency on the air of the
// input's 0 Hz, or 0 if that is unknown.
func WriteSighting(w io.Writer, s modem.Sighting, zeroHz float64) error {
	record := sightingRecord{
		Event: "unknown_signal", Modulation: s.Modulation, SymbolRateHz: s.SymbolRateHz, Time: Rounded(s.Seconds, 2),
		CN0dB: Rounded(s.CN0dB, 1), Weak: s.Weak, Text: s.String(),
	}
	if !s.InAudio {
		record.FreqHz = Rounded(s.FreqHz, 0)
	}
	if zeroHz != 0 {
		record.DownlinkHz = Round(zeroHz+s.FreqHz, 0)
	}
	return WriteJSON(w, record)
}

// FromRecording returns a writer for WriteJSON that adds the field "recording" to each record.
func FromRecording(w io.Writer, path string) io.Writer {
	var field bytes.Buffer
	_ = WriteJSON(&field, struct { // A string always encodes.
		Recording string `json:"recording"`
	}{path})
	return recordingWriter{w, "," + field.String()[len("{"):]}
}

type recordingWriter struct {
	w      io.Writer
	ending string
}

func (r recordingWriter) Write(record []byte) (int, error) {
	if _, err := io.WriteString(r.w, string(bytes.TrimSuffix(record, []byte("}\n")))+r.ending); err != nil {
		return 0, err
	}
	return len(record), nil
}
