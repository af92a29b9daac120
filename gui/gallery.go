package gui

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"maps"
	"net/url"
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

// gallery shows what is arriving and what has been received, newest first.
type gallery struct {
	root, area, grid *fyne.Container
	window           *mainWindow
	// items holds the tiles of saved files, which grid shows after those of arriving ones.
	items    mirror
	arriving map[link.ID]*tile
	drawn    map[int]*tile // by the serial numbers of drawings
	watching []*viewer     // of pictures that may still grow
	scroll   *container.Scroll
	empty    fyne.CanvasObject
	revision int
}

var tileSize = fyne.NewSize(148, 118)

func newGallery(w *mainWindow) *gallery {
	g := &gallery{window: w, items: mirror{box: container.NewGridWrap(tileSize)}, grid: container.NewGridWrap(tileSize)}
	g.scroll, g.empty = newLongScroll(g.grid), note("Pictures and files that arrive are shown here.")
	g.area = atLeast(tileSize.Width+gap, container.NewStack(g.scroll, g.empty))
	g.root = card("Received", g.area)
	return g
}

func (g *gallery) update(s *desk.Snapshot) {
	if s.Revision != g.revision {
		g.revision = s.Revision
		newest := func(i int) desk.Item { return s.Gallery[len(s.Gallery)-1-i] }
		g.items.show(len(s.Gallery), func(i int) int { return newest(i).Serial },
			func(i int) fyne.CanvasObject { return g.savedTile(newest(i)) })
	}
	tiles := slices.Concat(g.arrivingTiles(s.Incoming), g.drawnTiles(s.Drawings), g.items.box.Objects)
	if !slices.Equal(tiles, g.grid.Objects) {
		g.grid.Objects = tiles
		g.grid.Layout.Layout(tiles, g.grid.Size())
		g.scroll.Refresh()
	}
	setVisible(g.area, g.empty, len(g.grid.Objects) == 0)
	g.watching = slices.DeleteFunc(g.watching, func(v *viewer) bool { return !v.follow(s) })
}

// arrivingTiles keeps an order of its own, as two stations at once would swap places with every frame.
func (g *gallery) arrivingTiles(incoming []desk.Download) (tiles []fyne.CanvasObject) {
	// On a busy band something is always arriving, and must leave room for what has arrived.
	const maxFromElsewhere = 2
	before, fromElsewhere := g.arriving, 0
	g.arriving = make(map[link.ID]*tile, len(incoming))
	for _, download := range incoming {
		if download.Elsewhere {
			if download.Thumbnail == nil || fromElsewhere == maxFromElsewhere {
				continue
			}
			fromElsewhere++
		}
		t := before[download.ID]
		if t == nil {
			t = newTile(theme.DownloadIcon())
		}
		t.root.tapped = func() { g.watch(download) }
		t.show(download.Thumbnail, report.Sender(download.From), download.Outlook(), screenAccent)
		g.arriving[download.ID] = t
	}
	for _, id := range slices.Sorted(maps.Keys(g.arriving)) {
		tiles = append(tiles, g.arriving[id].root)
	}
	return tiles
}

// drawnTiles has the oldest last, next to the place that its file will take.
func (g *gallery) drawnTiles(drawings []desk.Drawing) (tiles []fyne.CanvasObject) {
	before := g.drawn
	g.drawn = make(map[int]*tile, len(drawings))
	for _, drawing := range slices.Backward(drawings) {
		t := before[drawing.Serial]
		if t == nil {
			t = newTile(theme.DownloadIcon())
		}
		t.root.tapped = func() {
			v := newViewer(g.window, "A picture in "+drawing.Form, drawing.Image)
			v.drawing, g.watching = drawing.Serial, append(g.watching, v)
		}
		t.show(drawing.Image, drawing.From, drawing.Caption(), screenAccent)
		g.drawn[drawing.Serial], tiles = t, append(tiles, t.root)
	}
	return tiles
}

func (g *gallery) savedTile(item desk.Item) fyne.CanvasObject {
	t := newTile(theme.FileIcon())
	t.root.tapped = func() { g.open(item) }
	t.show(item.Thumbnail, item.From, cmp.Or(item.Form, filepath.Base(item.Path)), screenDim)
	return t.root
}

// watch shows a picture large while it arrives.
func (g *gallery) watch(download desk.Download) {
	if download.Large != nil {
		v := newViewer(g.window, cmp.Or(download.Name, "A picture"), download.Large)
		v.download, g.watching = download.ID, append(g.watching, v)
	}
}

// open shows a picture large. It never hands a received file to another program:
// for any other file it opens the folder.
func (g *gallery) open(item desk.Item) {
	if item.Thumbnail == nil {
		g.window.openFolder(filepath.Dir(item.Path))
		return
	}
	v := newViewer(g.window, filepath.Base(item.Path), item.Thumbnail)
	v.load(item)
	g.watching = append(g.watching, v)
}

// tile is a picture, or else an icon, over a caption.
type tile struct {
	root    *tappable
	face    *fyne.Container
	icon    fyne.CanvasObject
	picture *canvas.Image
	caption *canvas.Text
}

func newTile(icon fyne.Resource) *tile {
	// The tile is dark in either theme, and this grey shows on it in both.
	t := &tile{icon: inset(20, 20, widget.NewIcon(theme.NewDisabledResource(icon))), picture: newPicture()}
	t.face, t.caption = container.NewStack(t.icon, t.picture), caption("")
	t.caption.Alignment = fyne.TextAlignCenter
	content := container.NewBorder(nil, inset(3, 0, t.caption), nil, nil, t.face)
	t.root = newTappable(container.NewStack(backdrop(colourScreen), content), nil)
	return t
}

func (t *tile) show(thumbnail image.Image, from, text string, c color.Color) {
	setVisible(t.face, t.icon, thumbnail == nil)
	setPicture(t.picture, thumbnail)
	setText(t.caption, shortened(safetext.Line(report.When(from != "", from+": ")+text), tileSize.Width-gap), c)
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
