package gui

import (
	"errors"
	"fmt"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// doubleClickTime is how long a question takes no choice. Its buttons may appear where the one that raised it was.
const doubleClickTime = 500 * time.Millisecond

// question is whether to transmit on one channel. The waterfall stays in view meanwhile, and can still be tuned.
type question struct {
	askedAt     time.Time
	frequencyHz float64
}

// dropStaleQuestion cancels one about a channel that the operator has left.
func (w *mainWindow) dropStaleQuestion(s *desk.Snapshot) {
	if q := w.sheet.question; q != nil && q.frequencyHz != s.Active.FrequencyHz {
		w.closeSheet()
	}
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
	q := &question{time.Now(), w.desk.Snapshot().Active.FrequencyHz}
	choice := func(label string, importance widget.Importance, send func(*desk.InUseError) error) fyne.CanvasObject {
		return &widget.Button{Text: label, Importance: importance, OnTapped: func() {
			if w.dropStaleQuestion(new(w.desk.Snapshot())); w.sheet.question != q || time.Since(q.askedAt) < doubleClickTime {
				return
			}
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
	buttons := container.NewHBox(append(choices, widget.NewButton("Cancel", w.closeSheet))...)
	title := "The channel is in use"
	if !held.InUse {
		title = "The band plan has no place for this here"
	}
	w.openSheet(title, container.NewVScroll(container.NewVBox(paragraph(text), buttons)), q)
}
