package gui

import (
	"cmp"
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// sender has the transmitter's controls, the file that waits to be confirmed, and
// the progress of files in both directions.
type sender struct {
	root, box, buttons             *fyne.Container
	window                         *mainWindow
	scroll                         *container.Scroll
	modes                          []desk.ModeChoice
	mode                           *widget.Select
	level                          *widget.Slider
	rung, levelText, held, uplink  *widget.Label
	choose, tone, find, cancel     *widget.Button
	preview                        *preview
	meter                          *levelMeter
	talk                           *talkRow
	repeats                        *repeatButtons
	outgoing, incoming, connection transferRow
	sending                        link.ID
}

type transferRow struct {
	root *fyne.Container
	bar  *progressBar
}

func newTransferRow(icon fyne.Resource, more ...fyne.CanvasObject) transferRow {
	r := transferRow{bar: newProgressBar()}
	r.root = row([]float32{0, 1, 0}, append([]fyne.CanvasObject{widget.NewIcon(icon), r.bar.root}, more...)...)
	return r
}

// show shows the first of a number of transfers.
func (r transferRow) show(parent *fyne.Container, count int, first api.Progress) {
	const lineRunes, leastNameRunes = 38, 6
	setVisible(parent, r.root, count > 0)
	if count == 0 {
		return
	}
	state := fmt.Sprintf("  %.0f %%, %s", 100*first.Done, first.Outlook()) +
		report.When(count > 1, fmt.Sprintf(" (+%d)", count-1))
	text := shorten(safetext.Line(cmp.Or(first.Name, "a file")), max(lineRunes-len(state), leastNameRunes)) + state
	r.bar.set(text, first.Done)
}

// showConnection is brief, since the line above the page has the whole sentence.
func (r transferRow) showConnection(parent *fyne.Container, c *api.Connection) {
	setVisible(parent, r.root, c != nil)
	if c == nil {
		return
	}
	switch peer := safetext.Line(c.Peer); {
	case !c.Up:
		r.bar.set("Calling "+peer, 0)
	case c.Service != arq.File:
		r.bar.set("Connected to "+peer, 0)
	case c.Caller == c.Peer:
		r.bar.set(fmt.Sprintf("From %s  %.0f %%", peer, 100*c.Done), c.Done)
	default:
		r.bar.set(fmt.Sprintf("To %s  %.0f %%", peer, 100*c.Done), c.Done)
	}
}

func newSender(w *mainWindow) *sender {
	s := &sender{window: w, modes: desk.TransmitModes(), preview: newPreview(w), meter: newLevelMeter(w)}
	s.talk, s.repeats = newTalkRow(w), newRepeatButtons(w)
	s.rung, s.held, s.uplink, s.levelText = note(""), note(""), note(""), widget.NewLabel("")
	var labels []string
	for _, choice := range s.modes {
		labels = append(labels, choice.Label)
	}
	s.mode = widget.NewSelect(labels, func(string) {
		w.desk.Report(w.desk.Tuning.Adjust("mode", s.modes[s.mode.SelectedIndex()].Name))
	})
	s.level = widget.NewSlider(-30, 0)
	s.level.Step = 0.5
	s.level.OnChanged = func(dB float64) {
		w.desk.Report(w.desk.Tuning.Adjust("transmit.level_db", formatDB(dB)))
	}
	s.levelText.Alignment = fyne.TextAlignTrailing
	s.find = widget.NewButton("Find uplink", func() { w.sent(w.desk.Sending.FindUplink(), nil) })
	s.choose = widget.NewButtonWithIcon("File or picture…", theme.UploadIcon(),
		func() { w.chooseFile("Send a file or picture", s.offer) })
	s.tone = widget.NewButton("Tone", func() { w.sent(w.desk.Sending.Tone(), nil) })
	s.buttons = row([]float32{1, 0, 0}, s.choose, s.tone, s.find)
	s.cancel = widget.NewButtonWithIcon("", theme.CancelIcon(), func() { w.desk.Sending.Cancel(s.sending) })
	s.outgoing, s.incoming = newTransferRow(theme.UploadIcon(), s.cancel), newTransferRow(theme.DownloadIcon())
	s.connection = newTransferRow(theme.MailReplyAllIcon(), widget.NewButtonWithIcon("", theme.CancelIcon(), w.desk.Stop))

	// What passes comes first, since a small window shows only the top.
	label := func(text string) fyne.CanvasObject { return atLeast(48, widget.NewLabel(text)) }
	s.box = container.NewVBox(s.talk.root, s.buttons, s.preview.root, s.repeats.root, s.meter.root,
		s.connection.root, s.outgoing.root, s.incoming.root,
		row([]float32{0, 1}, label("Mode"), s.mode), s.rung,
		row([]float32{0, 1, 0}, label("Level"), s.level, atLeast(68, s.levelText)), s.held, s.uplink)
	s.scroll = container.NewVScroll(s.box)
	s.root = card("Transmit", atLeast(316, s.scroll))
	return s
}

// offer shows a file with its air time, and waits for the operator to send it.
func (s *sender) offer(path string) {
	s.preview.open(path)
	s.scroll.ScrollToTop()
}

func (s *sender) modeLabel(name string) string {
	if i := slices.IndexFunc(s.modes, func(choice desk.ModeChoice) bool { return choice.Name == name }); i >= 0 {
		return s.modes[i].Label
	}
	return name
}

func (s *sender) update(state *desk.Snapshot) {
	for _, control := range []fyne.Disableable{s.choose, s.tone, s.find, s.mode, s.level} {
		setEnabled(control, !state.Watching)
	}
	mode := s.window.desk.Sending.Mode()
	setChoice(s.mode, s.modeLabel(state.Active.Mode))
	setLabel(s.rung, "Now "+s.modeLabel(mode.Name))
	setVisible(s.box, s.rung, mode.Name != state.Active.Mode)
	if dB := state.Active.Transmit.LevelDB; s.level.Value != max(dB, s.level.Min) {
		s.level.Value = max(dB, s.level.Min)
		s.level.Refresh()
	}
	setLabel(s.levelText, fmt.Sprintf("%.1f dB", state.Active.Transmit.LevelDB))
	s.talk.update(s.box, state, s.window.grip.held)
	s.meter.update(s.box, state)
	s.repeats.update(s.box, state)
	setLabel(s.held, state.Station.Level.Holding())
	setVisible(s.box, s.held, s.held.Text != "")

	setVisible(s.buttons, s.find, state.Station.Receive.DialHz != 0 && state.Source != desk.Recording)
	setLabel(s.uplink, state.Station.Uplink.String())
	setVisible(s.box, s.uplink, s.uplink.Text != "")
	setVisible(s.box, s.buttons, s.preview.path == "")
	setVisible(s.box, s.preview.root, s.preview.path != "")
	s.preview.update(state.Active.Mode, mode, state.Watching)

	var outgoing, incoming api.Progress
	if len(state.Outgoing) > 0 {
		outgoing, s.sending = state.Outgoing[0], state.Outgoing[0].ID
	}
	tuned := slices.DeleteFunc(slices.Clone(state.Incoming), func(file desk.Download) bool { return file.Elsewhere })
	if len(tuned) > 0 {
		incoming = tuned[0].Progress
	}
	s.connection.showConnection(s.box, state.Station.Connection)
	s.outgoing.show(s.box, len(state.Outgoing), outgoing)
	s.incoming.show(s.box, len(tuned), incoming)
}
