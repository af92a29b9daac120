package desk

import (
	"bytes"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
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

func (s *state) addFrame(heard event.Frame) {
	// The middle beacon, which the scanner always hears, must neither push out nor mix with the frames of a pass.
	if len(s.view.Frames) > 0 && logbook.Scanned(s.view.Frames[0].Channel) != logbook.Scanned(heard.Channel) {
		if logbook.Scanned(heard.Channel) {
			return
		}
		s.view.Frames = nil
	}
	frame := report.DatedFrame{Frame: heard, Recording: s.recordingName}
	if frame.Recording != "" {
		if frame.Time.After(time.Now()) {
			frame.Time = time.Time{} // The recorder's clock was wrong.
		}
		// A part that is played again brings nothing new.
		if slices.ContainsFunc(s.view.Frames, func(f Frame) bool {
			return f.Recording == frame.Recording && math.Abs(f.StartSeconds-heard.StartSeconds) < samePlaceSeconds &&
				bytes.Equal(f.Payload, heard.Payload)
		}) {
			return
		}
	}
	s.view.Frames = appended(s.view.Frames, Frame{Serial: s.nextSerial(), DatedFrame: frame}, maxFrames)
}

// ClearFrames empties the list of other satellites' frames.
func (p *Player) ClearFrames() {
	p.store.update(func(s *state) {
		s.view.Frames = nil
		s.nextSerial()
	})
}

// ForExport returns frames as the report package writes them, and a name for their file
// without its extension. That is the recording's if they share one, since KISS has no
// other place for it.
func ForExport(frames []Frame) (dated []report.DatedFrame, name string) {
	for i, f := range frames {
		dated = append(dated, f.DatedFrame)
		if i == 0 || f.Recording != name {
			name = report.When(i == 0, f.Recording)
		}
	}
	return dated, report.When(name != "", strings.TrimSuffix(name, filepath.Ext(name))+"-") + "frames"
}
