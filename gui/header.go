package gui

import (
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

// header has the pages, the sources, and the ON AIR lamp with the stop button.
type header struct {
	root     *fyne.Container
	pages    []*widget.Button
	sources  map[desk.Source]*widget.Button
	stop     *widget.Button
	lamp     *canvas.Rectangle
	lampText *canvas.Text
}

func (w *mainWindow) newHeader() *header {
	h := &header{root: container.NewHBox(), lamp: fill(colourPanel), lampText: canvas.NewText("", colourDim)}
	icons := []fyne.Resource{theme.MailSendIcon(), theme.ListIcon(), theme.ConfirmIcon(), theme.SettingsIcon()}
	for page, name := range []string{"Operate", "Satellites", "Test", "Settings"} {
		h.pages = append(h.pages, widget.NewButtonWithIcon(name, icons[page], func() { w.showPage(page) }))
		h.root.Add(h.pages[page])
	}
	h.sources = map[desk.Source]*widget.Button{
		desk.Radio:     widget.NewButton("Radio", func() { w.background(w.desk.UseRadio) }),
		desk.Simulator: widget.NewButton("Simulator", func() { w.background(w.desk.Simulate) }),
		desk.Recording: widget.NewButtonWithIcon("Recording…", theme.FolderOpenIcon(), func() { w.chooseFile("Open a recording", w.openRecording) }),
	}
	h.stop = widget.NewButtonWithIcon("Stop (Esc)", theme.MediaStopIcon(), w.desk.Stop)
	h.lampText.TextStyle.Bold, h.lampText.TextSize, h.lampText.Alignment = true, 18, fyne.TextAlignCenter
	h.root.Objects = append(h.root.Objects,
		layout.NewSpacer(), inset(0, 4, caption("LISTEN TO")), h.sources[desk.Radio], h.sources[desk.Simulator], h.sources[desk.Recording],
		layout.NewSpacer(), atLeast(230, 34, container.NewStack(h.lamp, h.lampText)), h.stop)
	return h
}

func (h *header) showPage(page int) {
	for i, button := range h.pages {
		setImportance(button, i == page, widget.LowImportance)
	}
}

func (h *header) update(s *desk.Snapshot) {
	for source, button := range h.sources {
		setImportance(button, source == s.Source, widget.MediumImportance)
	}
	if !s.OnAir() {
		setFill(h.lamp, colourPanel)
		setText(h.lampText, "off air", faded(colourDim, 0x90))
		setImportance(h.stop, false, widget.MediumImportance)
		return
	}
	setFill(h.lamp, colourDanger)
	text := "ON AIR" + report.When(s.Source == desk.Simulator, " (simulated)")
	if s.Station.Stuck {
		text = "STILL KEYED"
	}
	setText(h.lampText, text, color.White)
	setImportance(h.stop, false, widget.DangerImportance)
}

// messageBar says what is going on, or shows an error until it is dismissed.
type messageBar struct {
	root, line *fyne.Container
	parent     func() *fyne.Container
	background *canvas.Rectangle
	text       *widget.Label
	dismiss    *widget.Button
	// offers are for the first start, when there is nothing to listen to.
	offers *fyne.Container
	demo   *widget.Button
}

func (w *mainWindow) newMessageBar() *messageBar {
	m := &messageBar{background: fill(colourPanel), text: paragraph(""), parent: func() *fyne.Container { return w.root }}
	m.dismiss = widget.NewButtonWithIcon("", theme.CancelIcon(), w.desk.Dismiss)
	m.dismiss.Importance = widget.LowImportance
	m.demo = widget.NewButtonWithIcon("Send a picture through a simulated QO-100", theme.MediaPlayIcon(), func() { w.background(w.desk.SendDemo) })
	m.demo.Importance = widget.HighImportance
	m.offers = container.NewHBox(m.demo, widget.NewButton("Set up a radio", func() { w.showPage(pageSettings) }))
	m.line = row([]float32{1, 0, 0}, m.text, m.offers, container.NewCenter(m.dismiss))
	m.root = container.NewStack(m.background, inset(1, 4, m.line))
	return m
}

func (m *messageBar) update(s *desk.Snapshot) {
	// An error that lists many devices must not push the window apart.
	const maxRunes = 400
	firstStart := s.Source == desk.None && s.Settings.Receive.Name == "" && s.Settings.Transmit.Name == ""
	text, background := s.Diagnosis(), colourPanel
	if s.Problem != "" {
		text, background = shorten(s.Problem, maxRunes), colourAlarm
	} else if firstStart {
		text = "Welcome. No radio is needed to try qomodem:"
	}
	setFill(m.background, background)
	setVisible(m.line, m.offers, firstStart)
	setVisible(m.line, m.line.Objects[2], s.Problem != "")
	if height := m.root.MinSize().Height; text != m.text.Text {
		if m.text.SetText(text); m.root.MinSize().Height != height {
			m.parent().Refresh()
		}
	}
}

func shorten(text string, maxRunes int) string {
	if runes := []rune(text); len(runes) > maxRunes {
		return string(runes[:maxRunes-1]) + "…"
	}
	return text
}
