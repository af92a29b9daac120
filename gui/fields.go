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

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
)

// cardKeys are the settings that can name only a sound card.
var cardKeys = []string{"receive.monitor", "audio.in", "audio.out"}

// deviceKeys are all the settings that can name one.
var deviceKeys = append([]string{"receive.source", "transmit.sink"}, cardKeys...)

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
	loaded  map[string]string // what each held before any edit
	// plutoOnly lets the source be a bare address.
	plutoOnly bool
	// followed is the sink as it was last loaded or made to follow the source.
	followed string
	loading  bool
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
	if field.Key == "receive.source" {
		e.OnChanged = func(string) { f.followPluto() }
	}
	switch {
	case field.Unit() != "":
		e.onLeave = func() { f.showBack(field.Key) }
		e.OnSubmitted = func(string) { e.onLeave() }
		return e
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
		for _, choice := range f.choices(field) {
			label := w.form.cardLabels.label(choice)
			menu.Items = append(menu.Items, fyne.NewMenuItem(label, func() { e.SetText(label) }))
		}
		widget.ShowPopUpMenuAtRelativePosition(menu, w.window.Canvas(), fyne.NewPos(0, e.Size().Height), e)
	}))
}

// labelOf names a row, with the unit in which a bare number is read.
func labelOf(field settings.Field) string {
	if field.Unit() == "" {
		return field.Label
	}
	return field.Label + ", " + field.Unit()
}

// choices offers the pins of the Pluto that is named, and not those of one at the usual address.
func (f *fields) choices(field settings.Field) []string {
	choices := append(f.window.form.devices(field.Key), field.Choices...)
	if sink, _ := f.text("transmit.sink"); field.Key == "transmit.ptt" && radio.KindOf(sink) == radio.Pluto {
		for i := range choices {
			choices[i] = settings.MovePTT(choices[i], settings.PlutoOverUSB, sink)
		}
	}
	return choices
}

// showBack rewrites a frequency as it was understood.
func (f *fields) showBack(key string) {
	text, _ := f.text(key)
	if field, err := new(settings.Default()).Field(key); err == nil && field.Set(field.Typed(text)) == nil {
		f.entries[key].SetText(field.String())
	}
}

// onePluto reports whether one Pluto was both the source and the sink before any edit.
func (f *fields) onePluto() bool {
	source := f.loaded["receive.source"]
	return radio.KindOf(source) == radio.Pluto && source == f.loaded["transmit.sink"]
}

// followPluto gives the sink, and a PTT on its pins, the address that is typed for the source. A sink that has
// been edited stays as it is.
func (f *fields) followPluto() {
	sink, _ := f.text("transmit.sink")
	if f.loading || !f.onePluto() || sink != f.followed {
		return
	}
	if f.followed, _ = f.text("receive.source"); radio.KindOf(f.followed) != radio.Pluto {
		f.followed = f.loaded["transmit.sink"]
	}
	f.entries["transmit.sink"].SetText(f.followed)
	if ptt := f.entries["transmit.ptt"]; ptt != nil {
		ptt.SetText(settings.MovePTT(ptt.Text, sink, f.followed))
	}
}

// text returns what a control holds, and whether there is one.
func (f *fields) text(key string) (string, bool) {
	if check, ok := f.checks[key]; ok {
		return strconv.FormatBool(check.Checked), true
	}
	switch e, ok := f.entries[key]; {
	case !ok:
		return "", false
	case f.plutoOnly && key == "receive.source":
		return settings.PlutoName(e.Text), true
	case slices.Contains(deviceKeys, key):
		return f.window.form.cardLabels.name(e.Text), true
	default:
		return e.Text, true
	}
}

// load shows some settings, but keeps edits that have not been saved.
func (f *fields) load(s settings.Settings) {
	f.loading = true
	defer func() { f.loading = false }()
	for _, field := range s.Fields() {
		text, exists := f.text(field.Key)
		if was, ok := f.loaded[field.Key]; !exists || ok && was != text {
			continue
		}
		f.loaded[field.Key] = field.String()
		if field.Key == "transmit.sink" {
			f.followed = field.String()
		}
		if field.IsBool() {
			f.checks[field.Key].SetChecked(field.String() == "true")
		} else {
			f.entries[field.Key].SetText(field.String())
		}
	}
	f.labelCards()
}

// labelCards shows each sound card by its description.
func (f *fields) labelCards() {
	for _, key := range deviceKeys {
		if name, ok := f.text(key); ok && radio.KindOf(name) == radio.Audio {
			f.entries[key].SetText(f.window.form.cardLabels.label(name))
		}
	}
}

// edits returns what has been changed. For a bad value it says why, and reports false.
func (f *fields) edits() (map[string]string, bool) {
	edits, scratch := map[string]string{}, settings.Default()
	scratch.Transmit.Name, _ = f.text("transmit.sink") // A PTT may be on its pins.
	for _, field := range scratch.Fields() {
		text, exists := f.text(field.Key)
		if !exists || text == f.loaded[field.Key] {
			continue
		}
		text = field.Typed(text)
		edits[field.Key] = text
		if err := field.Set(text); err != nil {
			f.window.desk.Report(errors.New(sectionOf(field.Key) + ", " + field.Label + strings.TrimPrefix(err.Error(), field.Key)))
			f.window.window.Canvas().Focus(f.entries[field.Key])
			return nil, false
		}
	}
	return edits, true
}
