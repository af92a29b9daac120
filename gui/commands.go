package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// command is a line of the menu, or only of the list of keys. Its key, if it has one, goes with Ctrl, but for F1.
type command struct {
	label string
	key   fyne.KeyName
	run   func()
}

func (c command) keyName() string {
	if c.key == fyne.KeyF1 {
		return string(c.key)
	}
	return "Ctrl+" + string(c.key)
}

func (w *mainWindow) commands() []command {
	return []command{
		{"Open a recording…", fyne.KeyO, func() { w.chooseFile("Open a recording", w.openRecording) }},
		{"Send a file or picture…", fyne.KeyS, func() { w.chooseFile("Send a file or picture", w.offer) }},
		{"Start or stop recording", fyne.KeyR, w.toggleRecording},
		{"Log a contact…", fyne.KeyN, w.logContact},
		{"Contacts…", fyne.KeyL, w.showContacts},
		{"Export contacts as ADIF…", fyne.KeyE, w.exportADIF},
		{"Settings", fyne.KeyComma, func() { w.showPage(pageSettings) }},
		{"Set up a radio…", "", func() { w.showPage(pageGuide) }},
		{"Manual and keys", fyne.KeyF1, w.showHelp},
		{"Report a fault…", "", func() { w.showReport() }},
		{"About", "", w.showAbout},
		{"Quit", fyne.KeyQ, w.askToQuit},
	}
}

// tryVoice tunes the simulator to a voice station, and shows Talk.
func (w *mainWindow) tryVoice() {
	w.showTransmitter()
	w.background(w.desk.Simulation.StartVoice)
}

func (w *mainWindow) showTransmitter() {
	w.showPage(pageOperate)
	if w.narrow {
		w.tabs.SelectIndex(0)
	}
}

// offer brings the transmitter's panel to the front, with a file in it.
func (w *mainWindow) offer(path string) {
	w.showTransmitter()
	w.sender.offer(path)
}

func (w *mainWindow) showMenu(under fyne.CanvasObject) {
	menu, themes := fyne.NewMenu(""), fyne.NewMenuItem("Theme", nil)
	themes.ChildMenu = fyne.NewMenu("")
	for _, t := range [][2]string{{"As the system", ""}, {"Light", "light"}, {"Dark", "dark"}} {
		item := fyne.NewMenuItem(t[0], func() { w.desk.Settings.Prefer(func(p *desk.Preferences) { p.Theme = t[1] }) })
		item.Checked = w.desk.Snapshot().Preferences.Theme == t[1]
		themes.ChildMenu.Items = append(themes.ChildMenu.Items, item)
	}
	try := fyne.NewMenuItem("Try in the simulator", nil)
	try.ChildMenu = fyne.NewMenu("", fyne.NewMenuItem("Voice", w.tryVoice), fyne.NewMenuItem("A satellite's pass", w.tryPass))
	for _, c := range w.commands() {
		switch c.key {
		case fyne.KeyN, fyne.KeyE, fyne.KeyComma:
			continue // These have buttons too, and a longer menu would cover Stop on a small screen.
		case fyne.KeyF1:
			menu.Items = append(menu.Items, try, themes, fyne.NewMenuItemSeparator())
		}
		menu.Items = append(menu.Items, fyne.NewMenuItem(c.label, c.run))
	}
	widget.ShowPopUpMenuAtRelativePosition(menu, w.window.Canvas(), fyne.NewPos(0, under.Size().Height), under)
}

// pageKeys go with Alt.
var pageKeys = []fyne.KeyName{fyne.Key1, fyne.Key2, fyne.Key3, fyne.Key4, fyne.Key5, fyne.Key6}

func (w *mainWindow) bindKeys() {
	canvas := w.window.Canvas()
	canvas.SetOnTypedKey(func(key *fyne.KeyEvent) { w.typedKey(key) })
	for page, key := range pageKeys {
		canvas.AddShortcut(&desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierAlt}, func(fyne.Shortcut) { w.showPage(page) })
	}
	for _, c := range w.commands() {
		if c.key != "" && c.key != fyne.KeyF1 {
			canvas.AddShortcut(&desktop.CustomShortcut{KeyName: c.key, Modifier: fyne.KeyModifierShortcutDefault}, func(fyne.Shortcut) { c.run() })
		}
	}
}

// typedKey reports whether a key is the window's own.
func (w *mainWindow) typedKey(key *fyne.KeyEvent) bool {
	if key.Name == fyne.KeyEscape {
		defer w.desk.Sending.EndTalk() // Even if it has only closed something.
	}
	tunes := w.sheet.close == nil && (w.page == pageOperate || w.page == pageSatellites)
	switch top := w.window.Canvas().Overlays().Top(); {
	case tunes && w.signal.dial.stepBy(key.Name, fyne.KeyPageUp, fyne.KeyPageDown):
	case key.Name == fyne.KeyF1:
		w.showHelp()
	case key.Name != fyne.KeyEscape:
		return false
	case top != nil:
		top.Hide()
		w.window.Canvas().Overlays().Remove(top)
	case w.sheet.question != nil:
		w.closeSheet()
		w.desk.Stop()
	case w.sheet.close != nil:
		w.closeSheet()
	default:
		w.desk.Stop()
	}
	return true
}

// freeEscape takes the focus from a button, a slider or a list, which would swallow Esc. An open
// list keeps it, and closes on Esc.
func (w *mainWindow) freeEscape(onAir bool) {
	canvas := w.window.Canvas()
	top := canvas.Overlays().Top()
	if _, panel := top.(*widget.PopUp); !panel && (top != nil || !onAir && w.sheet.close == nil) {
		return
	}
	switch canvas.Focused().(type) {
	case nil, *entry, *widget.Entry:
	default:
		canvas.Unfocus()
	}
}
