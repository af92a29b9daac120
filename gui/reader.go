package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

const readerTextSize = 12

// reader shows a long plain text. It draws only the lines in view, which a label would not.
type reader struct {
	root    *fyne.Container
	list    *widget.List
	text    string
	columns int
	lines   []string
}

func newReader(w *mainWindow) *reader {
	r := &reader{}
	style := fyne.TextStyle{Monospace: true}
	letter := fyne.MeasureText("0123456789", readerTextSize, style)
	letter.Width /= 10
	r.list = widget.NewList(func() int { return len(r.lines) }, func() fyne.CanvasObject {
		line := &canvas.Text{Color: colourText, TextSize: readerTextSize, TextStyle: style}
		return container.New(byHand{fyne.NewSize(0, readerTextSize), line.Resize}, line)
	}, func(i int, object fyne.CanvasObject) {
		if box, ok := object.(*fyne.Container); ok && i < len(r.lines) {
			if line, ok := box.Objects[0].(*canvas.Text); ok {
				setText(line, r.lines[i], colourText)
			}
		}
	})
	r.list.HideSeparators = true
	r.list.OnSelected = func(int) {
		r.list.UnselectAll()
		w.window.Canvas().Unfocus()
	}
	r.root = container.New(byHand{fyne.NewSize(200, 40), func(size fyne.Size) {
		r.list.Resize(size)
		if columns := int((size.Width - 2*gap) / letter.Width); columns != r.columns {
			r.columns = columns
			r.wrap()
		}
	}}, r.list)
	return r
}

func (r *reader) show(text string) {
	r.text = text
	r.wrap()
	r.list.ScrollToTop()
}

func (r *reader) wrap() {
	r.lines = desk.Wrap(r.text, r.columns)
	r.list.Refresh()
}
