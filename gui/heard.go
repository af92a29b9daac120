package gui

import (
	"fmt"
	"image/color"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// heardWidth is the least that shows a frequency and the name of a mode in full.
const heardWidth = 316

var heardColumns = []tableColumn{{"Call", 0.28}, {"UTC", 0.15}, {"MHz", 0.22}, {"Mode", 0.23}, {"dB-Hz", 0.12}}

// heard lists the stations that are on the band, and those that have been heard.
type heard struct {
	*table
	root, body, foot *fyne.Container
	answer, deliver  *widget.Button
	log, contacts    *widget.Button
	stations         []desk.Sender
	// picked is the station that the operator has clicked on, if any, and toAnswer the button's.
	picked, toAnswer desk.Heard
	// tall has the rows with a second line.
	tall map[int]bool
	// today is when the rows were written, as they show a date in place of an older time.
	today    time.Time
	revision int
	scanning bool
	narrow   bool
	listed   *fyne.Container
	pace     pace
}

func newHeard(w *mainWindow) *heard {
	h := &heard{tall: map[int]bool{}}
	h.log, h.contacts = widget.NewButton("Log…", w.logContact), widget.NewButton("Contacts…", w.showContacts)
	h.table = newTable(w, heardColumns, heardWidth, func() int { return len(h.stations) }, func(i int) []string {
		s := h.stations[i]
		return []string{s.Title(), s.When(h.today), s.MHz(), s.Mode, fmt.Sprintf("%.1f", s.CN0dB), h.details(s)}
	})
	h.ink = func(i int) color.Color {
		switch s := h.stations[i]; {
		case h.scanning && !s.Answerable():
			return colourDim
		case s.On:
			return colourGood
		}
		return colourText
	}
	unselect := h.list.OnSelected
	h.list.OnSelected = func(i int) {
		unselect(i)
		if h.scanning {
			w.goTo(h.stations[i])
		} else if h.stations[i].Answerable() {
			h.picked = h.stations[i].Heard
		}
	}
	h.answer = widget.NewButton("Answer", func() { w.answer(h.toAnswer) })
	h.deliver = widget.NewButton("", func() { w.deliver(h.toAnswer) })
	// In the smallest window, the list gives way to the buttons.
	h.listed = container.New(byHand{least: fyne.NewSize(heardWidth, tableLineHeight()), place: h.table.root.Resize}, h.table.root)
	h.body, h.foot = column([]float32{1, 0, 0}), row([]float32{1, 0, 0, 0})
	h.root = card("Heard", h.body)
	return h
}

// fit gives a narrow window one row of buttons and one line for each station, since it has little height.
func (h *heard) fit(narrow bool) {
	h.narrow = narrow
	h.body.Objects = []fyne.CanvasObject{h.listed, h.deliver, h.foot}
	h.foot.Objects = []fyne.CanvasObject{h.answer, h.log, h.contacts}
	if narrow {
		h.body.Objects = []fyne.CanvasObject{h.listed, h.foot}
		h.foot.Objects = []fyne.CanvasObject{h.answer, h.deliver, h.log, h.contacts}
	}
	h.nameDeliver()
	h.fitRows()
}

func (h *heard) details(s desk.Sender) string { return report.When(!h.narrow, s.Details()) }

func (h *heard) nameDeliver() {
	setButton(h.deliver, "Deliver"+report.When(!h.narrow, " a file to "+shorten(h.toAnswer.Call, 12))+"…")
}

// choose returns the latest of the station that was picked, or else the last one heard on the tuned channel.
func (h *heard) choose(s *desk.Snapshot) desk.Heard {
	i := slices.IndexFunc(s.Heard, h.picked.Same)
	if i < 0 || s.Scanning() {
		i = slices.IndexFunc(s.Heard, s.Beside)
	}
	if i < 0 {
		return desk.Heard{}
	}
	return s.Heard[i]
}

func (h *heard) update(s *desk.Snapshot) {
	if !h.pace.due(s) {
		return
	}
	wasScanning := h.scanning
	h.scanning = s.Scanning()
	today := time.Now().UTC().Truncate(24 * time.Hour)
	if h.scanning || wasScanning || s.Revision != h.revision || !today.Equal(h.today) {
		if stations := s.Senders(); !slices.Equal(stations, h.stations) || !today.Equal(h.today) {
			h.stations, h.today = stations, today
			h.fitRows()
			h.list.Refresh()
		}
	}
	h.revision, h.toAnswer = s.Revision, h.choose(s)
	setVisible(h.body, h.deliver, h.toAnswer.TakesFiles() && s.Source != desk.Recording)
	setEnabled(h.deliver, s.Station.Connection == nil)
	h.nameDeliver()
	setEnabled(h.answer, h.toAnswer.Call != "")
	if text := shorten("Answer "+h.toAnswer.Call, 18); h.answer.Text != text {
		h.answer.SetText(text)
		h.foot.Refresh()
	}
}

func (h *heard) fitRows() {
	for i, station := range h.stations {
		if tall := h.details(station) != ""; tall && !h.tall[i] {
			h.tall[i] = true
			h.list.SetItemHeight(i, 2*tableLineHeight())
		} else if !tall && h.tall[i] {
			delete(h.tall, i)
			h.list.SetItemHeight(i, tableLineHeight())
		}
	}
}
