package gui

import (
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// chatMenu offers the macros as they stand now.
func (w *mainWindow) chatMenu() *fyne.Menu {
	const nameRunes = 30
	s, menu := w.desk.Snapshot(), fyne.NewMenu("")
	for _, macro := range s.Macros(time.Now()) {
		label := shorten(macro.Name, nameRunes) + report.When(macro.Needs != "", " (needs "+macro.Needs+")")
		menu.Items = append(menu.Items, &fyne.MenuItem{Label: label, Disabled: macro.Text == "", Action: func() {
			w.chat.fill(macro.Text)
			w.window.Canvas().Focus(w.chat.input)
		}})
	}
	overheard := fyne.NewMenuItem("Show the chat of other channels", func() {
		w.desk.Settings.Prefer(func(p *desk.Preferences) { p.HideOverheard = !p.HideOverheard })
	})
	overheard.Checked = !s.Preferences.HideOverheard
	menu.Items = append(menu.Items, fyne.NewMenuItem("Edit the macros…", func() { w.editMacros() }),
		fyne.NewMenuItemSeparator(), overheard,
		fyne.NewMenuItem("Copy the whole chat", func() { w.app.Clipboard().SetContent(s.Transcript()) }))
	return menu
}

// macroEditor is a sheet with a line for each macro. Nothing changes until Save.
type macroEditor struct {
	window *mainWindow
	box    *fyne.Container
	lines  []*macroLine
	add    *widget.Button
}

type macroLine struct {
	root       *fyne.Container
	name, text *entry
	remove     *widget.Button
}

func (w *mainWindow) editMacros() *macroEditor {
	e := &macroEditor{window: w, box: container.NewVBox()}
	scroll := container.NewVScroll(e.box)
	e.add = widget.NewButtonWithIcon("Add", theme.ContentAddIcon(), func() {
		line := e.newLine(desk.Macro{})
		e.show(append(e.lines, line))
		scroll.Refresh()
		scroll.ScrollToBottom()
		w.window.Canvas().Focus(line.name)
	})
	e.fill(w.desk.Snapshot().Preferences.OwnMacros())
	buttons := container.NewHBox(&widget.Button{Text: "Save", Importance: widget.HighImportance, OnTapped: e.save},
		widget.NewButton("Cancel", w.closeSheet), layout.NewSpacer(), e.add,
		widget.NewButton("Reset", func() { e.fill(desk.StockMacros()) }))
	w.showSheet("Macros", column([]float32{0, 1, 0}, note(desk.MacroHelp), scroll, buttons))
	return e
}

func (e *macroEditor) newLine(macro desk.Macro) *macroLine {
	l := &macroLine{name: e.window.newEntry("Name"), text: e.window.newEntry("Message")}
	l.name.Text, l.text.Text = macro.Name, macro.Text
	l.remove = widget.NewButtonWithIcon("", theme.DeleteIcon(), func() {
		e.show(slices.DeleteFunc(e.lines, func(other *macroLine) bool { return other == l }))
	})
	l.root = row([]float32{0, 1, 0}, atLeast(160, l.name), l.text, l.remove)
	return l
}

func (e *macroEditor) fill(macros []desk.Macro) {
	var lines []*macroLine
	for _, macro := range macros {
		lines = append(lines, e.newLine(macro))
	}
	e.show(lines)
}

func (e *macroEditor) show(lines []*macroLine) {
	e.lines, e.box.Objects = lines, nil
	for _, line := range lines {
		e.box.Objects = append(e.box.Objects, line.root)
	}
	e.box.Refresh()
	setEnabled(e.add, len(lines) < desk.MaxMacros)
}

func (e *macroEditor) save() {
	var macros []desk.Macro
	for _, line := range e.lines {
		macros = append(macros, desk.Macro{Name: line.name.Text, Text: line.text.Text})
	}
	err := e.window.desk.Settings.SetMacros(macros)
	if e.window.desk.Report(err); err == nil {
		e.window.closeSheet()
	}
}
