package gui

import (
	"image/color"
	"math"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"

	"github.com/qomodem/qomodem/internal/orbit"
)

const pathPoints = 48

// skyPlot draws a pass as a map does: north is up, east is to the right, and the rim is the horizon.
type skyPlot struct {
	root      *fyne.Container
	satellite *canvas.Circle
	pass      orbit.Pass // with no Orbit if there is none
	now       time.Time
	// These are of the drawing, which is made only for a new pass or a new size.
	size   fyne.Size
	centre fyne.Position
	radius float32
}

func newSkyPlot() *skyPlot {
	p := &skyPlot{satellite: &canvas.Circle{FillColor: screenGood, StrokeColor: colourScreen, StrokeWidth: 1}}
	p.root = container.New(byHand{least: fyne.NewSquareSize(110), place: p.lay})
	return p
}

func (p *skyPlot) show(pass orbit.Pass, now time.Time) {
	if p.now = now; pass != p.pass {
		p.pass, p.size = pass, fyne.Size{}
		p.root.Refresh()
	}
	p.moveSatellite()
}

// at puts a look so many pixels further out than it lies.
func (p *skyPlot) at(look orbit.Look, beyond float32) fyne.Position {
	sin, cos := math.Sincos(look.AzimuthDeg * math.Pi / 180)
	r := p.radius*float32(1-max(look.ElevationDeg, 0)/90) + beyond
	return p.centre.AddXY(r*float32(sin), -r*float32(cos))
}

func (p *skyPlot) moveSatellite() {
	const radius = 6
	switch up := p.pass.Orbit != nil && p.pass.Holds(p.now); {
	case up:
		at := p.at(p.pass.Look(p.now), 0)
		place(p.satellite, at.X-radius, at.Y-radius, 2*radius, 2*radius)
		if p.satellite.Hidden {
			p.satellite.Show()
			p.satellite.Refresh()
		}
	case !p.satellite.Hidden:
		p.satellite.Hide()
	}
}

func (p *skyPlot) lay(size fyne.Size) {
	if size == p.size {
		return
	}
	line := tableLineHeight()
	p.size, p.centre = size, fyne.NewPos(size.Width/2, size.Height/2)
	p.radius = max(min(size.Width, size.Height)/2-line-2, 1)
	screen := backdrop(colourScreen)
	screen.Resize(size)
	p.root.Objects = []fyne.CanvasObject{screen}
	grid := faded(screenDim, 0x50)
	for _, share := range []float32{1, 2.0 / 3, 1.0 / 3} {
		p.ring(p.centre, share*p.radius, color.Transparent, grid)
	}
	for i, name := range []string{"N", "E", "S", "W"} {
		rim := orbit.Look{AzimuthDeg: 90 * float64(i)}
		p.line(p.centre, p.at(rim, 0), grid, 1)
		p.label(name, screenDim, p.at(rim, line/2+1))
	}
	if p.pass.Orbit != nil {
		p.drawPath()
	}
	p.root.Objects = append(p.root.Objects, p.satellite)
	p.moveSatellite()
}

func (p *skyPlot) drawPath() {
	path := p.pass.Path(pathPoints)
	for i, look := range path[1:] {
		p.line(p.at(path[i], 0), p.at(look, 0), screenAccent, 2)
	}
	rise, set := p.at(path[0], 0), p.at(path[len(path)-1], 0)
	p.ring(rise, 4, screenAccent, screenAccent)
	p.ring(set, 4, colourScreen, screenWarning)
	// The times stand in the corners, where no path can cross them.
	for i, end := range []struct {
		text string
		ink  color.Color
	}{{"Rise " + p.pass.Rise.Format("15:04"), screenAccent}, {"Set " + p.pass.Set.Format("15:04"), screenWarning}} {
		text := screenCaption(end.text)
		text.Color = end.ink
		size := text.MinSize()
		place(text, gap+float32(i)*(p.size.Width-2*gap-size.Width), 2, size.Width, size.Height)
		p.root.Objects = append(p.root.Objects, text)
	}
}

func (p *skyPlot) ring(at fyne.Position, radius float32, inside, edge color.Color) {
	circle := &canvas.Circle{FillColor: inside, StrokeColor: edge, StrokeWidth: 1}
	place(circle, at.X-radius, at.Y-radius, 2*radius, 2*radius)
	p.root.Objects = append(p.root.Objects, circle)
}

func (p *skyPlot) line(from, to fyne.Position, ink color.Color, width float32) {
	p.root.Objects = append(p.root.Objects,
		&canvas.Line{Position1: from, Position2: to, StrokeColor: ink, StrokeWidth: width})
}

func (p *skyPlot) label(name string, ink color.Color, middle fyne.Position) {
	text := screenCaption(name)
	text.Color = ink
	size := text.MinSize()
	place(text, middle.X-size.Width/2, middle.Y-size.Height/2, size.Width, size.Height)
	p.root.Objects = append(p.root.Objects, text)
}
