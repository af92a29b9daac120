package gui

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// The air times that a picture can be scaled to.
var (
	fitNames   = []string{"As it is", "Fit in 10 s", "Fit in 20 s", "Fit in 1 min", "Fit in 3 min"}
	fitLengths = []time.Duration{0, 10 * time.Second, 20 * time.Second, time.Minute, 3 * time.Minute}
)

// sender has the transmitter's controls, the file that waits to be confirmed, and
// the progress of files in both directions.
type sender struct {
	root, box, confirm, buttons    *fyne.Container
	window                         *mainWindow
	mode, fit                      *widget.Select
	level                          *widget.Slider
	rate, levelText, name, airTime *widget.Label
	uplink                         *widget.Label
	find                           *widget.Button
	send, cancel                   *widget.Button
	outgoing, incoming             transferRow

	path    string
	file    *link.File // nil while it is being prepared
	offers  int        // so that a slow preparation cannot overtake a later one
	sending link.ID
}

type transferRow struct {
	root *fyne.Container
	bar  *widget.ProgressBar
	text *string
}

func newTransferRow(icon fyne.Resource, more ...fyne.CanvasObject) transferRow {
	r := transferRow{bar: widget.NewProgressBar(), text: new("")}
	r.bar.TextFormatter = func() string { return *r.text }
	// The bar must not grow to the length of a name.
	inner := calm(r.bar)
	bar := container.New(byHand{fyne.NewSize(0, inner.MinSize().Height), inner.Resize}, inner)
	r.root = row([]float32{0, 1, 0}, append([]fyne.CanvasObject{widget.NewIcon(icon), bar}, more...)...)
	return r
}

func (r transferRow) show(parent *fyne.Container, transfers []link.Transfer) {
	const nameRunes = 22
	if setVisible(parent, r.root, len(transfers) > 0); len(transfers) > 0 {
		t := transfers[0]
		*r.text = fmt.Sprintf("%s  %.0f %%", shorten(safetext.Line(cmp.Or(t.Name, "a file")), nameRunes), 100*t.Done) +
			report.When(len(transfers) > 1, fmt.Sprintf("  (+%d)", len(transfers)-1))
		setProgress(r.bar, t.Done)
	}
}

func (w *mainWindow) newSender() *sender {
	s := &sender{window: w, rate: widget.NewLabel(""), levelText: widget.NewLabel(""), name: oneLine(), airTime: oneLine()}
	s.mode = widget.NewSelect(transmitModes(), func(name string) { w.desk.Report(w.desk.Adjust("mode", name)) })
	s.level = widget.NewSlider(-30, 0)
	s.level.Step = 0.5
	s.level.OnChanged = func(dB float64) {
		w.desk.Report(w.desk.Adjust("transmit.level_db", strconv.FormatFloat(dB, 'f', -1, 64)))
	}
	s.levelText.Alignment, s.rate.Alignment = fyne.TextAlignTrailing, fyne.TextAlignTrailing
	s.find, s.uplink = widget.NewButton("Find uplink", func() { w.desk.Report(w.desk.FindUplink()) }), note("")
	s.buttons = row([]float32{1, 0, 0},
		widget.NewButtonWithIcon("File or picture…", theme.UploadIcon(), func() { w.chooseFile("Send a file or picture", s.offer) }),
		widget.NewButton("Tone", func() { w.desk.Report(w.desk.SendTone()) }), s.find)

	s.fit = widget.NewSelect(fitNames, func(string) { s.prepare() })
	s.send = widget.NewButton("Send", s.sendFile)
	s.send.Importance, s.name.TextStyle.Bold = widget.HighImportance, true
	s.confirm = container.NewVBox(row([]float32{1, 0}, s.name, atLeast(120, 0, s.fit)),
		row([]float32{1, 0, 0}, s.airTime, s.send, widget.NewButtonWithIcon("", theme.CancelIcon(), func() { s.path = "" })))
	s.cancel = widget.NewButtonWithIcon("", theme.CancelIcon(), func() { w.desk.Cancel(s.sending) })
	s.outgoing, s.incoming = newTransferRow(theme.UploadIcon(), s.cancel), newTransferRow(theme.DownloadIcon())

	label := func(text string) fyne.CanvasObject { return atLeast(48, 0, widget.NewLabel(text)) }
	s.box = container.NewVBox(row([]float32{0, 1, 0}, label("Mode"), s.mode, atLeast(100, 0, s.rate)), row([]float32{0, 1, 0}, label("Level"), s.level, atLeast(68, 0, s.levelText)),
		s.buttons, s.confirm, s.outgoing.root, s.incoming.root, s.uplink)
	s.root = card("Transmit", atLeast(310, 0, container.NewVScroll(s.box)))
	return s
}

func transmitModes() (names []string) {
	for _, mode := range modem.All() {
		if mode.CanSend() {
			names = append(names, mode.Name)
		}
	}
	return append(names, modem.Ladders()...)
}

// offer shows a file's air time, and waits for the operator to send it.
func (s *sender) offer(path string) {
	s.path = path
	setChoice(s.fit, fitNames[0])
	setVisible(s.box, s.fit, slices.Contains([]string{".jpg", ".jpeg", ".png", ".gif", ".webp", ".bmp"}, strings.ToLower(filepath.Ext(path))))
	s.prepare()
}

func (s *sender) prepare() {
	s.file, s.offers = nil, s.offers+1
	w, path, fit, offer := s.window, s.path, fitLengths[max(s.fit.SelectedIndex(), 0)], s.offers
	w.background(func() error {
		file, err := w.desk.Prepare(path, fit)
		w.later(func() {
			if offer != s.offers {
				return
			}
			if s.file = file; err != nil {
				s.path = ""
			}
		})
		return err
	})
}

func (s *sender) sendFile() {
	if err := s.window.desk.SendFile(s.file); err != nil {
		s.window.desk.Report(err)
		return
	}
	s.path, s.file = "", nil
}

func (s *sender) update(state *desk.Snapshot) {
	mode := s.window.desk.Mode()
	setChoice(s.mode, state.Active.Mode)
	setLabel(s.rate, cmp.Or(report.When(mode.Name != state.Active.Mode, mode.Name), fmt.Sprintf("%.0f bit/s", mode.BitRate)))
	if dB := state.Active.Transmit.LevelDB; s.level.Value != max(dB, s.level.Min) {
		s.level.Value = max(dB, s.level.Min)
		s.level.Refresh()
	}
	setLabel(s.levelText, fmt.Sprintf("%.1f dB", state.Active.Transmit.LevelDB))

	setVisible(s.buttons, s.find, state.Station.Receive.DialHz != 0 && state.Source != desk.Recording)
	setLabel(s.uplink, state.Station.Uplink.String())
	setVisible(s.box, s.uplink, s.uplink.Text != "")
	setVisible(s.box, s.buttons, s.path == "")
	setVisible(s.box, s.confirm, s.path != "")
	setEnabled(s.send, s.file != nil)
	setLabel(s.name, safetext.Line(filepath.Base(s.path)))
	if s.file == nil {
		setLabel(s.airTime, "Preparing…")
	} else {
		length := transmit.AirTime(mode, s.file.Frames(mode.PayloadBytes))
		setLabel(s.airTime, fmt.Sprintf("%.1f kB, %v on the air", float64(s.file.Size())/1e3, max(length.Round(time.Second), time.Second)))
	}

	if len(state.Station.Sending) > 0 {
		s.sending = state.Station.Sending[0].ID
	}
	s.outgoing.show(s.box, state.Station.Sending)
	s.incoming.show(s.box, state.Station.Receiving)
}
