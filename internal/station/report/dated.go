package report

import (
	"io"
	"time"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/station/event"
)

// DatedFrame is a frame of another satellite, with where it was heard.
type DatedFrame struct {
	event.Frame
	// Recording is a file's name, or empty if the frame was heard live.
	Recording string
}

func (f DatedFrame) utc() string { return utc(f.Time) }

// utc is empty for a time that is unknown.
func utc(t time.Time) string { return When(!t.IsZero(), t.UTC().Format("2006-01-02T15:04:05.000Z")) }

// WriteJSONLines writes each frame as WriteEvent does, and adds what is known of its origin.
func WriteJSONLines(w io.Writer, frames []DatedFrame) error {
	type record struct {
		telemetryRecord
		Recording string `json:"recording,omitempty"`
		UTC       string `json:"utc,omitempty"`
	}
	for _, f := range frames {
		if err := WriteJSON(w, record{newTelemetryRecord(f.Frame), f.Recording, f.utc()}); err != nil {
			return err
		}
	}
	return nil
}

// WriteKISS writes each frame, after a timestamp if its time is known.
func WriteKISS(w io.Writer, frames []DatedFrame) error {
	var file []byte
	for _, f := range frames {
		file = kiss.AppendTimestamped(file, f.Time, f.Payload)
	}
	_, err := w.Write(file)
	return err
}
