package gui

import (
	"fmt"
	"maps"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/wiring"
)

// operated are the settings that have controls on the other pages, and so no row in the form.
var operated = []string{
	"mode", "receive.mode", "receive.satellite", "transmit.level_db",
	"listen.mode", "listen.width", "listen.volume_db", "listen.agc", "listen.step", "listen.echo_db",
}

// commandLineOnly are the settings that the window has no use for.
var commandLineOnly = []string{"web"}

var sectionTitles = []string{"Station", "Input", "Output", "Passes"}

// settingsForm edits the settings file. It shows the rows that the wiring needs.
type settingsForm struct {
	*fields
	root, body *fyne.Container
	controls   map[string]fyne.CanvasObject
	wiring     *widget.Select
	apply      *widget.Button
	status     *widget.Label
	profiles   *profileBar
	profile    settings.ProfileID // whose radio is on show

	cards, sdrs []endpoint.Device
	cardLabels  cardLabels
	listed      bool
}

func newSettingsForm(w *mainWindow) *settingsForm {
	f := &settingsForm{fields: newFields(w), body: container.NewStack(), controls: map[string]fyne.CanvasObject{}, status: oneLine()}
	f.cardLabels = newCardLabels()
	for _, field := range new(settings.Settings).Fields() {
		if !slices.Contains(operated, field.Key) && !slices.Contains(commandLineOnly, field.Key) {
			f.controls[field.Key] = f.control(field)
		}
	}
	f.wiring = widget.NewSelect(nil, func(name string) {
		w.desk.Profiles.SetWiring(name)
		f.show()
	})
	for _, choice := range wiring.All() {
		f.wiring.Options = append(f.wiring.Options, choice.Name)
	}
	f.apply = widget.NewButtonWithIcon("Save and start", theme.ConfirmIcon(), f.save)
	f.apply.Importance, f.status.Importance = widget.HighImportance, widget.LowImportance
	f.profiles = newProfileBar(w)
	var find *widget.Button
	find = widget.NewButtonWithIcon("Find devices", theme.SearchIcon(), func() {
		showMenuOver(find, w.window.Canvas(),
			fyne.NewMenuItem("Sound cards", func() { f.refresh(endpoint.SoundDevices, &f.cards) }),
			fyne.NewMenuItem("SDRs, through SoapySDR", func() { f.refresh(endpoint.SDRDevices, &f.sdrs) }))
	})
	f.root = column([]float32{1, 0}, f.body, row([]float32{0, 0, 1, 0}, f.profiles.root, find, f.status, f.apply))
	return f
}

// update follows a change of profile.
func (f *settingsForm) update(s *desk.Snapshot) {
	f.profiles.update(s)
	if s.Settings.Profile != f.profile && f.window.page == pageSettings {
		f.show()
	}
}

// show lays the rows out, side by side or, in a narrow window, behind tabs. After a change of profile it drops
// the edits that were meant for the last radio.
func (f *settingsForm) show() {
	s := f.window.desk.Snapshot()
	if s.Settings.Profile != f.profile {
		f.profile = s.Settings.Profile
		maps.DeleteFunc(f.loaded, func(key, _ string) bool { return settings.InProfile(key) })
	}
	f.load(s.Settings)
	setChoice(f.wiring, s.Wiring().Name)
	rows := map[string][]fyne.CanvasObject{"Input": {widget.NewLabel("Wiring"), f.wiring}}
	for _, field := range s.Settings.Fields() {
		text, exists := f.text(field.Key)
		if title := sectionOf(field.Key); exists && (s.Wiring().Shows(field) || text != f.loaded[field.Key]) {
			rows[title] = append(rows[title], widget.NewLabel(labelOf(field)), f.controls[field.Key])
		}
	}
	var cards []fyne.CanvasObject
	var tabs []*container.TabItem
	for _, title := range sectionTitles {
		if rows[title] != nil {
			panel := card(title, container.NewVScroll(container.New(layout.NewFormLayout(), rows[title]...)))
			cards, tabs = append(cards, panel), append(tabs, container.NewTabItem(title, panel))
		}
	}
	tabbed := func(tabs ...*container.TabItem) fyne.CanvasObject {
		for _, tab := range tabs {
			showTitle(tab.Content.(*fyne.Container), false)
		}
		return container.NewAppTabs(tabs...)
	}
	if f.window.narrow {
		f.body.Objects = []fyne.CanvasObject{tabbed(tabs...)}
	} else {
		// There is room for three columns. Passes, the last card, shares the station's, since the radio needs the others.
		if last := len(cards) - 1; last == 3 {
			cards = []fyne.CanvasObject{tabbed(tabs[0], tabs[last]), cards[1], cards[2]}
		}
		f.body.Objects = []fyne.CanvasObject{container.NewGridWithRows(1, cards...)}
	}
	f.body.Refresh()
	f.listOnce()
}

func (f *settingsForm) listOnce() {
	if !f.listed {
		f.listed = true
		f.refresh(func() ([]endpoint.Device, error) {
			cards, _ := endpoint.SoundDevices() // Nobody has asked, and an SDR needs none. Find devices tells why.
			return cards, nil
		}, &f.cards)
	}
}

// devices lists those that were found, if the setting names a device.
func (f *settingsForm) devices(key string) (names []string) {
	anyCard := endpoint.Device{Name: string(radio.Audio), Source: true, Sink: true}
	for _, device := range slices.Concat([]endpoint.Device{anyCard}, f.cards, f.sdrs) {
		offered := map[string]bool{
			"receive.source": device.Source, "audio.in": device.Source,
			"transmit.sink": device.Sink, "receive.monitor": device.Sink, "audio.out": device.Sink,
		}
		if offered[key] && (radio.KindOf(device.Name) == radio.Audio || !slices.Contains(cardKeys, key)) {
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
			f.cardLabels.add(f.cards)
			f.window.desk.Devices.NameCards(f.cards)
			f.labelCards()
			f.window.guide.fields.labelCards()
			f.status.SetText(fmt.Sprintf("Sound cards: %d. SDRs: %d.", len(f.cards), len(f.sdrs)))
		})
		return err
	})
}

// forSimulator reports whether there is only the simulator to take the settings. It has the ports and the microphone.
func forSimulator(s *desk.Snapshot) bool { return s.Source == desk.Simulator && !s.HasRadio() }

func (f *settingsForm) save() {
	w := f.window
	edits, ok := f.edits()
	if !ok {
		return
	}
	w.background(func() error {
		if err := w.desk.Settings.Save(edits); err != nil {
			return err
		}
		w.later(func() {
			clear(f.loaded)
			f.show()
		})
		start, page := w.desk.Devices.UseRadio, pageOperate
		if s := w.desk.Snapshot(); forSimulator(&s) {
			start = w.desk.Simulation.Restart
		} else if s.Watching && s.Source == desk.Radio {
			start, page = w.desk.Watch.Begin, pagePasses
		}
		err := start()
		if err == nil {
			w.later(func() { w.showPage(page) })
		}
		return err
	})
}
