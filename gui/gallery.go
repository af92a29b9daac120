package gui

import (
	"fmt"
	"net/url"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

const viewerPixels = 1600

// gallery shows what has been received, newest first.
type gallery struct {
	root, area *fyne.Container
	window     *mainWindow
	items      mirror
	scroll     *container.Scroll
	empty      fyne.CanvasObject
	revision   int
}

func (w *mainWindow) newGallery() *gallery {
	g := &gallery{window: w, items: mirror{box: container.NewGridWrap(fyne.NewSize(160, 128))}, empty: note("Pictures and files that arrive are shown here.")}
	g.scroll = container.NewVScroll(g.items.box)
	g.area = atLeast(190, 0, container.NewStack(g.scroll, g.empty))
	g.root = card("Received", g.area)
	return g
}

func (g *gallery) update(s *desk.Snapshot) {
	if s.Revision == g.revision {
		return
	}
	g.revision = s.Revision
	setVisible(g.area, g.empty, len(s.Gallery) == 0)
	newest := func(i int) desk.Item { return s.Gallery[len(s.Gallery)-1-i] }
	if g.items.show(len(s.Gallery), func(i int) int { return newest(i).Serial }, func(i int) fyne.CanvasObject { return g.tile(newest(i)) }) {
		g.scroll.Refresh()
	}
}

func (g *gallery) tile(item desk.Item) fyne.CanvasObject {
	const captionRunes = 26
	var face fyne.CanvasObject = inset(34, 34, widget.NewIcon(theme.FileIcon()))
	if item.Thumbnail != nil {
		thumbnail := canvas.NewImageFromImage(item.Thumbnail)
		thumbnail.FillMode = canvas.ImageFillContain
		face = thumbnail
	}
	name := caption(shorten(safetext.Line(report.When(item.From != "", item.From+": ")+filepath.Base(item.Path)), captionRunes))
	name.Alignment = fyne.TextAlignCenter
	return newTappable(container.NewStack(fill(colourScreen), container.NewBorder(nil, inset(3, 0, name), nil, nil, face)), func() { g.open(item) })
}

// open shows a picture large. It never hands a received file to another program:
// for any other file it opens the folder.
func (g *gallery) open(item desk.Item) {
	w := g.window
	if item.Thumbnail == nil {
		w.openFolder(filepath.Dir(item.Path))
		return
	}
	w.background(func() error {
		picture, err := desk.LoadPicture(item.Path, viewerPixels)
		if err != nil {
			return err
		}
		w.later(func() {
			image := canvas.NewImageFromImage(picture)
			image.FillMode = canvas.ImageFillContain
			viewer := w.sideWindow(safetext.Line(filepath.Base(item.Path)))
			folder := widget.NewButtonWithIcon("Open the folder", theme.FolderOpenIcon(), func() { w.openFolder(filepath.Dir(item.Path)) })
			viewer.SetContent(container.NewBorder(nil, container.NewCenter(folder), nil, nil, image))
			viewer.Resize(fyne.NewSize(860, 620))
			viewer.Show()
		})
		return nil
	})
}

func (w *mainWindow) openFolder(dir string) {
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = w.app.OpenURL(&url.URL{Scheme: "file", Path: filepath.ToSlash(dir)})
	}
	if err != nil {
		w.desk.Report(fmt.Errorf("cannot show the folder %s: %w", dir, err))
	}
}
