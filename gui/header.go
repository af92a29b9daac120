package gui

import (
	"fmt"
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

var pageNames = []string{"Operate", "Multimedia", "Satellites", "Passes", "Test", "Settings"}

// header has the pages, the sources, the ON AIR lamp with the stop button, and the menu.
type header struct {
	root       *fyne.Container
	window     *mainWindow
	pages      []*widget.Button
	sources    map[desk.Source]*widget.Button
	listenTo   *fyne.Container
	stop, menu *widget.Button
	lamp       *canvas.Rectangle
	lampText   *canvas.Text
	read       int // how many messages had come when the chat was last in view
}

func newHeader(w *mainWindow) *header {
	h := &header{
		root: container.NewHBox(), window: w, listenTo: inset(0, 4, caption("LISTEN TO")),
		lamp: fill(colourPanel), lampText: canvas.NewText("", colourDim), read: w.desk.Snapshot().Received,
	}
	h.pages, h.root.Objects = make([]*widget.Button, len(pageNames)), make([]fyne.CanvasObject, len(pageNames))
	h.sources = map[desk.Source]*widget.Button{
		desk.Radio:     widget.NewButton("Radio", func() { w.background(w.desk.Devices.UseRadio) }),
		desk.Simulator: widget.NewButton("Simulator", func() { w.background(w.desk.Simulation.Start) }),
		desk.Recording: widget.NewButtonWithIcon("", theme.FolderOpenIcon(), func() { w.chooseFile("Open a recording", w.openRecording) }),
	}
	h.stop = widget.NewButtonWithIcon("", theme.MediaStopIcon(), w.desk.Stop)
	h.menu = widget.NewButtonWithIcon("", theme.MenuIcon(), func() { w.showMenu(h.menu) })
	h.menu.Importance = widget.LowImportance
	h.lampText.TextStyle.Bold, h.lampText.Alignment = true, fyne.TextAlignCenter
	h.root.Objects = append(h.root.Objects,
		layout.NewSpacer(), h.listenTo, h.sources[desk.Radio], h.sources[desk.Simulator], h.sources[desk.Recording],
		layout.NewSpacer(), container.NewStack(h.lamp, h.lampText), h.stop, h.menu)
	return h
}

// fit leaves out what a narrow window has no room for.
func (h *header) fit(narrow bool) {
	icons := []fyne.Resource{
		theme.MailSendIcon(), theme.DocumentIcon(), theme.ListIcon(), theme.HistoryIcon(), theme.ConfirmIcon(),
		theme.SettingsIcon(),
	}
	lampWidth, textSize, spacing := float32(180), float32(18), theme.Padding()
	if narrow {
		icons, lampWidth, textSize, spacing = make([]fyne.Resource, len(icons)), 112, 14, 1
	}
	h.root.Layout = layout.NewCustomPaddedHBoxLayout(spacing)
	// The buttons are made anew, since one keeps the room of an icon that it has lost.
	for page := range pageNames {
		h.pages[page] = widget.NewButtonWithIcon(pageNames[page], icons[page], func() { h.window.showPage(page) })
		h.root.Objects[page] = h.pages[page]
	}
	h.sources[desk.Recording].SetText(report.When(!narrow, "Recording…"))
	h.stop.SetText("Stop" + report.When(!narrow, " (Esc)"))
	h.lamp.SetMinSize(fyne.NewSize(lampWidth, 30))
	h.lampText.TextSize = textSize
	h.listenTo.Hidden = narrow
	h.root.Refresh()
}

func (h *header) update(s *desk.Snapshot) {
	w := h.window
	if w.page == pageOperate && w.sheet.close == nil {
		h.read = s.Received
	}
	unread := s.Received - h.read
	for page, button := range h.pages {
		text, idle := pageNames[page], widget.LowImportance
		if page == pageOperate && unread > 0 {
			text, idle = fmt.Sprintf("%s (%d)", text, unread), widget.WarningImportance
		}
		setImportance(button, page == w.page && idle == widget.LowImportance, idle)
		if button.Text != text {
			button.SetText(text)
			h.root.Refresh()
		}
	}
	for source, button := range h.sources {
		setImportance(button, source == s.Source, widget.MediumImportance)
	}
	h.showLamp(s)
}

func (h *header) showLamp(s *desk.Snapshot) {
	text, ink := h.lampLegend(s)
	var glow color.Color = colourPanel
	stop := widget.MediumImportance
	if s.OnAir() {
		glow = colourDanger
	}
	if s.OnAir() || s.Station.Connection != nil {
		stop = widget.DangerImportance
	}
	setFill(h.lamp, glow)
	setText(h.lampText, text, ink)
	setImportance(h.stop, false, stop)
}

func (h *header) lampLegend(s *desk.Snapshot) (text string, ink color.Color) {
	switch onAir, connection := s.OnAir(), s.Station.Connection; {
	case onAir && s.Station.Stuck:
		return "STILL KEYED", color.White
	case onAir && s.Source == desk.Simulator && h.window.narrow:
		return "ON AIR (sim.)", color.White
	case onAir && s.Source == desk.Simulator:
		return "ON AIR (simulated)", color.White
	case onAir:
		return "ON AIR", color.White
	case connection != nil && connection.Up:
		return "CONNECTED", colourWarning
	case connection != nil:
		return "CALLING", colourWarning
	case s.Watching:
		return "WATCHING", colourAccent
	case s.MayAnswer():
		return "AUTO ANSWER", colourWarning
	}
	return "off air", faded(colourDim, 0x90)
}
