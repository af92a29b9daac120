package gui

import (
	"fmt"
	"image/color"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

const (
	// The meter's scale, in dB against the beacon.
	meterLowDB, meterHighDB = -15, 9
	gainStepDB              = 1
)

// levelMeter shows the latest echo against the beacon, with an SDR's transmit gain beside it.
type levelMeter struct {
	root, meter, gainBox *fyne.Container
	window               *mainWindow
	reading, note        *canvas.Text
	track, bar, mark     *canvas.Rectangle
	share                float32
	gain                 *entry
	less, more           *widget.Button
	gainDB               float64
}

func newLevelMeter(w *mainWindow) *levelMeter {
	m := &levelMeter{
		window: w, reading: canvas.NewText("", colourDim), note: caption(""), gain: w.newEntry("low"),
		track: canvas.NewRectangle(colourControl), bar: canvas.NewRectangle(colourGood), mark: canvas.NewRectangle(colourText),
	}
	m.reading.TextStyle.Bold = true
	m.meter = container.New(byHand{fyne.NewSize(150, 30), m.layOut}, m.track, m.bar, m.mark, m.reading, m.note)
	m.gain.OnSubmitted = func(text string) {
		w.desk.Report(w.desk.Tuning.Adjust("transmit.gain_db", text))
		w.window.Canvas().Unfocus()
	}
	step := func(icon fyne.Resource, byDB float64) *widget.Button {
		return widget.NewButtonWithIcon("", icon, func() { m.gain.OnSubmitted(formatDB(m.gainDB + byDB)) })
	}
	m.less, m.more = step(theme.ContentRemoveIcon(), -gainStepDB), step(theme.ContentAddIcon(), gainStepDB)
	m.gainBox = container.NewHBox(inset(0, 2, caption("GAIN")), m.less, atLeast(46, m.gain), m.more)
	m.root = row([]float32{1, 0}, m.meter, m.gainBox)
	return m
}

func formatDB(dB float64) string { return strconv.FormatFloat(dB, 'f', -1, 64) }

func meterShare(overBeaconDB float64) float32 {
	return float32(min(max((overBeaconDB-meterLowDB)/(meterHighDB-meterLowDB), 0), 1))
}

func (m *levelMeter) layOut(size fyne.Size) {
	const margin, barHeight = 6, 6
	width, top, text := size.Width-2*margin, size.Height-barHeight-3, m.reading.MinSize()
	place(m.reading, margin, top-text.Height-1, text.Width, text.Height)
	place(m.note, margin+text.Width+4, top-text.Height, max(width-text.Width-4, 0), text.Height)
	place(m.track, margin, top, width, barHeight)
	place(m.bar, margin, top, width*m.share, barHeight)
	place(m.mark, margin+width*meterShare(0)-1, top-2, 2, barHeight+4)
}

func (m *levelMeter) update(parent *fyne.Container, s *desk.Snapshot) {
	compares := s.Station.CanTransmit && s.Station.Receive.Beacon != nil
	setVisible(parent, m.root, compares || s.Station.SinkIsSDR)
	setVisible(m.root, m.gainBox, s.Station.SinkIsSDR)
	m.showLevel(s.Station.Level, compares)

	text, gainDB := "", s.Active.Transmit.GainDB
	if gainDB != nil {
		text, m.gainDB = formatDB(*gainDB), *gainDB
	}
	if m.gain.Text != text && m.window.window.Canvas().Focused() != m.gain {
		m.gain.SetText(text)
	}
	setEnabled(m.less, gainDB != nil)
	setEnabled(m.more, gainDB != nil)
}

func (m *levelMeter) showLevel(level api.Level, compares bool) {
	var ink color.Color = colourDim
	text, note, share := noReading, "no echo yet", float32(0)
	switch {
	case level.Measured:
		text, note = fmt.Sprintf("%+.1f dB", report.Round(level.OverBeaconDB, 1)), "to the beacon"
		ink, share = colourGood, meterShare(level.OverBeaconDB)
	case !compares:
		note = "no beacon to compare"
	}
	if level.TooStrong() {
		ink = colourDanger
	}
	if text != m.reading.Text || note != m.note.Text {
		setText(m.reading, text, ink)
		setText(m.note, note, colourDim)
		setFill(m.bar, ink)
		m.share = share
		m.layOut(m.meter.Size())
	}
}
