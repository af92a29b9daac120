package gui

import (
	"image/color"
	"math"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"

	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/scope"
	"github.com/qomodem/qomodem/internal/view/trend"
)

// span is a range of frequencies.
type span struct{ lowHz, highHz float64 }

func around(centreHz, widthHz float64) span { return span{centreHz - widthHz/2, centreHz + widthHz/2} }

func (s span) width() float64           { return s.highHz - s.lowHz }
func (s span) at(share float64) float64 { return s.lowHz + share*s.width() }
func (s span) share(hz float64) float64 { return (hz - s.lowHz) / s.width() }

// within moves and shrinks the span until it lies inside another.
func (s span) within(limits span) span {
	width := min(s.width(), limits.width())
	low := min(max(s.lowHz, limits.lowHz), limits.highHz-width)
	return span{low, low + width}
}

const (
	axisHeight, planHeight = 18, 15
	tickSpacing            = 95 // at least, in pixels
)

var screenBeacon = color.NRGBA{0xa3, 0x2f, 0x31, 0xff}

// axis draws the frequency scale, the grid and the band plan over a plot.
type axis struct{ root *fyne.Container }

func newAxis() axis { return axis{container.NewWithoutLayout()} }

// draw puts the scale at height y, with the grid above it.
func (a axis) draw(view span, width, y float32) {
	a.root.Objects = nil
	defer a.root.Refresh()
	if !(view.width() > 0) || width <= 0 {
		return
	}
	x := func(hz float64) float32 { return width * float32(min(max(view.share(hz), 0), 1)) }
	step := trend.RoundStep(view.width() * tickSpacing / float64(width))
	unit, unitHz := unitFor(view)
	decimals := max(int(math.Ceil(math.Log10(unitHz/step)-1e-9)), 0)
	for n := math.Ceil(view.lowHz / step); n*step <= view.highHz; n++ {
		a.box(faded(screenDim, 0x30), x(n*step), 0, 1, y+4)
		number := strconv.FormatFloat(report.Round(n*step/unitHz, decimals), 'f', decimals, 64)
		label := screenCaption(number + " " + unit)
		if size := label.MinSize(); x(n*step) > size.Width/2 && x(n*step) < width-size.Width/2 {
			place(label, x(n*step)-size.Width/2, y+2, size.Width, size.Height)
			a.root.Objects = append(a.root.Objects, label)
		}
	}
	for _, segment := range qo100.Segments() {
		left, room := x(segment.LowHz), x(segment.HighHz)-x(segment.LowHz)
		if room == 0 {
			continue
		}
		a.box(segmentColour(segment), left, 0, max(room-1, 1), planHeight)
		label := screenCaption(segment.Use)
		if size := label.MinSize(); size.Width+4 < room {
			label.Color = screenText
			place(label, left+(room-size.Width)/2, 0, size.Width, planHeight)
			a.root.Objects = append(a.root.Objects, label)
		}
	}
}

// drawLevels adds a scale of dB over the noise to a spectrum of the given size.
func (a axis) drawLevels(display scope.Display, width, height float32) {
	const spacing, leastMarks = 14, 3 // Only in the smallest window may they stand closer.
	for _, dB := range display.Ticks(max(int(height/spacing), leastMarks)) {
		y := height * float32(1-display.Height(dB))
		a.box(faded(screenDim, 0x30), 0, y, width, 1)
		label := screenCaption(strconv.FormatFloat(report.Round(dB, 0), 'f', 0, 64) + " dB")
		size := label.MinSize()
		top := min(max(y-size.Height/2, 0), height-size.Height)
		a.box(faded(colourScreen, 0xc0), 0, top+1, size.Width+6, size.Height-2)
		place(label, 3, top, size.Width, size.Height)
		a.root.Objects = append(a.root.Objects, label)
	}
	a.root.Refresh()
}

// screenCaption is a caption inside a plot, which is dark in either theme.
func screenCaption(text string) *canvas.Text {
	label := caption(text)
	label.Color = screenDim
	return label
}

func (a axis) box(c color.Color, x, y, width, height float32) {
	r := canvas.NewRectangle(c)
	place(r, x, y, width, height)
	a.root.Objects = append(a.root.Objects, r)
}

// segmentColour shows where this modem may go, and where nobody may.
func segmentColour(s qo100.Segment) color.Color {
	const signalHz = 2700
	switch {
	case s.Beacon:
		return screenBeacon
	case qo100.Advice((s.LowHz+s.HighHz)/2, signalHz) == "":
		return blend(colourScreen, screenGood, 0.35)
	}
	return screenControl
}

func unitFor(view span) (name string, hz float64) {
	switch reach := max(-view.lowHz, view.highHz); {
	case reach >= 2e6:
		return "MHz", 1e6
	case reach > 6e3:
		return "kHz", 1e3
	}
	return "Hz", 1
}
