package gui

import (
	"errors"
	"time"

	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// pace holds a view to a few updates a second while the band is scanned, for then it would change at every frame.
type pace struct{ last time.Time }

func (p *pace) due(s *desk.Snapshot) bool {
	const interval = 300 * time.Millisecond
	if s.Scanning() && time.Since(p.last) < interval {
		return false
	}
	p.last = time.Now()
	return true
}

// goTo makes ready to answer a station, shows what a beacon sends, or listens to any other signal.
func (w *mainWindow) goTo(sender desk.Sender) {
	switch sender.Role {
	case desk.OtherStation, desk.FT8Channel, desk.Undecoded:
		if sender.Answerable() {
			w.answer(sender.Heard)
		} else {
			w.listenTo(sender)
		}
	case desk.MiddleBeacon:
		w.showPage(pageSatellites)
	case desk.MultimediaBeacon:
		w.showPage(pageBeacon)
	case desk.OwnEcho:
	}
}

// listenTo tunes to a signal that cannot be answered, and asks first if that would harm a picture.
func (w *mainWindow) listenTo(sender desk.Sender) {
	tune := func() { w.background(func() error { return w.desk.Tuning.ListenTo(sender) }) }
	if s := w.desk.Snapshot(); s.Interrupts(sender) {
		text := paragraph("It is building up under Received, and tuning to it would cut it in two.")
		w.tell("A picture is arriving", text, "Let it finish", widget.NewButton("Tune now", func() {
			w.closeSheet()
			tune()
		}))
		return
	}
	if sender.Role == desk.FT8Channel {
		w.tabs.Select(w.decodes.tab)
	}
	tune()
}

// answer takes up a station's mode and frequency, and asks first if that would harm a file.
func (w *mainWindow) answer(station desk.Heard) {
	if w.page == pageOperate {
		w.window.Canvas().Focus(w.chat.input)
	}
	w.background(func() error {
		err := w.desk.Tuning.Answer(station)
		if !errors.Is(err, answer.ErrFileArriving) {
			return err
		}
		w.later(func() {
			w.tell("A file is arriving", paragraph(err.Error()+"."), "Let it finish", widget.NewButton("Tune now", func() {
				w.closeSheet()
				w.background(func() error { return w.desk.Tuning.AnswerNow(station) })
			}))
		})
		return nil
	})
}

// deliver asks for a file, tunes to a station, and shows the file for the operator to confirm.
func (w *mainWindow) deliver(to desk.Heard) {
	w.chooseFile("Deliver a file to "+to.Call, func(path string) { w.offerTo(to, path) })
}

func (w *mainWindow) offerTo(to desk.Heard, path string) {
	w.offer(path)
	w.sender.preview.address(to)
	w.answer(to) // A picture is fitted to the mode.
}
