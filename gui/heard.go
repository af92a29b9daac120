package gui

import (
	"fmt"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// heardWidth is the least that shows a frequency and the name of a mode in full.
const heardWidth = 316

// heardColumns has each column's share of the width.
var heardColumns = []struct {
	title string
	share float32
}{{"Call", 0.28}, {"UTC", 0.15}, {"MHz", 0.22}, {"Mode", 0.23}, {"dB-Hz", 0.12}}

// heard lists the stations that have been heard.
type heard struct {
	root     *fyne.Container
	list     *widget.List
	contacts *canvas.Text
	export   *widget.Button
	stations []desk.Heard
	// today is when the rows were written, as they show a date in place of an older time.
	today time.Time
}

func (w *mainWindow) newHeard() *heard {
	h := &heard{contacts: caption(""), export: widget.NewButton("Export ADIF…", w.exportADIF)}
	count := func() int { return len(h.stations) }
	h.list = widget.NewList(count, func() fyne.CanvasObject { return h.newRow() }, h.fillRow)
	h.list.HideSeparators = true
	// A list that kept the keyboard would swallow Esc.
	h.list.OnSelected = func(int) {
		h.list.UnselectAll()
		w.window.Canvas().Unfocus()
	}
	titles := h.newRow()
	for i, cell := range titles.Objects {
		if text, ok := cell.(*canvas.Text); ok {
			setText(text, heardColumns[i].title, colourDim)
		}
	}
	foot := row([]float32{1, 0}, inset(0, gap, h.contacts), h.export)
	// The rows are cut to their width, so they are written again at each size.
	rows := container.New(byHand{least: titles.MinSize(), place: func(size fyne.Size) {
		h.list.Resize(size)
		h.list.Refresh()
	}}, h.list)
	h.root = card("Heard", container.NewBorder(titles, foot, nil, nil, rows))
	return h
}

func (*heard) newRow() *fyne.Container {
	cells := make([]fyne.CanvasObject, len(heardColumns))
	for i := range cells {
		cells[i] = caption("")
	}
	least := fyne.NewSize(heardWidth, theme.CaptionTextSize()+2)
	return container.New(byHand{least: least, place: func(size fyne.Size) {
		x, width := float32(gap), size.Width-2*gap
		for i, cell := range cells {
			place(cell, x, 0, heardColumns[i].share*width, size.Height)
			x += heardColumns[i].share * width
		}
	}}, cells...)
}

func (h *heard) fillRow(i int, object fyne.CanvasObject) {
	cells, ok := object.(*fyne.Container)
	if !ok || i >= len(h.stations) {
		return
	}
	s, width := h.stations[i], max(h.list.Size().Width, heardWidth)-2*gap
	for column, value := range []string{s.Call, s.When(h.today), s.MHz(), s.Mode, fmt.Sprintf("%.1f", s.CN0dB)} {
		if text, ok := cells.Objects[column].(*canvas.Text); ok {
			setText(text, shortened(value, heardColumns[column].share*width-2), colourText)
		}
	}
}

// shortened cuts a caption to a width.
func shortened(text string, width float32) string {
	for runes := []rune(text); len(runes) > 1; text = string(runes) + "…" {
		if fyne.MeasureText(text, theme.CaptionTextSize(), fyne.TextStyle{}).Width <= width {
			break
		}
		runes = runes[:len(runes)-1]
	}
	return text
}

func (h *heard) update(s *desk.Snapshot) {
	setText(h.contacts, fmt.Sprintf("Contacts: %d", s.Contacts), colourDim)
	// Every change to the list puts a station at its head.
	today := time.Now().UTC().Truncate(24 * time.Hour)
	if len(s.Heard) > 0 && (len(h.stations) == 0 || s.Heard[0] != h.stations[0] || !today.Equal(h.today)) {
		h.stations, h.today = s.Heard, today
		h.list.Refresh()
	}
}

// exportADIF asks where to save the contacts.
func (w *mainWindow) exportADIF() { w.saveFile("Export contacts", "qomodem.adi", w.desk.ExportADIF) }
