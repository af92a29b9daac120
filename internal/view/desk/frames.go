package desk

import (
	"bytes"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

const (
	// maxFrames is how many frames of other satellites are kept.
	maxFrames = 2000
	// samePlaceSeconds is less than the length of any frame.
	samePlaceSeconds = 0.01
)

// Frame is a frame of another satellite.
type Frame struct {
	Serial int
	report.DatedFrame
}

// playbackEvent is called with d.mu held.
func (d *Desk) playbackEvent(e event.Event) {
	switch e := e.(type) {
	case event.Frame:
		if e.Kind == modem.KindTelemetry {
			d.addFrame(e)
		}
	case event.Notice:
		if e.Problem && d.station != nil && !d.station.Status().Monitoring {
			d.playback.hearing = false // A card that has failed is not tried again unasked.
		}
	}
}

func (d *Desk) addFrame(heard event.Frame) {
	// The middle beacon, which the scanner always hears, must neither push out nor mix with the frames of a pass.
	if len(d.state.Frames) > 0 && scanned(d.state.Frames[0].Channel) != scanned(heard.Channel) {
		if scanned(heard.Channel) {
			return
		}
		d.state.Frames = nil
	}
	frame := report.DatedFrame{Frame: heard, Recording: d.playback.fileName}
	if frame.Recording != "" {
		if frame.Time.After(time.Now()) {
			frame.Time = time.Time{} // The recorder's clock was wrong.
		}
		// A part that is played again brings nothing new.
		if slices.ContainsFunc(d.state.Frames, func(f Frame) bool {
			return f.Recording == frame.Recording && math.Abs(f.StartSeconds-heard.StartSeconds) < samePlaceSeconds &&
				bytes.Equal(f.Payload, heard.Payload)
		}) {
			return
		}
	}
	d.state.Frames = appended(d.state.Frames, Frame{Serial: d.nextSerial(), DatedFrame: frame}, maxFrames)
}

// ClearFrames empties the list of other satellites' frames.
func (d *Desk) ClearFrames() {
	d.update(func(s *Snapshot) {
		s.Frames = nil
		d.nextSerial()
	})
}

// ForExport returns frames as the report package writes them, and a name for their file
// without its extension. That is the recording's if they share one, since KISS has no
// other place for it.
func ForExport(frames []Frame) (dated []report.DatedFrame, name string) {
	for i, f := range frames {
		if dated = append(dated, f.DatedFrame); i == 0 || f.Recording != name {
			name = report.When(i == 0, f.Recording)
		}
	}
	return dated, report.When(name != "", strings.TrimSuffix(name, filepath.Ext(name))+"-") + "frames"
}
