package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// messageBar says what is going on. A problem has a line of its own above that.
type messageBar struct {
	root, line, alarm *fyne.Container
	window            *mainWindow
	text, problem     *widget.Label
	// offers are for a newcomer, who has set up no radio.
	offers     *fyne.Container
	demo, scan *widget.Button
	// simulate is for the Beacon page.
	simulate *widget.Button
}

func newMessageBar(w *mainWindow) *messageBar {
	m := &messageBar{window: w, text: paragraph(""), problem: paragraph("")}
	dismiss := widget.NewButtonWithIcon("", theme.CancelIcon(), w.desk.Dismiss)
	dismiss.Importance = widget.LowImportance
	m.demo = widget.NewButtonWithIcon("Send a picture through a simulated QO-100", theme.MediaPlayIcon(),
		func() { w.background(w.desk.Simulation.SendDemo) })
	m.demo.Importance = widget.HighImportance
	m.scan = widget.NewButton("Scan its band", func() { w.background(w.desk.Simulation.StartSDR) })
	m.offers = container.NewHBox(m.demo, m.scan, widget.NewButton("Set up a radio", func() { w.showPage(pageGuide) }))
	m.simulate = widget.NewButtonWithIcon("Simulate the beacon", theme.MediaPlayIcon(),
		func() {
			w.background(w.desk.Simulation.StartSDR)
		})
	m.line = row([]float32{1, 0, 0}, m.text, m.offers, m.simulate)
	m.alarm = container.NewStack(fill(colourAlarm), inset(0, 4, row([]float32{1, 0}, m.problem, container.NewCenter(dismiss))))
	m.root = column([]float32{0, 0}, m.alarm, container.NewStack(fill(colourPanel), inset(0, 4, m.line)))
	return m
}

func (m *messageBar) update(s *desk.Snapshot) {
	// An error that lists many devices must not push the window apart.
	const maxRunes = 320
	w, height := m.window, m.root.MinSize().Height
	noRadio := s.Settings.Receive.Name == "" && s.Settings.Transmit.Name == ""
	firstStart := noRadio && s.Source == desk.None
	text := s.Diagnosis()
	switch {
	case firstStart:
		text = "Welcome. No radio is needed to try it."
	case w.page == pageBeacon && !s.Station.Stuck:
		text = s.BeaconState()
	}
	// Having tried one offer, a newcomer still needs the others.
	trying := noRadio && s.Source == desk.Simulator && w.page == pageOperate
	setVisible(m.offers, m.demo, firstStart)
	setVisible(m.offers, m.scan, firstStart || !s.SimulatedDish)
	setVisible(m.line, m.offers, trying || firstStart && w.page != pageGuide && w.page != pageBeacon)
	noBeacon := s.Source == desk.None || s.Source == desk.Simulator && !s.SimulatedDish
	setVisible(m.line, m.simulate, w.page == pageBeacon && noBeacon)
	setVisible(m.root, m.alarm, s.Problem != "")
	setLabel(m.text, text)
	setLabel(m.problem, shorten(s.Problem, maxRunes))
	if m.root.MinSize().Height != height {
		w.root.Refresh()
	}
}

func shorten(text string, maxRunes int) string {
	if runes := []rune(text); len(runes) > maxRunes {
		return string(runes[:maxRunes-1]) + "…"
	}
	return text
}
