package report

import (
	"io"
	"time"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/station/event"
)

// DatedFrame is a frame of another satellite, with when and where it was heard.
type DatedFrame struct {
	event.Frame
	// Time is zero in a recording that does not say when it was made.
	Time time.Time
	// Recording is a file's name, or empty if the frame was heard live.
	Recording string
}

func (f DatedFrame) utc() string { return utc(f.Time) }

// utc is empty for a time that is unknown.
func utc(t time.Time) string { return When(!t.IsZero(), t.UTC().Format("2006-01-02T15:04:05.000Z")) }

// Dater gives a station's events their times. It must be shown all of them, in order.
type Dater struct {
	// TimeAt is the station's.
	TimeAt func(seconds float64) time.Time
	latest time.Time
}

// Date returns when a frame began, and for any other event when the latest good frame did: as a rule,
// the one that completed it. The time is zero if unknown.
func (d *Dater) Date(e event.Event) time.Time {
	if frame, ok := e.(event.Frame); ok && frame.Decoded {
		d.latest = d.TimeAt(frame.StartSeconds)
	}
	return d.latest
}

// WriteEvent writes the record of an event that has one, with its time if that is known.
func (d *Dater) WriteEvent(w io.Writer, e event.Event) error { return writeEvent(w, e, utc(d.Date(e))) }

// WriteJSONLines writes each frame as WriteEvent does, and adds what is known of its origin.
func WriteJSONLines(w io.Writer, frames []DatedFrame) error {
	type record struct {
		telemetryRecord
		Recording string `json:"recording,omitempty"`
		UTC       string `json:"utc,omitempty"`
	}
	for _, f := range frames {
		if err := WriteJSON(w, record{newTelemetryRecord(f.Frame, ""), f.Recording, f.utc()}); err != nil {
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
