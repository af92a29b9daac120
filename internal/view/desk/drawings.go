package desk

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/scan"
)

const (
	// maxDrawings is how many pictures may build up at once.
	maxDrawings = 6
	// A picture that has ended waits saveTime for its file, and one that has only fallen silent waits drawingSilence.
	saveTime, drawingSilence = 3 * time.Second, 2 * time.Minute
)

// Drawing is a picture that is arriving as lines or blocks.
type Drawing struct {
	event.Drawing
	// Serial stays the same while it grows, and passes to its Item.
	Serial  int
	heardAt time.Time
}

// Caption says how it is sent, and how much has come.
func (d Drawing) Caption() string { return fmt.Sprintf("%s, %.0f %%", d.Form, 100*d.Done) }

// Elsewhere reports whether it is on another channel than the tuned one.
func (d Drawing) Elsewhere() bool { return logbook.Scanned(d.Channel) }

func (d Drawing) stale(now time.Time) bool {
	return now.Sub(d.heardAt) > drawingSilence || d.Ended && now.Sub(d.heardAt) > saveTime
}

// freshDrawings returns a new list, without those that will come to nothing.
func freshDrawings(drawings []Drawing, now time.Time) []Drawing {
	return slices.DeleteFunc(slices.Clone(drawings), func(d Drawing) bool { return d.stale(now) })
}

func (s *state) noteDrawing(e event.Drawing, now time.Time) {
	if e.Image == nil {
		return
	}
	all := freshDrawings(s.view.Drawings, now)
	i := slices.IndexFunc(all, func(d Drawing) bool { return d.Channel == e.Channel && d.Number == e.Number })
	switch drawing := (Drawing{Drawing: e, heardAt: now}); {
	case i >= 0:
		drawing.Serial = all[i].Serial
		all[i] = drawing
	case len(all) < maxDrawings || !drawing.Elsewhere():
		// Those on show keep their places against all but the tuned channel's.
		drawing.Serial = s.nextSerial()
		all = appended(all, drawing, maxDrawings)
	}
	s.view.Drawings = all
}

// takeDrawing removes and returns the drawing that a file has been saved from, if any.
func (s *state) takeDrawing(file event.File, now time.Time) (Drawing, bool) {
	all, found := freshDrawings(s.view.Drawings, now), -1
	for i, d := range all {
		if d.Ended && d.Channel == file.Channel && (found < 0 || !d.heardAt.Before(all[found].heardAt)) {
			found = i
		}
	}
	if found < 0 || filepath.Ext(file.Path) != ".png" {
		return Drawing{}, false
	}
	drawing := all[found]
	s.view.Drawings = slices.Delete(all, found, found+1)
	return drawing, true
}

// Interrupts reports whether tuning to a sender would cut in two a picture that the scanner is drawing.
func (s *Snapshot) Interrupts(sender Sender) bool {
	return s.Scanning() && slices.ContainsFunc(s.Station.Receive.Scan.Signals, func(signal scan.Signal) bool {
		return math.Abs(signal.DownlinkHz-sender.AtHz) < modem.AudioCentreHz &&
			slices.ContainsFunc(s.Drawings, func(d Drawing) bool { return d.Channel == signal.Channel && !d.Ended })
	})
}
