package inbox

import (
	"bytes"
	"fmt"
	"image/png"
	"path/filepath"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/event"
)

// draw shows a picture that comes as lines, and saves it when it has ended, unless no line came.
func (in *Inbox) draw(frame event.Frame, now time.Time) []event.Event {
	d := *frame.Drawing
	shown := event.Drawing{Channel: frame.Channel, Drawing: d, Echo: frame.Echo}
	if !d.Ended || d.Done == 0 {
		return []event.Event{shown}
	}
	if !frame.Time.IsZero() {
		now = frame.Time
	}
	words := strings.Fields(strings.Join([]string{
		frame.Mode.Name, now.UTC().Format("20060102-150405"), strings.ReplaceAll(d.Form, " ", ""),
		strings.ReplaceAll(d.From, "/", "_"),
	}, " "))
	var file bytes.Buffer
	var path string
	err := png.Encode(&file, d.Image)
	if err == nil {
		path, err = in.saveIn.Save(safetext.FileName(strings.Join(words, "-")+".png"), file.Bytes())
	}
	if err != nil {
		return []event.Event{shown, noticeOf(fmt.Errorf("a picture in %s was not saved: %w", d.Form, err))}
	}
	return []event.Event{shown, event.File{
		Channel: frame.Channel, Time: frame.Time, From: d.From, Name: filepath.Base(path), Path: path,
		SizeBytes: int64(file.Len()), Echo: frame.Echo,
	}}
}
