package gui

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/wiring"
)

// The guide's steps.
const (
	guideCall = iota
	guideWiring
	guideDevices
	guideChecks
)

var stepNames = [desk.Steps]string{"Samples arrive", "Beacon found", "PTT works", "Uplink found"}

// guide sets a radio up, one step at a time, and checks that each part works.
type guide struct {
	root, body *fyne.Container
	window     *mainWindow
	step       int
	wiring     *wiring.Wiring
	choice     *widget.RadioGroup
	// target is the profile to update, or nil for a new one, whose name is typed.
	target     *settings.Profile
	keepAs     *widget.Select
	name       *entry
	fields     *fields
	edits      map[string]string
	back, next *widget.Button
	checks     [desk.Steps]checkRow
}

type checkRow struct {
	root *fyne.Container
	icon *widget.Icon
	text *widget.Label
	try  *widget.Button
}

func newGuide(w *mainWindow) *guide {
	g := &guide{window: w, body: container.NewStack(), wiring: wiring.Pluto}
	g.back = widget.NewButton("Back", func() { g.show(g.step - 1) })
	g.next = widget.NewButton("Next", g.advance)
	g.next.Importance = widget.HighImportance
	for step := range desk.Steps {
		try := widget.NewButton("Try it", func() { w.sent(w.desk.Sending.Try(step), nil) })
		r := checkRow{icon: widget.NewIcon(nil), text: paragraph(""), try: try}
		name := widget.NewLabelWithStyle(stepNames[step], fyne.TextAlignLeading, fyne.TextStyle{Bold: true})
		r.root = row([]float32{0, 0, 1, 0}, r.icon, atLeast(125, name), r.text, container.NewCenter(r.try))
		g.checks[step] = r
	}
	g.root = card("Set up a radio", column([]float32{1, 0}, g.body, container.NewHBox(g.back, g.next)))
	return g
}

// begin starts from the present settings.
func (g *guide) begin() {
	s := g.window.desk.Snapshot()
	if now := s.Wiring(); now != wiring.Other {
		g.wiring = now
	}
	g.edits = map[string]string{}
	g.show(guideCall)
}

func (g *guide) show(step int) {
	g.step, g.fields, g.name = step, newFields(g.window), nil
	var content []fyne.CanvasObject
	switch step {
	case guideCall:
		content = []fyne.CanvasObject{paragraph("Your call sign goes out in every transmission. To listen only, leave it empty."), g.form(g.ask(g.window.desk.Snapshot().Settings, "call"))}
	case guideWiring:
		content = g.wirings()
	case guideDevices:
		content = g.devices()
	case guideChecks:
		for _, r := range g.checks {
			content = append(content, r.root)
		}
	}
	setEnabled(g.back, step > guideCall)
	g.next.SetText([]string{"Next", "Next", "Save and check", "Done"}[step])
	if step == guideDevices && g.wiring == wiring.Other {
		g.next.SetText("Save and open Settings")
	}
	g.body.Objects = []fyne.CanvasObject{container.NewVScroll(container.NewVBox(content...))}
	g.root.Refresh() // The button's width goes with its text.
	g.focus()
}

// focus lets the call sign be typed at once, and ended with Enter.
func (g *guide) focus() {
	if call := g.fields.entries["call"]; call != nil && g.window.page == pageGuide {
		call.OnSubmitted = func(string) { g.advance() }
		g.window.window.Canvas().Focus(call)
	}
}

func (g *guide) wirings() []fyne.CanvasObject {
	var names []string
	for _, w := range wiring.All() {
		names = append(names, w.Name)
	}
	help := note("")
	g.keepAs = widget.NewSelect(nil, nil)
	keeping := g.form([]fyne.CanvasObject{widget.NewLabel("Profile"), g.keepAs})
	g.choice = widget.NewRadioGroup(names, func(name string) {
		g.wiring = wiring.Named(name, g.window.desk.Snapshot().Settings)
		help.SetText(g.wiring.Help)
		g.offerProfiles()
		if keeping.Show(); len(g.keepAs.Options) == 1 {
			keeping.Hide()
		}
		g.body.Refresh()
	})
	g.choice.Required = true
	g.choice.SetSelected(g.wiring.Name)
	return []fyne.CanvasObject{paragraph("How is your station wired?"), g.choice, keeping, help}
}

// offerProfiles lets only a profile of the same wiring be updated, so no other radio's is lost.
func (g *guide) offerProfiles() {
	s := g.window.desk.Snapshot()
	var alike settings.Profiles
	var options []string
	chosen := 0
	for _, p := range s.Profiles {
		if radio, err := s.Settings.With(p); err == nil && !p.Blank() && s.WiringOf(radio) == g.wiring {
			if p.ID == s.Settings.Profile {
				chosen = len(alike)
			}
			alike, options = append(alike, p), append(options, "Update “"+p.Name+"”")
		}
	}
	options = append(options, "Make a new profile, for another radio")
	g.keepAs.Options = options
	g.keepAs.OnChanged = func(string) {
		g.target = nil
		if at := g.keepAs.SelectedIndex(); at < len(alike) {
			g.target = &alike[at]
		}
	}
	g.keepAs.SetSelectedIndex(chosen)
}

// devices asks for the wiring's settings. They start from the profile to update, or else from the presets.
func (g *guide) devices() []fyne.CanvasObject {
	w, s := g.window, g.window.desk.Snapshot()
	maps.DeleteFunc(g.edits, func(key, _ string) bool { return settings.InProfile(key) })
	var start settings.Profile
	var name fyne.CanvasObject
	if g.target != nil {
		start, name = *g.target, widget.NewLabel(g.target.Name)
	} else {
		start.Values = g.wiring.Start(s.Settings)
		maps.Copy(g.edits, start.Values)
		g.name = w.newEntry("a name for this radio")
		g.name.SetText(otherProfiles(&s).FreeName(g.wiring.Profile))
		name = g.name
	}
	radio, err := s.Settings.With(start)
	w.desk.Report(err)
	if g.target != nil && g.target.ID == s.Settings.Profile {
		radio = s.Settings // It has what was adjusted since the file was read.
	}
	g.fields.plutoOnly = g.wiring == wiring.Pluto && radio.Receive.Name == radio.Transmit.Name
	rows := slices.Concat([]fyne.CanvasObject{widget.NewLabel("Profile"), name}, g.ask(radio, g.wiring.Asked...))
	w.form.listOnce()
	return []fyne.CanvasObject{paragraph(g.wiring.Help), g.form(rows)}
}

// otherProfiles are those that a new one would stand beside.
func otherProfiles(s *desk.Snapshot) settings.Profiles {
	return slices.DeleteFunc(slices.Clone(s.Profiles), func(p settings.Profile) bool {
		return p.ID == s.Settings.Profile && p.Blank()
	})
}

// guideLabels stand for those that lean on the title of a card under Settings.
var guideLabels = map[string]string{
	"receive.source": "Receive from", "transmit.sink": "Transmit through", "transmit.gain_db": "Transmit gain, dB",
}

// ask returns the rows of a form for some settings, with the edits so far.
func (g *guide) ask(s settings.Settings, keys ...string) (rows []fyne.CanvasObject) {
	g.window.desk.Report(s.SetAll(g.edits))
	for _, key := range keys {
		field, err := s.Field(key)
		g.window.desk.Report(err)
		label, control := cmp.Or(guideLabels[key], labelOf(field)), g.fields.control(field)
		switch {
		case g.fields.plutoOnly && key == "transmit.sink":
			continue // It follows the source.
		case g.fields.plutoOnly && key == "receive.source":
			label, control = "Pluto's address", g.fields.entries[key]
		}
		rows = append(rows, widget.NewLabel(label), control)
	}
	g.fields.load(s)
	return rows
}

func (g *guide) form(rows []fyne.CanvasObject) fyne.CanvasObject {
	return row([]float32{0, 1}, atLeast(560, container.New(layout.NewFormLayout(), rows...)), layout.NewSpacer())
}

func (g *guide) advance() {
	w := g.window
	edits, ok := g.fields.edits()
	if !ok {
		return
	}
	maps.Copy(g.edits, edits)
	switch {
	case g.step == guideChecks:
		w.showPage(pageOperate)
	case g.step == guideDevices && g.wiring == wiring.Other:
		g.save(func() { w.showPage(pageSettings) }, func() error { return nil })
	case g.step == guideDevices:
		g.save(func() { g.show(guideChecks) }, w.desk.Devices.UseRadio)
	default:
		g.show(g.step + 1)
	}
}

// save writes the profile and starts what follows. The next step shows even if that fails.
func (g *guide) save(next func(), start func() error) {
	w, edits, wired, target := g.window, maps.Clone(g.edits), g.wiring.Name, g.target
	write := func() error { return w.desk.Profiles.Update(target.ID, edits) }
	if target == nil {
		name := strings.TrimSpace(g.name.Text)
		if err := otherProfiles(new(w.desk.Snapshot())).CheckName(name); err != nil {
			w.desk.Report(err)
			w.window.Canvas().Focus(g.name)
			return
		}
		write = func() error { return w.desk.Profiles.Add(name, edits) }
	}
	w.background(func() error {
		if err := write(); err != nil {
			return err
		}
		w.desk.Profiles.SetWiring(wired)
		saved := new(w.desk.Snapshot()).Profile()
		defer w.later(func() {
			g.target = &saved // Back leads to the same profile.
			next()
		})
		return start()
	})
}

func (g *guide) update(s *desk.Snapshot) {
	if g.step != guideChecks || !g.root.Visible() {
		return
	}
	for step, r := range g.checks {
		check := s.Check(desk.Step(step))
		setLabel(r.text, check.Text)
		if icon := outcomeIcons()[check.Outcome]; r.icon.Resource == nil || r.icon.Resource.Name() != icon.Name() {
			r.icon.SetResource(icon)
		}
		setVisible(r.root, r.root.Objects[3], desk.Step(step) >= desk.PTTWorks && s.Source == desk.Radio && check.Outcome != desk.NotNeeded)
		setEnabled(r.try, !s.Station.Busy)
	}
}

func outcomeIcons() []fyne.Resource {
	return []fyne.Resource{
		desk.Untried: theme.RadioButtonIcon(), desk.Waiting: theme.MoreHorizontalIcon(), desk.NotNeeded: theme.ContentRemoveIcon(),
		desk.Passed: theme.NewSuccessThemedResource(theme.ConfirmIcon()), desk.Failed: theme.NewErrorThemedResource(theme.CancelIcon()),
	}
}
