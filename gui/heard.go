package gui

import (
	"fmt"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// heardWidth is the least that shows a frequency and the name of a mode in full.
const heardWidth = 316

var heardColumns = []tableColumn{{"Call", 0.28}, {"UTC", 0.15}, {"MHz", 0.22}, {"Mode", 0.23}, {"dB-Hz", 0.12}}

// heard lists the stations that have been heard.
type heard struct {
	*table
	root, foot     *fyne.Container
	contacts       *canvas.Text
	answer, export *widget.Button
	stations       []desk.Heard
	// picked is the station that the operator has clicked on, if any.
	picked desk.Heard
	// tall has the rows with a second line.
	tall map[int]bool
	// today is when the rows were written, as they show a date in place of an older time.
	today time.Time
}

func (w *mainWindow) newHeard() *heard {
	h := &heard{contacts: caption(""), export: widget.NewButton("ADIF…", w.exportADIF), tall: map[int]bool{}}
	h.table = w.newTable(heardColumns, heardWidth, func() int { return len(h.stations) }, func(i int) []string {
		s := h.stations[i]
		return []string{s.Call, s.When(h.today), s.MHz(), s.Mode, fmt.Sprintf("%.1f", s.CN0dB), s.Details()}
	})
	unselect := h.list.OnSelected
	h.list.OnSelected = func(i int) {
		h.picked = h.stations[i]
		unselect(i)
	}
	h.answer = widget.NewButton("Answer", func() {
		station := h.toAnswer()
		w.background(func() error { return w.desk.Answer(station) })
		w.window.Canvas().Focus(w.chat.input)
	})
	h.foot = row([]float32{0, 1, 0}, h.answer, h.contacts, h.export)
	h.contacts.Alignment = fyne.TextAlignTrailing
	h.root = card("Heard", column([]float32{1, 0}, h.table.root, h.foot))
	return h
}

// toAnswer returns the latest of the station that was picked, or else the last one heard.
func (h *heard) toAnswer() desk.Heard {
	if len(h.stations) == 0 {
		return desk.Heard{}
	}
	return h.stations[max(0, slices.IndexFunc(h.stations, func(s desk.Heard) bool {
		return s.Call == h.picked.Call && s.Replayed == h.picked.Replayed
	}))]
}

func (h *heard) update(s *desk.Snapshot) {
	setText(h.contacts, fmt.Sprintf("Contacts: %d", s.Contacts), colourDim)
	// Every change to the list puts a station at its head.
	today := time.Now().UTC().Truncate(24 * time.Hour)
	if len(s.Heard) > 0 && (len(h.stations) == 0 || s.Heard[0] != h.stations[0] || !today.Equal(h.today)) {
		h.stations, h.today = s.Heard, today
		h.fitRows()
		h.list.Refresh()
	}
	setEnabled(h.answer, len(h.stations) > 0)
	if text := shorten("Answer "+h.toAnswer().Call, 18); h.answer.Text != text {
		h.answer.SetText(text)
		h.foot.Refresh()
	}
}

func (h *heard) fitRows() {
	for i, station := range h.stations {
		if tall := station.Details() != ""; tall && !h.tall[i] {
			h.tall[i] = true
			h.list.SetItemHeight(i, 2*tableLineHeight())
		} else if !tall && h.tall[i] {
			delete(h.tall, i)
			h.list.SetItemHeight(i, tableLineHeight())
		}
	}
}

// exportADIF asks where to save the contacts.
func (w *mainWindow) exportADIF() { w.saveFile("Export contacts", "qomodem.adi", w.desk.ExportADIF) }
