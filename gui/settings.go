package gui

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/radio/endpoint"
)

// plutoOverUSB is offered in the menus. Nothing connects to it unless it is chosen.
const plutoOverUSB = "pluto://192.168.2.1"

// formField is a row of the form: a key of the settings, and what an empty field means.
type formField struct{ key, label, empty string }

var formSections = []struct {
	title  string
	fields []formField
}{
	{"Station", []formField{
		{"call", "Call sign", "needed on a radio"},
		{"frequency", "Downlink", "such as 10489.62 MHz"},
		{"auto_margin_db", "Auto mode's margin, dB", ""},
		{"kiss", "KISS port", "off; usually 8001"},
		{"files.save_dir", "Save folder", ""},
		{"files.disk_cap_mb", "Its limit, MB", ""},
		{"files.redundancy_percent", "Parity in files, %", ""},
	}},
	{"Input", []formField{
		{"receive.source", "Device", "none"},
		{"receive.rate", "Sample rate", "automatic"},
		{"receive.channels", "Channels", "auto"},
		{"receive.centre", "Signal centre", "automatic"},
		{"receive.format", "UDP sample type", "s16"},
		{"receive.gain_db", "SDR gain, dB", "automatic"},
		{"receive.antenna", "SDR antenna", "the first"},
		{"receive.lnb_offset", "LNB oscillator", "none; usually 9750 MHz"},
		{"receive.doppler", "Gpredict port", "off; usually 4532"},
		{"receive.ppm", "rtl_tcp error, ppm", ""},
		{"receive.bias_tee", "rtl_tcp bias tee", ""},
		{"receive.beacon_lock", "Beacon lock", ""},
	}},
	{"Output", []formField{
		{"transmit.sink", "Device", "none"},
		{"transmit.rate", "Sample rate", "automatic"},
		{"transmit.channels", "Channels", "auto"},
		{"transmit.centre", "Signal centre", "1500 Hz in audio"},
		{"transmit.gain_db", "SDR gain, dB", "low"},
		{"transmit.antenna", "SDR antenna", "the first"},
		{"transmit.upconverter_offset", "Upconverter adds", "nothing"},
		{"transmit.uplink_error", "Uplink error", "set by Find uplink"},
		{"transmit.hold_uplink", "Hold it by the echo", ""},
		{"transmit.ptt", "PTT", "none"},
		{"transmit.lead_ms", "PTT lead, ms", ""},
		{"transmit.tail_ms", "PTT tail, ms", ""},
		{"transmit.limit_s", "Time limit, s", ""},
	}},
}

// settingsForm edits the settings file. A device is a name in a text field, with a
// menu beside it, so one that is missing keeps its setting.
type settingsForm struct {
	root    *fyne.Container
	window  *mainWindow
	entries map[string]*entry
	checks  map[string]*widget.Check
	choices map[string][]string // for the menus, by key
	loaded  map[string]string   // what each field showed before any edit
	apply   *widget.Button
	status  *widget.Label

	cards, sdrs []endpoint.Device
	listed      bool
}

func (w *mainWindow) newSettingsForm() *settingsForm {
	f := &settingsForm{window: w, entries: map[string]*entry{}, checks: map[string]*widget.Check{}, loaded: map[string]string{}, status: oneLine()}
	channels := []string{"auto", "left", "right", "iq"}
	f.choices = map[string][]string{
		"receive.source": nil, "transmit.sink": nil, "receive.channels": channels, "transmit.channels": channels,
		"transmit.ptt": {"none", "rigctld://localhost:4532", "rigctld://localhost:4532/data", plutoOverUSB + "/gpo0", "rts:/dev/ttyUSB0", "dtr:/dev/ttyUSB0"},
	}
	f.listChoices()
	sections := container.NewGridWithColumns(len(formSections))
	for _, section := range formSections {
		rows := container.New(layout.NewFormLayout())
		for _, field := range section.fields {
			rows.Objects = append(rows.Objects, widget.NewLabel(field.label), f.control(field))
		}
		sections.Add(card(section.title, container.NewVScroll(rows)))
	}
	f.apply = widget.NewButtonWithIcon("Save and start the radio", theme.ConfirmIcon(), f.save)
	f.apply.Importance, f.status.Importance = widget.HighImportance, widget.LowImportance
	f.status.SetText("The command line uses the same file: " + w.desk.SettingsPath())
	f.root = column([]float32{1, 0}, sections, row([]float32{0, 0, 1, 0},
		widget.NewButtonWithIcon("Refresh sound cards", theme.ViewRefreshIcon(), func() { f.refresh(endpoint.SoundDevices, &f.cards) }),
		widget.NewButtonWithIcon("Search for SDRs", theme.SearchIcon(), func() { f.refresh(endpoint.SDRDevices, &f.sdrs) }), f.status, f.apply))
	return f
}

func (f *settingsForm) control(field formField) fyne.CanvasObject {
	w := f.window
	if setting, err := new(w.desk.Snapshot().Settings).Field(field.key); err == nil && setting.IsBool() {
		f.checks[field.key] = widget.NewCheck("", nil)
		return f.checks[field.key]
	}
	e := w.newEntry(field.empty)
	f.entries[field.key] = e
	if field.key == "files.save_dir" {
		return row([]float32{1, 0}, e, widget.NewButtonWithIcon("", theme.FolderOpenIcon(), func() { w.chooseFolder("Save received files in", e.SetText) }))
	}
	if _, ok := f.choices[field.key]; !ok {
		return e
	}
	return row([]float32{1, 0}, e, widget.NewButtonWithIcon("", theme.MenuDropDownIcon(), func() {
		menu := fyne.NewMenu("")
		for _, choice := range f.choices[field.key] {
			menu.Items = append(menu.Items, fyne.NewMenuItem(choice, func() { e.SetText(choice) }))
		}
		widget.ShowPopUpMenuAtRelativePosition(menu, w.window.Canvas(), fyne.NewPos(0, e.Size().Height), e)
	}))
}

func (f *settingsForm) listChoices() {
	sources, sinks := []string{string(endpoint.Audio)}, []string{string(endpoint.Audio)}
	for _, device := range slices.Concat(f.cards, f.sdrs) {
		if device.Source {
			sources = append(sources, device.Name)
		}
		if device.Sink {
			sinks = append(sinks, device.Name)
		}
	}
	f.choices["receive.source"], f.choices["transmit.sink"] = append(sources, plutoOverUSB, "rtltcp://localhost:1234", "udp://localhost:7355"), append(sinks, plutoOverUSB)
}

func (f *settingsForm) refresh(list func() ([]endpoint.Device, error), devices *[]endpoint.Device) {
	f.window.background(func() error {
		found, err := list()
		f.window.later(func() {
			*devices = found
			f.listChoices()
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
	for _, section := range formSections {
		for _, field := range section.fields {
			if f.text(field.key) == f.loaded[field.key] {
				continue
			}
			edits[field.key] = f.text(field.key)
			if err := s.Set(field.key, f.text(field.key)); err != nil {
				w.desk.Report(errors.New(section.title + ", " + field.label + strings.TrimPrefix(err.Error(), field.key)))
				w.window.Canvas().Focus(f.entries[field.key])
				return
			}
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
