package gui

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/settings"
)

// operated are the settings that have controls on the other pages, and so no row in the form.
var operated = []string{"mode", "receive.mode", "transmit.level_db"}

// sectionOf returns the title of the card that a setting is on.
func sectionOf(key string) string {
	prefix, _, _ := strings.Cut(key, ".")
	return cmp.Or(map[string]string{"receive": "Input", "transmit": "Output"}[prefix], "Station")
}

func formFields() []settings.Field {
	return slices.DeleteFunc(new(settings.Settings).Fields(), func(f settings.Field) bool { return slices.Contains(operated, f.Key) })
}

// settingsForm edits the settings file. A device is a name in a text field, with a
// menu beside it, so one that is missing keeps its setting.
type settingsForm struct {
	root    *fyne.Container
	window  *mainWindow
	entries map[string]*entry
	checks  map[string]*widget.Check
	loaded  map[string]string // what each field showed before any edit
	apply   *widget.Button
	status  *widget.Label

	cards, sdrs []endpoint.Device
	listed      bool
}

func (w *mainWindow) newSettingsForm() *settingsForm {
	f := &settingsForm{window: w, entries: map[string]*entry{}, checks: map[string]*widget.Check{}, loaded: map[string]string{}, status: oneLine()}
	sections, rows := container.NewGridWithRows(1), map[string]*fyne.Container{}
	for _, field := range formFields() {
		title := sectionOf(field.Key)
		if rows[title] == nil {
			rows[title] = container.New(layout.NewFormLayout())
			sections.Add(card(title, container.NewVScroll(rows[title])))
		}
		rows[title].Objects = append(rows[title].Objects, widget.NewLabel(field.Label), f.control(field))
	}
	f.apply = widget.NewButtonWithIcon("Save and start the radio", theme.ConfirmIcon(), f.save)
	f.apply.Importance, f.status.Importance = widget.HighImportance, widget.LowImportance
	f.status.SetText("The command line uses the same file: " + w.desk.SettingsPath())
	f.root = column([]float32{1, 0}, sections, row([]float32{0, 0, 1, 0},
		widget.NewButtonWithIcon("Refresh sound cards", theme.ViewRefreshIcon(), func() { f.refresh(endpoint.SoundDevices, &f.cards) }),
		widget.NewButtonWithIcon("Search for SDRs", theme.SearchIcon(), func() { f.refresh(endpoint.SDRDevices, &f.sdrs) }), f.status, f.apply))
	return f
}

func (f *settingsForm) control(field settings.Field) fyne.CanvasObject {
	w := f.window
	if field.IsBool() {
		f.checks[field.Key] = widget.NewCheck("", nil)
		return f.checks[field.Key]
	}
	e := w.newEntry(field.Unset)
	f.entries[field.Key] = e
	if field.Key == "files.save_dir" {
		return row([]float32{1, 0}, e, widget.NewButtonWithIcon("", theme.FolderOpenIcon(), func() { w.chooseFolder("Save received files in", e.SetText) }))
	}
	if field.Choices == nil {
		return e
	}
	return row([]float32{1, 0}, e, widget.NewButtonWithIcon("", theme.MenuDropDownIcon(), func() {
		menu := fyne.NewMenu("")
		for _, choice := range append(f.devices(field.Key), field.Choices...) {
			menu.Items = append(menu.Items, fyne.NewMenuItem(choice, func() { e.SetText(choice) }))
		}
		widget.ShowPopUpMenuAtRelativePosition(menu, w.window.Canvas(), fyne.NewPos(0, e.Size().Height), e)
	}))
}

// devices lists those that were found, if the setting names a device.
func (f *settingsForm) devices(key string) (names []string) {
	anyCard := endpoint.Device{Name: string(radio.Audio), Source: true, Sink: true}
	for _, device := range slices.Concat([]endpoint.Device{anyCard}, f.cards, f.sdrs) {
		if key == "receive.source" && device.Source || key == "transmit.sink" && device.Sink {
			names = append(names, device.Name)
		}
	}
	return names
}

func (f *settingsForm) refresh(list func() ([]endpoint.Device, error), devices *[]endpoint.Device) {
	f.window.background(func() error {
		found, err := list()
		f.window.later(func() {
			*devices = found
			f.status.SetText("Sound devices: " + strconv.Itoa(len(f.cards)) + ". SDRs: " + strconv.Itoa(len(f.sdrs)) + ". Settings: " + f.window.desk.SettingsPath())
		})
		return err
	})
}

func (f *settingsForm) text(key string) string {
	if check, ok := f.checks[key]; ok {
		return strconv.FormatBool(check.Checked)
	}
	return f.entries[key].Text
}

// load shows the settings, but keeps edits that have not been saved.
func (f *settingsForm) load() {
	s := f.window.desk.Snapshot().Settings
	for _, field := range s.Fields() {
		e, check := f.entries[field.Key], f.checks[field.Key]
		if was, ok := f.loaded[field.Key]; e == nil && check == nil || ok && was != f.text(field.Key) {
			continue
		}
		if f.loaded[field.Key] = field.String(); e != nil {
			e.SetText(field.String())
		} else {
			check.SetChecked(field.String() == "true")
		}
	}
	if !f.listed {
		f.listed = true
		f.refresh(endpoint.SoundDevices, &f.cards)
	}
}

func (f *settingsForm) save() {
	w := f.window
	s, edits := w.desk.Snapshot().Settings, map[string]string{}
	for _, field := range formFields() {
		if f.text(field.Key) == f.loaded[field.Key] {
			continue
		}
		edits[field.Key] = f.text(field.Key)
		if err := s.Set(field.Key, f.text(field.Key)); err != nil {
			w.desk.Report(errors.New(sectionOf(field.Key) + ", " + field.Label + strings.TrimPrefix(err.Error(), field.Key)))
			w.window.Canvas().Focus(f.entries[field.Key])
			return
		}
	}
	w.background(func() error {
		if err := w.desk.Save(edits); err != nil {
			return err
		}
		w.later(func() {
			clear(f.loaded)
			f.load()
		})
		err := w.desk.UseRadio()
		if err == nil {
			w.later(func() { w.showPage(pageOperate) })
		}
		return err
	})
}
