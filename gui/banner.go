package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// banner shows a problem in red. It lies over the row under the header, so that nothing moves when it comes or goes.
type banner struct {
	root, alarm *fyne.Container
	window      *mainWindow
	problem     *widget.Label
	dismiss     *widget.Button
}

func newBanner(w *mainWindow) *banner {
	b := &banner{window: w, problem: paragraph("")}
	b.dismiss = widget.NewButtonWithIcon("", theme.CancelIcon(), w.desk.Dismiss)
	b.dismiss.Importance = widget.LowImportance
	shield := newTappable(backdrop(colourAlarm), func() {}) // A click must not reach a button that it covers.
	b.alarm = container.NewStack(shield, container.NewWithoutLayout(b.problem, b.dismiss))
	b.alarm.Hide()
	b.root = container.New(byHand{place: b.layOut}, b.alarm)
	return b
}

func (b *banner) update(s *desk.Snapshot) {
	// An error that lists many devices must not cover the window.
	const maxRunes = 320
	if text := shorten(s.Problem, maxRunes); text != b.problem.Text {
		b.problem.SetText(text)
		b.alarm.Hidden = text == ""
		b.root.Refresh()
	}
}

// layOut covers as few of the readings as the text allows. A text that is too long for their row hangs below it.
func (b *banner) layOut(size fyne.Size) {
	w := b.window
	if b.alarm.Hidden {
		return
	}
	lefts, height := []float32{0}, w.messages.root.MinSize().Height
	if tiles := w.readings.root; tiles.Visible() {
		const firstCovered = 4 // The state, the mode, the C/N0 and the margin are the last to go.
		height = tiles.Size().Height
		if !w.narrow {
			lefts = []float32{tiles.Objects[firstCovered].Position().X, 0}
		}
	}
	button := b.dismiss.MinSize()
	var left, needed float32
	for _, left = range lefts {
		if needed = fitText(b.problem, fyne.NewSize(size.Width-left-button.Width-gap, height)); needed <= height {
			break
		}
	}
	place(b.alarm, left, w.header.root.Size().Height+gap, size.Width-left, max(height, needed))
	place(b.dismiss, size.Width-left-button.Width-gap/2, (height-button.Height)/2, button.Width, button.Height)
}

// fitText centres a wrapped label in some room, in small type if it must. It returns the height that the text needs.
func fitText(label *widget.Label, room fyne.Size) (needed float32) {
	padding := theme.InnerPadding()
	for _, name := range []fyne.ThemeSizeName{theme.SizeNameText, theme.SizeNameCaptionText} {
		if label.SizeName != name {
			label.SizeName = name
			label.Refresh()
		}
		label.Resize(room)
		if needed = label.MinSize().Height - 2*padding; needed <= room.Height {
			break
		}
	}
	place(label, 0, max(room.Height-needed, 0)/2-padding, room.Width, needed+2*padding)
	return needed
}
