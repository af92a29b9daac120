package gui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// repeatButtons ask for the blocks that a picture lacks, and send those that are asked for. Each is there only while
// it has something to send.
type repeatButtons struct {
	root            *fyne.Container
	request, repeat *widget.Button
	// from is the station that request names.
	from string
}

func newRepeatButtons(w *mainWindow) *repeatButtons {
	r := &repeatButtons{repeat: widget.NewButton("", func() { w.sent(w.desk.Sending.RepeatBlocks(), nil) })}
	r.request = widget.NewButton("", func() { w.sent(w.desk.Sending.RequestBlocks(r.from), nil) })
	r.root = container.NewVBox(r.request, r.repeat)
	return r
}

func (r *repeatButtons) update(parent *fyne.Container, s *desk.Snapshot) {
	const callRunes = 12
	blocks := func(count int) string { return fmt.Sprintf("%d block%s", count, report.When(count != 1, "s")) }
	name := func(before, call string) string {
		return report.When(call != "", before+shorten(safetext.Line(call), callRunes))
	}
	due := s.Station.Repeats
	// While the station is busy, a second press would only queue the same again.
	offered := due.MissingBlocks+due.AskedBlocks > 0 && s.Source != desk.Recording && !s.Station.Busy
	if offered {
		r.from = due.From
		setButton(r.request, "Ask"+name(" ", due.From)+" for "+blocks(due.MissingBlocks))
		setButton(r.repeat, "Repeat "+blocks(due.AskedBlocks)+name(" for ", due.AskedBy))
		setVisible(r.root, r.request, due.MissingBlocks > 0)
		setVisible(r.root, r.repeat, due.AskedBlocks > 0)
	}
	setVisible(parent, r.root, offered)
}
