package gui

import (
	"fmt"
	"image"
	"path/filepath"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

const viewerPixels = 1600

func newPicture() *canvas.Image {
	// Any other scale mode would filter the picture on the window's goroutine each time it grows.
	return &canvas.Image{FillMode: canvas.ImageFillContain, ScaleMode: canvas.ImageScaleFastest}
}

func setPicture(picture *canvas.Image, to image.Image) {
	if picture.Image != to {
		picture.Image = to
		picture.Refresh()
	}
}

// viewer is a window that shows a picture large.
type viewer struct {
	main     *mainWindow
	picture  *canvas.Image
	status   *widget.Label
	folder   *widget.Button
	foot     *fyne.Container
	download link.ID   // while the picture is arriving
	drawing  int       // its serial number, in place of that, if it comes as lines or blocks
	saved    desk.Item // once it is a file, which a satellite may still add to
	closed   bool
}

func newViewer(w *mainWindow, title string, first image.Image) *viewer {
	v := &viewer{main: w, picture: newPicture(), status: oneLine()}
	v.picture.Image, v.folder = first, widget.NewButtonWithIcon("Open the folder", theme.FolderOpenIcon(), nil)
	v.folder.Hide()
	v.foot = row([]float32{1, 0}, v.status, v.folder)
	window := w.sideWindow(safetext.Line(title))
	window.SetOnClosed(func() { v.closed = true })
	window.SetContent(container.NewBorder(nil, v.foot, nil, nil, container.NewStack(backdrop(colourScreen), v.picture)))
	// The main window fits the screen, so this does.
	window.Resize(fyne.NewSize(860, 620).Min(w.window.Canvas().Size()))
	window.Show()
	return v
}

// load shows a saved picture.
func (v *viewer) load(item desk.Item) {
	w, path := v.main, item.Path
	v.saved = item
	v.folder.OnTapped = func() { w.openFolder(filepath.Dir(path)) }
	setLabel(v.status, safetext.Line(path))
	setVisible(v.foot, v.folder, true)
	w.background(func() error {
		picture, err := desk.LoadPicture(path, viewerPixels)
		if err == nil {
			w.later(func() {
				if v.saved.Serial == item.Serial {
					setPicture(v.picture, picture)
				}
			})
		}
		return err
	})
}

// follow keeps up with a picture that is arriving, and reports whether there may be more to come.
func (v *viewer) follow(s *desk.Snapshot) bool {
	if v.closed {
		return false
	}
	if v.saved.Path != "" {
		i := slices.IndexFunc(s.Gallery, func(item desk.Item) bool { return item.Path == v.saved.Path })
		if i >= 0 && s.Gallery[i].Serial != v.saved.Serial {
			v.load(s.Gallery[i])
		}
		return true
	}
	if v.drawing != 0 {
		return v.followDrawing(s)
	}
	if i := slices.IndexFunc(s.Incoming, func(d desk.Download) bool { return d.ID == v.download }); i >= 0 {
		d := s.Incoming[i]
		if d.Large != nil {
			setPicture(v.picture, d.Large)
		}
		setLabel(v.status, fmt.Sprintf("From %s: %.0f %%, %s", report.Sender(d.From), 100*d.Done, d.Outlook()))
		return true
	}
	if i := slices.IndexFunc(s.Gallery, func(item desk.Item) bool { return item.ID == v.download }); i >= 0 {
		v.load(s.Gallery[i])
		return false
	}
	setLabel(v.status, "Unfinished. A repeat will complete it.")
	return true
}

func (v *viewer) followDrawing(s *desk.Snapshot) bool {
	if i := slices.IndexFunc(s.Drawings, func(d desk.Drawing) bool { return d.Serial == v.drawing }); i >= 0 {
		d := s.Drawings[i]
		setPicture(v.picture, d.Image)
		setLabel(v.status, report.When(d.From != "", "From "+d.From+": ")+d.Caption())
		return true
	}
	if i := slices.IndexFunc(s.Gallery, func(item desk.Item) bool { return item.Drawn == v.drawing }); i >= 0 {
		v.load(s.Gallery[i])
		return true // A repeat may mend it.
	}
	setLabel(v.status, "No more has come, and it was not saved.")
	return false
}
