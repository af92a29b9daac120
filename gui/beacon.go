package gui

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/view/desk"
)

var (
	spotColumns     = []tableColumn{{"UTC", 0.1}, {"MHz", 0.17}, {"Call", 0.17}, {"Spotter", 0.17}, {"Remarks", 0.39}}
	bulletinColumns = []tableColumn{{"Bulletin", 0.72}, {"Heard", 0.28}}
)

// beaconPage shows what the multimedia beacon carries. Its HTML is only ever shown as plain text.
type beaconPage struct {
	window               *mainWindow
	news, shelf          *fyne.Container
	index, spotTable     *table
	reader               *reader
	copy                 *widget.Button
	arriving             transferRow
	narrowband, wideband *beaconSpectrum
	tabs                 *container.AppTabs // nil in a roomy window

	bulletins []*desk.Bulletin
	open      *desk.Bulletin
	spots     []link.Spot
}

func newBeaconPage(w *mainWindow) *beaconPage {
	p := &beaconPage{
		window: w, reader: newReader(w), arriving: newTransferRow(theme.DownloadIcon()),
		narrowband: newBeaconSpectrum("Narrowband transponder"), wideband: newBeaconSpectrum("Wideband transponder"),
	}
	p.index = newTable(w, bulletinColumns, 230, func() int { return len(p.bulletins) }, func(i int) []string {
		return []string{p.bulletins[i].Heading(), p.bulletins[i].Time.Format("2 Jan")}
	})
	p.index.list.OnSelected = func(i int) {
		if p.bulletins[i] != p.open {
			p.open = p.bulletins[i]
			p.reader.show(p.open.Text)
		}
	}
	p.spotTable = newTable(w, spotColumns, 420, func() int { return len(p.spots) }, func(i int) []string {
		return desk.SpotCells(p.spots[i])
	})
	p.copy = widget.NewButtonWithIcon("Copy the text", theme.ContentCopyIcon(), func() {
		w.app.Clipboard().SetContent(p.reader.text)
	})
	p.shelf = column([]float32{1, 0, 0}, p.index.root, p.arriving.root, p.copy)
	p.news = row([]float32{0, 0, 1}, p.shelf, widget.NewSeparator(), p.reader.root)
	return p
}

// arrange returns the page. A narrow window shows one of its parts at a time.
func (p *beaconPage) arrange(narrow bool) fyne.CanvasObject {
	p.news.Show() // Tabs hide those that are not in front.
	p.spotTable.root.Show()
	p.tabs = nil
	if narrow {
		p.tabs = container.NewAppTabs(
			container.NewTabItem("Bulletins", container.NewStack(backdrop(colourPanel), inset(6, 6, p.news))),
			container.NewTabItem("Spots", container.NewStack(backdrop(colourPanel), inset(6, 6, p.spotTable.root))),
			container.NewTabItem("Spectra", column([]float32{1, 1}, p.narrowband.root, p.wideband.root)))
		return p.tabs
	}
	lower := container.NewHSplit(card("Bulletins", p.news), card("DX and CW spots", p.spotTable.root))
	spectra := row([]float32{1, 1}, p.narrowband.root, p.wideband.root)
	return p.window.pane("spectra", 0.27, container.NewVSplit(spectra, p.window.pane("spots", 0.62, lower)))
}

// begin turns an idle simulated rig into an SDR, which has the beacon in view.
func (p *beaconPage) begin() {
	d := p.window.desk
	if s := d.Snapshot(); s.Source == desk.Simulator && !s.Station.Busy && !s.Watching {
		p.window.background(d.Simulation.StartSDR)
	}
}

func (p *beaconPage) update(s *desk.Snapshot) {
	if p.window.page != pageBeacon {
		return
	}
	if p.open == nil && p.reader.text == "" {
		p.reader.show("Bulletins are shown here as they arrive.")
	}
	b := s.Beacon
	p.narrowband.show(b.Narrowband)
	p.wideband.show(b.Wideband)
	if !slices.Equal(b.Spots, p.spots) {
		p.spots = b.Spots
		p.spotTable.list.Refresh()
	}
	// A bulletin that arrives does not take the place of one that is being read.
	if !slices.Equal(b.Bulletins, p.bulletins) {
		p.bulletins = b.Bulletins
		p.index.list.UnselectAll()
		if i := slices.Index(p.bulletins, p.open); i >= 0 || p.open == nil {
			p.index.list.Select(max(i, 0))
		}
		p.index.list.Refresh()
	}
	setEnabled(p.copy, p.open != nil)
	if b.Arriving == nil {
		p.arriving.show(p.shelf, 0, api.Progress{})
	} else {
		p.arriving.show(p.shelf, 1, *b.Arriving)
	}
	if p.tabs != nil {
		if text := fmt.Sprintf("Spots (%d)", len(p.spots)); p.tabs.Items[1].Text != text {
			p.tabs.Items[1].Text = text
			p.tabs.Refresh()
		}
	}
}
