package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"
)

// newLongScroll scrolls the objects of a box, and tells Fyne only of those in sight. Fyne measures and paints all
// that it knows of for every frame, so a window would grow slower as its chat and its gallery filled.
func newLongScroll(box *fyne.Container) *container.Scroll {
	content := &inSight{box: box}
	content.ExtendBaseWidget(content)
	content.scroll = container.NewVScroll(content)
	return content.scroll
}

type inSight struct {
	widget.BaseWidget
	box    *fyne.Container
	scroll *container.Scroll
}

func (s *inSight) CreateRenderer() fyne.WidgetRenderer {
	return sightRenderer{widget.NewSimpleRenderer(s.box), s}
}

type sightRenderer struct {
	fyne.WidgetRenderer
	of *inSight
}

// Layout is also how Fyne says that an object needs another size, so it acts even if the box keeps its own.
func (r sightRenderer) Layout(size fyne.Size) {
	if box := r.of.box; size == box.Size() {
		box.Layout.Layout(box.Objects, size)
	} else {
		box.Resize(size)
	}
}

func (r sightRenderer) Objects() (objects []fyne.CanvasObject) {
	top := -r.of.Position().Y
	bottom := top + r.of.scroll.Size().Height
	for _, object := range r.of.box.Objects {
		if y := object.Position().Y; y <= bottom && y+object.Size().Height >= top {
			objects = append(objects, object)
		}
	}
	return objects
}
