package gui

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/view/trend"
)

const (
	valueSpacing = 32 // between ticks, in pixels
	// passGapSeconds is a silence across which no line is drawn.
	passGapSeconds = 600
)

// trendPlot draws a field of the telemetry against time.
type trendPlot struct {
	axis
	series trend.Series
}

func newTrendPlot() *trendPlot {
	p := &trendPlot{}
	p.root = container.New(byHand{place: p.lay})
	return p
}

func (p *trendPlot) show(series trend.Series) {
	p.series = series
	p.root.Refresh()
}

// lay makes the plot anew for a size.
func (p *trendPlot) lay(size fyne.Size) {
	s, line := p.series, tableLineHeight()
	screen := backdrop(colourScreen)
	screen.Resize(size)
	p.root.Objects = []fyne.CanvasObject{screen}
	if len(s.Points) == 0 {
		p.label(screenCaption("Click a number under Fields to plot it."), gap, 2, 0)
		return
	}
	latest := screenCaption(modem.Field{Value: s.Points[len(s.Points)-1].Value, Unit: s.Unit}.String())
	latest.Color = screenAccent
	p.label(latest, size.Width-gap, 2, 1)
	name := strings.ReplaceAll(safetext.Line(s.Title()), "_", " ")
	title := screenCaption(shortened(name, max(size.Width-3*gap-latest.Size().Width, 0)))
	title.Color = screenText
	p.label(title, gap, 2, 0)

	top, bottom, left, right := 2*line-2, size.Height-2*line-4, float32(0), size.Width-gap
	if bottom <= top {
		return
	}
	values := s.Values(max(int((bottom-top)/valueSpacing), 2))
	y := func(value float64) float32 { return bottom - (bottom-top)*float32(values.Share(value)) }
	for _, tick := range values.Ticks {
		left = max(left, screenCaption(tick.Label).MinSize().Width+2*gap)
	}
	for _, tick := range values.Ticks {
		p.box(colourGrid, left, y(tick.At), right-left, 1)
		p.label(screenCaption(tick.Label), left-gap, y(tick.At)-line/2, 1)
	}
	times := s.Times(max(int((right-left)/70), 2))
	x := func(seconds float64) float32 { return left + (right-left)*float32(times.Share(seconds)) }
	for _, tick := range times.Ticks {
		p.box(colourGrid, x(tick.At), top, 1, bottom-top+3)
		label := screenCaption(tick.Label)
		p.label(label, min(x(tick.At), size.Width-2-label.MinSize().Width/2), bottom+3, 0.5)
	}
	p.label(screenCaption(s.Clock()), right, size.Height-line-2, 1)
	p.trace(func(point trend.Point) fyne.Position { return fyne.NewPos(x(point.Seconds), y(point.Value)) })
}

// trace draws the points that share a column of pixels as one bar, so that the work is bounded by the width.
func (p *trendPlot) trace(at func(trend.Point) fyne.Position) {
	const dot = 3
	for points := p.series.Points; len(points) > 0; {
		first := at(points[0])
		top, bottom, n := first.Y, first.Y, 1
		for ; n < len(points) && at(points[n]).X < first.X+dot; n++ {
			top, bottom = min(top, at(points[n]).Y), max(bottom, at(points[n]).Y)
		}
		p.box(screenAccent, first.X-dot/2, top-dot/2, dot, bottom-top+dot)
		if n < len(points) && points[n].Seconds-points[n-1].Seconds < passGapSeconds {
			link := canvas.NewLine(faded(screenAccent, 0xb0))
			link.Position1, link.Position2 = at(points[n-1]), at(points[n])
			p.root.Objects = append(p.root.Objects, link)
		}
		points = points[n:]
	}
}

// label puts a text with so much of its width to the left of x.
func (p *trendPlot) label(text *canvas.Text, x, y, share float32) {
	size := text.MinSize()
	place(text, x-share*size.Width, y, size.Width, size.Height)
	p.root.Objects = append(p.root.Objects, text)
}
