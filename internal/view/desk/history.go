package desk

import (
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

// The lengths of the histories.
const (
	maxChat    = 200
	maxGallery = 48
	maxFrames  = 2000
)

// appended returns a history with one more entry. It never writes to an element
// that a Snapshot can see.
func appended[T any](history []T, entry T, limit int) []T {
	return append(history[max(len(history)-limit+1, 0):], entry)
}

// nextSerial marks a change of the histories. The caller holds d.mu.
func (d *Desk) nextSerial() int {
	d.serial++
	d.state.Revision = d.serial
	return d.serial
}

// addLine is called with d.mu held.
func (d *Desk) addLine(line Line) {
	line.Serial, line.Time, line.Text = d.nextSerial(), time.Now().UTC(), safetext.Line(line.Text)
	d.state.Chat = appended(d.state.Chat, line, maxChat)
}

// handle takes an event from the station. It does no more than copy.
func (d *Desk) handle(e event.Event) {
	if d.OnEvent != nil {
		d.OnEvent(e)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	switch e := e.(type) {
	case event.Frame:
		d.addFrame(e)
	case event.Text:
		d.addText(e)
	case event.File:
		d.addItem(e.Path, e.From)
		d.addLine(Line{Notice: true, Text: "Received " + e.Name + " from " + report.Sender(e.From) + report.When(e.Echo, " (our echo)") + "."})
	case event.Uplink:
		d.addLine(Line{Notice: true, Text: report.Describe(e)})
		if e.Corrected && d.state.Source == Radio {
			d.state.Settings.Transmit.UplinkErrorHz = new(e.ErrorHz)
			sink := d.state.Settings.Transmit.Name
			d.workers.Go(func() { d.Report(settings.StoreUplinkError(d.path, sink, e.ErrorHz)) })
		}
	case event.End:
		if e.Err != nil {
			d.state.Problem = sentence(e.Err.Error())
		}
	case event.Notice:
		e.Text = labelled(e.Text)
		d.addLine(Line{Notice: true, Text: e.Text})
		if e.Problem {
			d.state.Problem = safetext.Line(e.Text)
		}
	}
}

func (d *Desk) addFrame(e event.Frame) {
	d.counter.Add(e.Reception)
	d.state.Pattern = d.counter.Result()
	if e.Kind != modem.KindTelemetry {
		return
	}
	at := time.Now()
	if d.state.Source == Recording { // It may be playing faster than it happened.
		at = d.started.Add(time.Duration(e.StartSeconds * float64(time.Second)))
	}
	d.state.Frames = appended(d.state.Frames, Frame{Serial: d.nextSerial(), Time: at.UTC(), Frame: e}, maxFrames)
}

func (d *Desk) addText(e event.Text) {
	i := slices.IndexFunc(d.state.Chat, func(line Line) bool { return e.Echo && line.Ours && !line.Confirmed && line.id == e.ID })
	if i < 0 {
		d.addLine(Line{From: report.Sender(e.From), Text: e.Text, Report: report.Signal(e.Report), Ours: e.Echo, Confirmed: e.Echo})
		return
	}
	d.state.Chat = slices.Clone(d.state.Chat)
	d.state.Chat[i].Confirmed, d.state.Chat[i].Serial = true, d.nextSerial()
}

// ClearFrames empties the list of other satellites' frames.
func (d *Desk) ClearFrames() {
	d.update(func(s *Snapshot) {
		s.Frames = nil
		d.nextSerial()
	})
}

// labelled names the settings in a message as the window's form does.
func labelled(message string) string {
	return settings.Rename(message, func(field settings.Field) string { return field.Label })
}

// sentence makes an error's text one safe line that reads as a sentence.
func sentence(text string) string {
	text = safetext.Line(strings.Join(strings.Fields(labelled(text)), " "))
	// A first word with punctuation in it is a key or a file's name, and keeps its case.
	if word, _, _ := strings.Cut(text, " "); !strings.ContainsAny(word, "./:_") {
		first, size := utf8.DecodeRuneInString(text)
		text = string(unicode.ToUpper(first)) + text[size:]
	}
	return strings.TrimSuffix(text, ".") + "."
}
