package desk

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

// handle takes an event from the station. It does no more than copy.
func (d *Desk) handle(e event.Event) {
	if d.OnEvent != nil {
		d.OnEvent(e)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.noteEvent(e)
	d.fileEvent(e)
	d.playbackEvent(e)
	switch e := e.(type) {
	case event.Frame:
		d.counter.Add(e.Reception)
		d.state.Pattern = d.counter.Result()
	case event.Uplink:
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
		if e.Problem {
			d.state.Problem = safetext.Line(labelled(e.Text))
		}
	}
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
