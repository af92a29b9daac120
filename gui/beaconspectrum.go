package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"

	"github.com/qomodem/qomodem/internal/link"
)

const beaconColumns = 1100

// beaconSpectrum plots one of the spectra that the multimedia beacon carries. It has no
// scale of levels, since their law is not published.
type beaconSpectrum struct {
	root, plot *fyne.Container
	bitmap     bitmap
	axis       axis
	waiting    *canvas.Text
	shown      *link.Spectrum
	view       span
}

func newBeaconSpectrum(title string) *beaconSpectrum {
	p := &beaconSpectrum{bitmap: newBitmap(beaconColumns, spectrumRows), axis: newAxis()}
	p.waiting = screenCaption("Not heard yet")
	p.waiting.Alignment = fyne.TextAlignCenter
	p.plot = container.New(byHand{fyne.NewSize(200, 60), p.layOut},
		canvas.NewRectangle(colourScreen), p.bitmap.object, p.axis.root, p.waiting)
	p.root = card(title, p.plot)
	return p
}

func (p *beaconSpectrum) layOut(size fyne.Size) {
	p.plot.Objects[0].Resize(size)
	place(p.bitmap.object, 0, planHeight, size.Width, size.Height-axisHeight-planHeight)
	p.waiting.Resize(size)
	p.axis.root.Resize(size)
	p.axis.draw(p.view, size.Width, size.Height-axisHeight)
}

func (p *beaconSpectrum) show(s *link.Spectrum) {
	if s == p.shown || len(s.Levels) == 0 {
		return
	}
	p.shown = s
	levels := make([]float32, beaconColumns)
	for x := range levels {
		levels[x] = float32(min(s.Levels[x*len(s.Levels)/len(levels)], link.MaxLevel)) / link.MaxLevel
	}
	p.bitmap.trace(levels)
	p.bitmap.object.Refresh()
	if view := (span{s.FirstHz, s.FirstHz + float64(len(s.Levels))*s.StepHz}); view != p.view {
		p.view = view
		p.waiting.Hide()
		p.layOut(p.plot.Size())
	}
}
