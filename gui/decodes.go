package gui

import (
	"fmt"
	"image/color"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

var decodeColumns = []tableColumn{{"UTC", 0.18}, {"dB", 0.09}, {"Hz", 0.12}, {"Message", 0.61}}

// decodes lists the messages in FT8 and FT4, the latest first. It has no tab until there is one.
type decodes struct {
	*table
	window   *mainWindow
	root     *fyne.Container
	tab      *container.TabItem
	messages []desk.Decode
	ownCall  string
	revision int
	// raised is the run in which the tab last came to the front by itself.
	raised int
}

func newDecodes(w *mainWindow) *decodes {
	d := &decodes{window: w}
	d.table = newTable(w, decodeColumns, heardWidth, func() int { return len(d.messages) }, func(i int) []string {
		m := d.messages[i]
		return []string{
			m.When(), fmt.Sprintf("%+.0f", report.Round(m.SNRdB, 0)), fmt.Sprintf("%.0f", m.OffsetHz),
			m.Text + report.When(m.Mode != "ft8", "  ("+m.Mode+")"),
		}
	})
	d.ink = func(i int) color.Color {
		switch m := d.messages[i]; {
		case m.Names(d.ownCall):
			return colourAccent
		case m.IsCQ():
			return colourGood
		}
		return colourDim
	}
	least := fyne.NewSize(heardWidth, tableLineHeight())
	d.root = card("FT8", container.New(byHand{least: least, place: d.table.root.Resize}, d.table.root))
	showTitle(d.root, false)
	d.tab = container.NewTabItem("FT8", d.root)
	return d
}

func (d *decodes) update(s *desk.Snapshot) {
	if len(s.Decodes) == 0 {
		return
	}
	tabs := d.window.tabs
	if !slices.Contains(tabs.Items, d.tab) {
		tabs.Append(d.tab)
	}
	if s.Revision != d.revision && !slices.Equal(s.Decodes, d.messages) {
		d.messages, d.ownCall = s.Decodes, s.Active.Call
		d.list.Refresh()
	}
	d.revision = s.Revision
	// Someone who has tuned to FT8 has come for this list, unless the transmitter's controls would give way to it.
	if latest := s.Decodes[0]; !latest.Elsewhere && latest.Run != d.raised {
		d.raised = latest.Run
		if !d.window.narrow || !s.Station.CanTransmit {
			tabs.Select(d.tab)
		}
	}
}
