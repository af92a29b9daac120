package gui

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/settings"
)

// cardKeys are the settings that can name only a sound card.
var cardKeys = []string{"receive.monitor", "audio.in", "audio.out"}

// sectionOf returns the title of the card that a setting is on.
func sectionOf(key string) string {
	prefix, _, _ := strings.Cut(key, ".")
	titles := map[string]string{
		"receive": "Input", "audio.out": "Input", "transmit": "Output", "audio": "Output",
		"position": "Passes", "orbits": "Passes", "watch": "Passes",
	}
	return cmp.Or(titles[key], titles[prefix], "Station")
}

// fields are the controls for some settings, by key. A device is a name in a text
// field, with a menu beside it, so one that is missing keeps its setting.
type fields struct {
	window  *mainWindow
	entries map[string]*entry
	checks  map[string]*widget.Check
	loaded  map[string]string // what each showed before any edit
}

func newFields(w *mainWindow) *fields {
	return &fields{window: w, entries: map[string]*entry{}, checks: map[string]*widget.Check{}, loaded: map[string]string{}}
}

func (f *fields) control(field settings.Field) fyne.CanvasObject {
	w := f.window
	if field.IsBool() {
		f.checks[field.Key] = widget.NewCheck("", nil)
		return f.checks[field.Key]
	}
	e := w.newEntry(field.Unset)
	f.entries[field.Key] = e
	switch {
	case field.Key == "files.save_dir":
		browse := func() { w.chooseFolder("Save received files in", e.SetText) }
		return row([]float32{1, 0}, e, widget.NewButtonWithIcon("", theme.FolderOpenIcon(), browse))
	case field.Key == "orbits.elements":
		browse := func() { w.chooseFile("Choose a file of elements: OMM or TLE", e.SetText) }
		return row([]float32{1, 0}, e, widget.NewButtonWithIcon("", theme.FolderOpenIcon(), browse))
	case field.Choices == nil && !slices.Contains(cardKeys, field.Key):
		return e
	}
	return row([]float32{1, 0}, e, widget.NewButtonWithIcon("", theme.MenuDropDownIcon(), func() {
		menu := fyne.NewMenu("")
		for _, choice := range append(w.form.devices(field.Key), field.Choices...) {
			menu.Items = append(menu.Items, fyne.NewMenuItem(choice, func() { e.SetText(choice) }))
		}
		widget.ShowPopUpMenuAtRelativePosition(menu, w.window.Canvas(), fyne.NewPos(0, e.Size().Height), e)
	}))
}

// text returns what a control shows, and whether there is one.
func (f *fields) text(key string) (string, bool) {
	if check, ok := f.checks[key]; ok {
		return strconv.FormatBool(check.Checked), true
	}
	if e, ok := f.entries[key]; ok {
		return e.Text, true
	}
	return "", false
}

// load shows some settings, but keeps edits that have not been saved.
func (f *fields) load(s settings.Settings) {
	for _, field := range s.Fields() {
		text, exists := f.text(field.Key)
		if was, ok := f.loaded[field.Key]; !exists || ok && was != text {
			continue
		}
		f.loaded[field.Key] = field.String()
		if field.IsBool() {
			f.checks[field.Key].SetChecked(field.String() == "true")
		} else {
			f.entries[field.Key].SetText(field.String())
		}
	}
}

// edits returns what has been changed. For a bad value it says why, and reports false.
func (f *fields) edits() (map[string]string, bool) {
	edits := map[string]string{}
	for _, field := range new(settings.Default()).Fields() {
		text, exists := f.text(field.Key)
		if !exists || text == f.loaded[field.Key] {
			continue
		}
		edits[field.Key] = text
		if err := field.Set(text); err != nil {
			f.window.desk.Report(errors.New(sectionOf(field.Key) + ", " + field.Label + strings.TrimPrefix(err.Error(), field.Key)))
			f.window.window.Canvas().Focus(f.entries[field.Key])
			return nil, false
		}
	}
	return edits, true
}
