package gui

import (
	"maps"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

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
	g.step, g.fields = step, newFields(g.window)
	var content []fyne.CanvasObject
	switch step {
	case guideCall:
		content = []fyne.CanvasObject{paragraph("Your call sign goes out in every transmission. To listen only, leave it empty."), g.ask("call")}
	case guideWiring:
		content = g.wirings()
	case guideDevices:
		call, ok := g.edits["call"]
		g.edits = g.wiring.Start(g.window.desk.Snapshot().Settings)
		if ok {
			g.edits["call"] = call
		}
		content = []fyne.CanvasObject{paragraph(g.wiring.Help), g.ask(g.wiring.Asked...)}
		g.window.form.listOnce()
	case guideChecks:
		for _, r := range g.checks {
			content = append(content, r.root)
		}
	}
	setEnabled(g.back, step > guideCall)
	g.next.SetText([]string{"Next", "Next", "Save and check", "Done"}[step])
	g.body.Objects = []fyne.CanvasObject{container.NewVScroll(container.NewVBox(content...))}
	g.body.Refresh()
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
	g.choice = widget.NewRadioGroup(names, func(name string) {
		g.wiring = wiring.Named(name, g.window.desk.Snapshot().Settings)
		help.SetText(g.wiring.Help)
	})
	g.choice.Required = true
	g.choice.SetSelected(g.wiring.Name)
	return []fyne.CanvasObject{paragraph("How is your station wired?"), g.choice, help}
}

// ask returns a form for some settings, with the edits so far.
func (g *guide) ask(keys ...string) fyne.CanvasObject {
	s := g.window.desk.Snapshot().Settings
	for key, text := range g.edits {
		g.window.desk.Report(s.Set(key, text))
	}
	rows := container.New(layout.NewFormLayout())
	for _, key := range keys {
		field, err := s.Field(key)
		g.window.desk.Report(err)
		label := field.Label
		if section := sectionOf(key); section != "Station" && (field.Flag == "source" || field.Flag == "sink" || field.Flag == "gain") {
			label = section + ": " + label
		}
		rows.Objects = append(rows.Objects, widget.NewLabel(label), g.fields.control(field))
	}
	g.fields.load(s)
	return row([]float32{0, 1}, atLeast(520, rows), layout.NewSpacer())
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
	case g.step == guideWiring && g.wiring == wiring.Other:
		g.save(func() { w.showPage(pageSettings) }, func() error { return nil })
	case g.step == guideDevices:
		g.save(func() { g.show(guideChecks) }, w.desk.Devices.UseRadio)
	default:
		g.show(g.step + 1)
	}
}

// save writes the edits and starts what follows. The next step shows even if that fails.
func (g *guide) save(next func(), start func() error) {
	w, edits, name := g.window, maps.Clone(g.edits), g.wiring.Name
	w.background(func() error {
		if err := w.desk.Settings.Save(edits); err != nil {
			return err
		}
		w.desk.Settings.Prefer(func(p *desk.Preferences) { p.Wiring = name })
		defer w.later(next)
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
