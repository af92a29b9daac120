package gui

import (
	"image"
	"image/color"
	"path/filepath"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// pastPasses lists what a watch has received, and shows the images of one pass: its waterfall, and then its pictures.
type pastPasses struct {
	list, detail *fyne.Container
	window       *mainWindow
	table        *table
	empty        *widget.Label
	title        *widget.Label
	picture      *canvas.Image
	screen       fyne.CanvasObject
	next, folder *widget.Button

	passes []desk.PastPass
	// shown is the newest, unless the operator has picked another. paths are its images, of which one is on show.
	shown desk.PastPass
	paths []string
	at    int
}

func newPastPasses(w *mainWindow) *pastPasses {
	p := &pastPasses{
		window: w, title: oneLine(), picture: newPicture(), empty: note("Each pass that a watch receives is listed here."),
	}
	p.title.TextStyle.Bold = true
	columns := []tableColumn{{"Satellite", 0.28}, {"Rose, UTC", 0.22}, {"Top", 0.1}, {"Brought", 0.4}}
	p.table = newTable(w, columns, 400, func() int { return len(p.passes) },
		func(i int) []string { return p.passes[i].Cells() })
	p.table.ink = func(i int) color.Color {
		if p.passes[i].Dir == p.shown.Dir {
			return colourAccent
		}
		return colourText
	}
	letGo := p.table.list.OnSelected
	p.table.list.OnSelected = func(i int) {
		letGo(i)
		p.show(p.passes[i])
	}
	p.next = widget.NewButtonWithIcon("Next image", theme.NavigateNextIcon(), func() { p.load((p.at + 1) % len(p.paths)) })
	p.folder = widget.NewButtonWithIcon("Folder", theme.FolderOpenIcon(), func() { w.openFolder(p.shown.Dir) })
	p.screen = newTappable(container.NewStack(backdrop(colourScreen), p.picture), func() {
		if len(p.paths) > 0 {
			newViewer(w, filepath.Base(p.paths[p.at]), p.picture.Image).load(desk.Item{Path: p.paths[p.at]})
		}
	})
	p.list = column([]float32{0, 1}, p.empty, p.table.root)
	p.detail = container.NewStack()
	p.show(desk.PastPass{})
	return p
}

// arrange gives the image all the height of a roomy window's page, which is low and wide.
func (p *pastPasses) arrange(narrow bool) {
	buttons := container.NewHBox(p.next, p.folder)
	if narrow {
		p.detail.Objects = []fyne.CanvasObject{column([]float32{0, 1, 0}, p.title, p.screen, buttons)}
	} else {
		beside := atLeast(textBesideWidth, container.NewVBox(p.title, buttons))
		p.detail.Objects = []fyne.CanvasObject{row([]float32{1, 0}, p.screen, beside)}
	}
}

func (p *pastPasses) update(s *desk.Snapshot) {
	passes := s.PastPasses()
	if slices.EqualFunc(passes, p.passes, func(a, b desk.PastPass) bool {
		return a.Dir == b.Dir && a.Frames == b.Frames && a.Waterfall == b.Waterfall && len(a.Pictures) == len(b.Pictures)
	}) {
		return
	}
	i := slices.IndexFunc(passes, func(pass desk.PastPass) bool { return pass.Dir == p.shown.Dir })
	if i < 0 || p.passes[0].Dir == p.shown.Dir {
		i = 0
	}
	p.passes = passes
	setVisible(p.list, p.empty, len(passes) == 0)
	if len(passes) == 0 {
		p.show(desk.PastPass{})
	} else {
		p.show(passes[i])
	}
}

func (p *pastPasses) show(pass desk.PastPass) {
	p.shown, p.paths = pass, pass.Images()
	setLabel(p.title, pass.Title())
	setEnabled(p.folder, pass.Dir != "")
	setEnabled(p.next, len(p.paths) > 1)
	setPicture(p.picture, image.NewRGBA(image.Rect(0, 0, 1, 1)))
	p.table.list.Refresh()
	if len(p.paths) > 0 {
		p.load(0)
	}
}

func (p *pastPasses) load(at int) {
	const sidePixels = 640
	w, path := p.window, p.paths[at]
	p.at = at
	w.jobs.Go(func() {
		picture, err := desk.LoadPicture(path, sidePixels)
		if err != nil {
			return // The folder's cap may have taken it.
		}
		w.later(func() {
			if p.at < len(p.paths) && p.paths[p.at] == path {
				setPicture(p.picture, picture)
			}
		})
	})
}
