package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
)

const gap = 6

// shares lays objects out in a row or a column. Each gets its least size, and a
// share of the rest.
type shares struct {
	vertical bool
	weights  []float32
}

func row(weights []float32, objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(shares{weights: weights}, objects...)
}

func column(weights []float32, objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(shares{vertical: true, weights: weights}, objects...)
}

// turn swaps width and height in a column, so that the rest can think of a row.
func (s shares) turn(size fyne.Size) fyne.Size {
	if s.vertical {
		return fyne.NewSize(size.Height, size.Width)
	}
	return size
}

func (s shares) MinSize(objects []fyne.CanvasObject) fyne.Size {
	total := fyne.NewSize(-gap, 0)
	for _, object := range objects {
		if object.Visible() {
			least := s.turn(object.MinSize())
			total = fyne.NewSize(total.Width+gap+least.Width, max(total.Height, least.Height))
		}
	}
	return s.turn(total.Max(fyne.Size{}))
}

func (s shares) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	size = s.turn(size)
	spare := max(size.Width-s.turn(s.MinSize(objects)).Width, 0)
	var at, total float32
	for i, object := range objects {
		if object.Visible() {
			total += s.weights[i]
		}
	}
	for i, object := range objects {
		if !object.Visible() {
			continue
		}
		length := s.turn(object.MinSize()).Width
		if total > 0 {
			length += spare * s.weights[i] / total
		}
		offset := s.turn(fyne.NewSize(at, 0))
		object.Move(fyne.NewPos(offset.Width, offset.Height))
		object.Resize(s.turn(fyne.NewSize(length, size.Height)))
		at += length + gap
	}
}

// squareBeside puts its second object in a square to the right of the first.
type squareBeside struct{}

func (squareBeside) MinSize(objects []fyne.CanvasObject) fyne.Size {
	least := objects[0].MinSize()
	return least.AddWidthHeight(gap+least.Height, 0)
}

func (squareBeside) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	side := min(size.Height, size.Width/2)
	objects[0].Resize(size.SubtractWidthHeight(side+gap, 0))
	objects[1].Move(fyne.NewPos(size.Width-side, (size.Height-side)/2))
	objects[1].Resize(fyne.NewSquareSize(side))
}

// byHand is a layout made of a function.
type byHand struct {
	least fyne.Size
	place func(size fyne.Size)
}

func (b byHand) MinSize([]fyne.CanvasObject) fyne.Size        { return b.least }
func (b byHand) Layout(_ []fyne.CanvasObject, size fyne.Size) { b.place(size) }

func place(object fyne.CanvasObject, x, y, width, height float32) {
	object.Move(fyne.NewPos(x, y))
	object.Resize(fyne.NewSize(width, height))
}
