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
	offers                  *fyne.Container
	demo, scan, voice, pass *widget.Button
	// simulate is for the Multimedia page.
	simulate *widget.Button
	// height is what the bar was last given. Wrapped text may need another, a frame after its width has changed.
	height float32
}

func newMessageBar(w *mainWindow) *messageBar {
	m := &messageBar{window: w, text: paragraph(""), problem: paragraph("")}
	dismiss := widget.NewButtonWithIcon("", theme.CancelIcon(), w.desk.Dismiss)
	dismiss.Importance = widget.LowImportance
	m.demo = widget.NewButtonWithIcon("Send a picture via a simulated QO-100", theme.MediaPlayIcon(),
		func() { w.background(w.desk.Simulation.SendDemo) })
	m.demo.Importance = widget.HighImportance
	m.scan = widget.NewButton("Scan its band", func() { w.background(w.desk.Simulation.StartSDR) })
	m.voice = widget.NewButton("Try voice", w.tryVoice)
	m.pass = widget.NewButton("Try a pass", w.tryPass)
	m.offers = container.NewHBox(m.demo, m.scan, m.voice, m.pass,
		widget.NewButton("Set up a radio", func() { w.showPage(pageGuide) }))
	m.simulate = widget.NewButtonWithIcon("Simulate it", theme.MediaPlayIcon(),
		func() {
			w.background(w.desk.Simulation.StartSDR)
		})
	m.line = row([]float32{1, 0, 0}, m.text, m.offers, m.simulate)
	m.alarm = container.NewStack(backdrop(colourAlarm),
		inset(0, 4, row([]float32{1, 0}, m.problem, container.NewCenter(dismiss))))
	m.root = column([]float32{0, 0}, m.alarm, container.NewStack(backdrop(colourPanel), inset(0, 4, m.line)))
	return m
}

func (m *messageBar) update(s *desk.Snapshot) {
	// An error that lists many devices must not push the window apart.
	const maxRunes = 320
	w := m.window
	firstStart := !s.HasRadio() && s.Source == desk.None
	text := s.Diagnosis()
	hasOwnOffer := w.page == pageGuide || w.page == pageBeacon || w.page == pagePasses
	switch {
	case firstStart && w.narrow && !hasOwnOffer: // The offers leave room for no more.
		text = "No radio is needed."
	case firstStart:
		text = "Welcome. No radio is needed to try it."
	case w.page == pageBeacon && !s.Station.Stuck && s.Station.Keyed == "":
		text = s.BeaconState()
	}
	m.showOffers(s, firstStart, hasOwnOffer)
	setVisible(m.root, m.alarm, s.Problem != "")
	setLabel(m.text, text)
	setLabel(m.problem, shorten(s.Problem, maxRunes))
	if height := m.root.MinSize().Height; height != m.height {
		m.height = height
		w.root.Refresh()
	}
}

func (m *messageBar) showOffers(s *desk.Snapshot, firstStart, hasOwnOffer bool) {
	w := m.window
	// Having tried one offer, a newcomer still needs the others.
	trying := !s.HasRadio() && s.Source == desk.Simulator && !s.Watching && w.page == pageOperate
	setVisible(m.offers, m.demo, firstStart)
	setVisible(m.offers, m.scan, firstStart || !s.SimulatedDish)
	setVisible(m.offers, m.voice, !s.OffersTalk())
	setVisible(m.line, m.offers, trying || firstStart && !hasOwnOffer)
	noBeacon := s.Source == desk.None || s.Source == desk.Simulator && !s.SimulatedDish
	setVisible(m.line, m.simulate, w.page == pageBeacon && noBeacon)
}

func shorten(text string, maxRunes int) string {
	if runes := []rune(text); len(runes) > maxRunes {
		return string(runes[:maxRunes-1]) + "…"
	}
	return text
}
