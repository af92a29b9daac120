package gui

import (
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// preview shows the file that waits to be sent, as listeners will get it.
type preview struct {
	root, controls, face *fyne.Container
	window               *mainWindow
	thumbnail            *canvas.Image
	name                 *canvas.Text
	summary              *widget.Label
	fit                  *widget.Select
	send                 *widget.Button

	to       desk.Heard  // the station to deliver to; it has no call sign for a broadcast
	path     string      // empty while nothing waits
	offer    *desk.Offer // nil while it is being prepared
	failed   bool        // whether the latest preparation did
	requests int         // so that a slow preparation cannot overtake a later one
	fitMode  string      // the setting that the picture was fitted to
}

func newPreview(w *mainWindow) *preview {
	const faceWidth = 88
	p := &preview{window: w, thumbnail: newPicture(), name: caption(""), summary: oneLine()}
	var fits []string
	for _, fit := range desk.Fits() {
		fits = append(fits, fit.String())
	}
	p.fit = widget.NewSelect(fits, func(string) { p.prepare() })
	p.fit.PlaceHolder = " " // It sets the least width.
	p.send = widget.NewButton("Send", p.sendFile)
	p.send.Importance = widget.HighImportance
	p.face = atLeast(faceWidth, newTappable(container.NewStack(fill(colourScreen), p.thumbnail), p.enlarge))
	p.controls = row([]float32{1, 0, 0}, p.fit, p.send, widget.NewButtonWithIcon("", theme.CancelIcon(), p.close))
	text := column([]float32{0, 0}, container.NewBorder(inset(0, 6, p.name), nil, nil, nil, p.summary), p.controls)
	p.root = row([]float32{0, 1}, p.face, text)
	return p
}

func (p *preview) open(path string) {
	fit := desk.DefaultFit(path)
	p.path = path
	p.address(desk.Heard{})
	setChoice(p.fit, fit.String())
	setVisible(p.root, p.face, fit != desk.AsItIs)
	setPicture(p.thumbnail, nil)
	p.prepare()
}

func (p *preview) address(to desk.Heard) {
	label := "Send"
	p.to = to
	if to.Call != "" {
		label = "Deliver"
	}
	p.send.SetText(label)
	p.controls.Refresh()
}

func (p *preview) close() { p.path, p.offer, p.requests = "", nil, p.requests+1 }

func (p *preview) chosenFit() desk.Fit { return desk.Fits()[p.fit.SelectedIndex()] }

func (p *preview) prepare() {
	p.offer, p.failed, p.requests = nil, false, p.requests+1
	p.fitMode = p.window.desk.Snapshot().Active.Mode
	w, path, fit, request := p.window, p.path, p.chosenFit(), p.requests
	scales := desk.DefaultFit(path) != desk.AsItIs && !protocols.Traits(w.desk.Sending.Mode()).OnlyPictures
	if !scales {
		fit = desk.AsItIs
	}
	setVisible(p.controls, p.fit, scales)
	w.background(func() error {
		offer, err := w.desk.Files.Prepare(path, fit)
		w.later(func() {
			if request != p.requests {
				return
			}
			// After one fit has failed, another may do.
			p.offer, p.failed = offer, err != nil
			if p.failed && fit == desk.AsItIs {
				p.close()
			}
		})
		return err
	})
}

func (p *preview) enlarge() {
	if p.offer != nil && p.offer.Large != nil {
		v := newViewer(p.window, p.offer.File.Name(), p.offer.Large)
		setLabel(v.status, p.summary.Text)
	}
}

func (p *preview) sendFile() {
	if p.offer == nil { // The fit has changed since the last refresh.
		return
	}
	w, to, file := p.window, p.to, p.offer.File
	if to.Call == "" {
		w.sent(w.desk.Sending.File(file), p.close)
		return
	}
	w.background(func() error {
		err := w.desk.Sending.Deliver(to, file)
		w.later(func() { w.sent(err, p.close) })
		return nil
	})
}

// update takes the mode that is set, and the one that this comes to now.
func (p *preview) update(setting string, mode *modem.Mode, watching bool) {
	const nameRunes = 30
	if p.path == "" {
		return
	}
	if setting != p.fitMode { // Each link protocol packs a file in its own way.
		p.prepare()
	}
	name := report.When(p.to.Call != "", "To "+p.to.Call+": ") + filepath.Base(p.path)
	setText(p.name, shorten(safetext.Line(name), nameRunes), colourDim)
	setEnabled(p.send, p.offer != nil && !watching)
	switch {
	case p.offer != nil:
		setLabel(p.summary, p.offer.Summary(mode))
		setPicture(p.thumbnail, p.offer.Thumbnail)
	case p.failed:
		setLabel(p.summary, "It cannot be scaled to that.")
	default:
		setLabel(p.summary, "Preparing…")
	}
}
