// Package trend follows one field of a satellite's telemetry through its frames, and scales it for a plot.
package trend

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// Point is a value at a time: seconds since 1970 in a Series that is in UTC, or else into a recording.
type Point struct{ Seconds, Value float64 }

// Series is one field of one sender.
type Series struct {
	Sender, Field, Unit string
	UTC                 bool
	// Points are in order of time.
	Points []Point
}

// senderFields are those by which the formats name who sent a frame.
var senderFields = []string{"spacecraft", "radio", "source"}

func senderOf(f *desk.Frame) string {
	for _, field := range f.Fields {
		if field.Text != "" && slices.Contains(senderFields, field.Name) {
			return field.Text
		}
	}
	return f.Mode.Name
}

// Plottable reports whether a field is a number.
func Plottable(f modem.Field) bool {
	return f.Text == "" && !math.IsNaN(f.Value) && !math.IsInf(f.Value, 0)
}

// Of gathers a field from the frames that have the same sender as one of them, and share a
// clock with it. A recording that does not give its time shares a clock with no other.
func Of(frames []desk.Frame, like desk.Frame, field modem.Field) Series {
	s := Series{Sender: senderOf(&like), Field: field.Name, Unit: field.Unit, UTC: !like.Time.IsZero()}
	for i := range frames {
		f := &frames[i]
		if f.Time.IsZero() == s.UTC || !s.UTC && f.Recording != like.Recording || senderOf(f) != s.Sender {
			continue
		}
		at := slices.IndexFunc(f.Fields, func(other modem.Field) bool {
			return other.Name == s.Field && other.Unit == s.Unit && Plottable(other)
		})
		if at < 0 {
			continue
		}
		point := Point{f.StartSeconds, f.Fields[at].Value}
		if s.UTC {
			point.Seconds = float64(f.Time.UnixMilli()) / 1e3
		}
		s.Points = append(s.Points, point)
	}
	slices.SortStableFunc(s.Points, func(a, b Point) int { return cmp.Compare(a.Seconds, b.Seconds) })
	return s
}

// Title names the field, its unit and its sender. It is untrusted.
func (s Series) Title() string {
	return s.Field + report.When(s.Unit != "", " ("+s.Unit+")") + " · " + s.Sender
}
