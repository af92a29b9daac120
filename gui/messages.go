package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// messageBar says what is going on. Its height never changes, or the page would move under the pointer.
type messageBar struct {
	root, line, room *fyne.Container
	window           *mainWindow
	text             *widget.Label
	// whole is the text, of which the bar may hold only the beginning.
	whole string
	// offers are for a newcomer, who has set up no radio.
	offers                  *fyne.Container
	demo, scan, voice, pass *widget.Button
	// simulate is for the Multimedia page.
	simulate *widget.Button
}

func newMessageBar(w *mainWindow) *messageBar {
	m := &messageBar{window: w, text: paragraph("")}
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
	const height = 32 // It holds two lines of small type.
	m.room = container.New(byHand{fyne.NewSize(0, height), m.layOut}, m.text)
	m.line = row([]float32{1, 0, 0}, newTappable(m.room, m.showWhole), m.offers, m.simulate)
	m.root = container.NewStack(backdrop(colourPanel), inset(0, 4, m.line))
	return m
}

func (m *messageBar) update(s *desk.Snapshot) {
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
	if text != m.whole {
		m.whole = text
		m.layOut(m.room.Size())
	}
}

// layOut cuts off what two lines do not hold.
func (m *messageBar) layOut(size fyne.Size) {
	const leastRunes = 20
	setLabel(m.text, m.whole)
	for runes := len([]rune(m.whole)); size.Width > 0 && fitText(m.text, size) > size.Height && runes > leastRunes; {
		runes = runes * 9 / 10
		m.text.SetText(shorten(m.whole, runes))
	}
}

func (m *messageBar) showWhole() {
	if w := m.window; m.text.Text != m.whole && w.sheet.close == nil {
		w.tell("What is going on", paragraph(m.whole), "Close")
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
