package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// talkKey types nothing, so it works in the middle of a message.
const talkKey = fyne.KeyF2

// grip is the operator's hold on Talk. It follows the state of the key and the mouse, and not their events: Fyne
// gives a release to whatever has the focus or lies under the pointer by then, which would leave the transmitter keyed.
type grip struct {
	// pressed is set from a press on the button until the mouse is let go, and held also while the key is down.
	pressed, held bool
}

// followGrip keys as the operator takes hold, and unkeys as they let go. After Stop, they must take hold afresh.
func (w *mainWindow) followGrip(keyDown, mouseDown bool) {
	g, was := &w.grip, w.grip.held
	g.pressed = g.pressed && mouseDown
	switch g.held = g.pressed || keyDown; {
	case g.held && !was:
		w.sent(w.desk.Sending.Talk(), nil)
	case was && !g.held:
		w.desk.Sending.EndTalk()
	}
}

// holdButton tells of a press, and not of a click.
type holdButton struct {
	widget.Button
	pressed func()
}

func (b *holdButton) MouseDown(e *desktop.MouseEvent) {
	if e.Button == desktop.MouseButtonPrimary {
		b.pressed()
	}
}

func (b *holdButton) MouseUp(*desktop.MouseEvent) {}

// talkRow is shown only while the station listens to a sideband.
type talkRow struct {
	root  *fyne.Container
	hold  *holdButton
	latch *widget.Button
	note  *widget.Label
}

func newTalkRow(w *mainWindow) *talkRow {
	t := &talkRow{hold: &holdButton{pressed: func() { w.grip.pressed = true }}, note: note("")}
	t.hold.ExtendBaseWidget(t.hold)
	t.latch = widget.NewButton("Latch", func() {
		if s := w.desk.Snapshot(); s.Talking() {
			w.desk.Sending.EndTalk()
		} else {
			w.sent(w.desk.Sending.Talk(), nil)
		}
	})
	t.root = container.NewVBox(row([]float32{1, 0}, t.hold, atLeast(80, t.latch)), t.note)
	return t
}

func (t *talkRow) update(parent *fyne.Container, s *desk.Snapshot, held bool) {
	setVisible(parent, t.root, s.OffersTalk())
	text, importance, latch := "Hold to talk ("+string(talkKey)+")", widget.HighImportance, "Latch"
	if s.Talking() {
		text, importance = "Talking", widget.DangerImportance
	}
	if s.Talking() && !held {
		latch = "Unlatch"
	}
	setButton(&t.hold.Button, text)
	setImportance(&t.hold.Button, false, importance)
	setButton(t.latch, latch)
	setLabel(t.note, s.TalkNote())
	setVisible(parent, t.note, t.note.Text != "")
}
