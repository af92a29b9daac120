package gui

import (
	"errors"
	"fmt"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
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

// sent takes the result of an attempt to transmit. If the channel is in use, or meant for other signals, it lets
// the operator choose.
// It calls then, unless that is nil, once the station has taken what was to be sent.
func (w *mainWindow) sent(err error, then func()) {
	held, inUse := errors.AsType[*desk.InUseError](err)
	if !inUse {
		w.desk.Report(err)
		if err == nil && then != nil {
			then()
		}
		return
	}
	choice := func(label string, importance widget.Importance, send func(*desk.InUseError) error) fyne.CanvasObject {
		return &widget.Button{Text: label, Importance: importance, OnTapped: func() {
			w.closeSheet()
			w.sent(send(held), then)
		}}
	}
	text, anyway := held.Error()+" Nothing has been sent.", "Send here anyway"
	var choices []fyne.CanvasObject
	switch {
	case held.Talk:
		text, anyway = text+" If you go ahead, Talk is latched until you press Unlatch or Esc.", "Talk here anyway"
	case held.Peer != "":
		text += " " + held.Peer + " can be called only on this channel."
	case held.FreeHz != 0:
		label := fmt.Sprintf("Move to %.4f MHz and send", held.FreeHz/1e6)
		choices = append(choices, choice(label, widget.HighImportance, w.desk.Sending.OnFree))
	default:
		text += " No free channel of the digital segment is in view."
	}
	choices = append(choices, choice(anyway, widget.WarningImportance, w.desk.Sending.Anyway))
	// At the foot of the sheet, the second half of a double click on Send would make the choice.
	buttons := container.NewHBox(append(choices, widget.NewButton("Cancel", w.closeSheet))...)
	title := "The channel is in use"
	if !held.InUse {
		title = "The band plan has no place for this here"
	}
	w.showSheet(title, container.NewVBox(paragraph(text), buttons))
}
