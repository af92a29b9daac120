package gui

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// tableColumn is a column, with its share of the width.
type tableColumn struct {
	title string
	share float32
}

// table is a list in columns, under their titles. A row may have a second line.
type table struct {
	root    *fyne.Container
	list    *widget.List
	columns []tableColumn
	// leastWidth shows the columns that matter in full.
	leastWidth float32
	// cells returns a text for each column, and perhaps one more for the second line.
	cells func(row int) []string
	// ink, unless nil, returns the colour of a row.
	ink func(row int) color.Color
}

func tableLineHeight() float32 { return theme.CaptionTextSize() + 3 }

func newTable(w *mainWindow,
	columns []tableColumn, leastWidth float32, rows func() int, cells func(int) []string,
) *table {
	t := &table{columns: columns, leastWidth: leastWidth, cells: cells}
	t.list = widget.NewList(rows, func() fyne.CanvasObject { return t.newRow() }, t.fillRow)
	t.list.HideSeparators = true
	// A list that kept the keyboard would swallow Esc.
	t.list.OnSelected = func(int) {
		t.list.UnselectAll()
		w.window.Canvas().Unfocus()
	}
	titles := t.newRow()
	for i, column := range columns {
		if text, ok := titles.Objects[i].(*canvas.Text); ok {
			setText(text, column.title, colourDim)
		}
	}
	// The rows are cut to their width, so they are written again at each size.
	body := container.New(byHand{least: titles.MinSize(), place: func(size fyne.Size) {
		t.list.Resize(size)
		t.list.Refresh()
	}}, t.list)
	t.root = container.NewBorder(titles, nil, nil, nil, body)
	return t
}

func (t *table) newRow() *fyne.Container {
	cells := make([]fyne.CanvasObject, len(t.columns)+1)
	for i := range cells {
		cells[i] = caption("")
	}
	height := tableLineHeight()
	return container.New(byHand{least: fyne.NewSize(t.leastWidth, height), place: func(size fyne.Size) {
		x, width := float32(gap), size.Width-2*gap
		place(cells[len(t.columns)], x, height, width, height)
		for i, column := range t.columns {
			place(cells[i], x, 0, column.share*width, height)
			x += column.share * width
		}
	}}, cells...)
}

func (t *table) fillRow(row int, object fyne.CanvasObject) {
	cells, ok := object.(*fyne.Container)
	if !ok || row >= t.list.Length() {
		return
	}
	values, width := append(t.cells(row), ""), max(t.list.Size().Width, t.leastWidth)-2*gap
	ink := color.Color(colourText)
	if t.ink != nil {
		ink = t.ink(row)
	}
	for i, cell := range cells.Objects {
		if text, ok := cell.(*canvas.Text); ok && i < len(t.columns) {
			setText(text, shortened(values[i], t.columns[i].share*width-2), ink)
		} else if ok {
			setText(text, shortened(values[i], width), colourDim)
		}
	}
}

// shortened cuts a caption to a width.
func shortened(text string, width float32) string {
	// No letter is narrower than this, and measuring is slow.
	const leastRuneWidth = 3
	text = shorten(text, int(width/leastRuneWidth)+2)
	for runes := []rune(text); len(runes) > 1; text = string(runes) + "…" {
		if fyne.MeasureText(text, theme.CaptionTextSize(), fyne.TextStyle{}).Width <= width {
			break
		}
		runes = runes[:len(runes)-1]
	}
	return text
}
