package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

const readerTextSize = 12

// monospace is not measured until it is needed, since Fyne takes 7 MB to load a style.
var monospace = fyne.TextStyle{Monospace: true}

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
	r.list = widget.NewList(func() int { return len(r.lines) }, func() fyne.CanvasObject {
		line := &canvas.Text{Color: colourText, TextSize: readerTextSize, TextStyle: monospace}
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
		if r.text != "" && r.room() != r.columns {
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

// room returns how many letters fit in a line.
func (r *reader) room() int {
	const sample = "0123456789"
	letterWidth := fyne.MeasureText(sample, readerTextSize, monospace).Width / float32(len(sample))
	return int((r.list.Size().Width - 2*gap) / letterWidth)
}

func (r *reader) wrap() {
	r.columns = r.room()
	r.lines = desk.Wrap(r.text, r.columns)
	r.list.Refresh()
}
