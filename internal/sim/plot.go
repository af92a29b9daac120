package sim

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qomodem/qomodem/internal/sim/figure"
)

var (
	curveColour  = color.RGBA{R: 0x1f, G: 0x5f, B: 0xb4, A: 0xff}
	targetColour = color.RGBA{R: 0xc8, G: 0x3c, B: 0x28, A: 0xff}
	gridColour   = color.Gray{Y: 0xc8}
)

// WritePNG plots the curve on a logarithmic axis, with its 95 % intervals.
// A level without errors shows as the top of its interval.
func (c Curve) WritePNG(w io.Writer) error {
	if len(c.Points) == 0 {
		return errors.New("there are no points to plot")
	}
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.Name, c.Axis, "Frame error rate"
	p.Title.Padding = vg.Points(8)
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	// A falling curve leaves the lower left corner free.
	p.Legend.Left, p.Legend.Padding = true, vg.Points(3)
	p.Legend.XOffs, p.Legend.YOffs = vg.Points(10), vg.Points(10)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColour, gridColour
	p.Add(grid)
	if err := errors.Join(c.addMeasured(p), c.addBounds(p)); err != nil {
		return err
	}
	c.addTarget(p)
	margin := max((p.X.Max-p.X.Min)/20, 0.05)
	p.X.Min, p.X.Max = p.X.Min-margin, p.X.Max+margin
	p.Y.Min, p.Y.Max = 0.8*math.Pow(10, math.Floor(math.Log10(p.Y.Min/2))), 1.2

	return figure.WritePNG(w, p)
}

func (c Curve) addMeasured(p *plot.Plot) error {
	var data struct {
		plotter.XYs
		plotter.YErrors
	}
	for _, point := range c.sorted() {
		if point.Errors > 0 {
			low, high := point.Interval()
			data.XYs = append(data.XYs, plotter.XY{X: point.LevelDB, Y: point.FER()})
			data.YErrors = append(data.YErrors, struct{ Low, High float64 }{point.FER() - low, high - point.FER()})
		}
	}
	if len(data.XYs) == 0 {
		return nil
	}
	line, dots, err := plotter.NewLinePoints(data.XYs)
	if err != nil {
		return err
	}
	bars, err := plotter.NewYErrorBars(data)
	if err != nil {
		return err
	}
	line.Color, dots.Color, bars.Color = curveColour, curveColour, curveColour
	dots.Shape = draw.CircleGlyph{}
	p.Add(line, dots, bars)
	p.Legend.Add("measured, with 95 % interval", line, dots)
	return nil
}

func (c Curve) addBounds(p *plot.Plot) error {
	var bounds plotter.XYs
	for _, point := range c.Points {
		if point.Errors == 0 {
			_, high := point.Interval()
			bounds = append(bounds, plotter.XY{X: point.LevelDB, Y: high})
		}
	}
	if len(bounds) == 0 {
		return nil
	}
	marks, err := plotter.NewScatter(bounds)
	if err != nil {
		return err
	}
	marks.Color, marks.Shape, marks.Radius = curveColour, draw.RingGlyph{}, vg.Points(3.5)
	p.Add(marks)
	p.Legend.Add("no errors: upper bound", marks)
	return nil
}

func (c Curve) addTarget(p *plot.Plot) {
	if c.TargetFER <= 0 {
		return
	}
	line := plotter.NewFunction(func(float64) float64 { return c.TargetFER })
	line.Color, line.Dashes = targetColour, []vg.Length{vg.Points(4), vg.Points(3)}
	label := fmt.Sprintf("target %g", c.TargetFER)
	if level, ok := c.Crossing(); ok {
		label += fmt.Sprintf(", reached at %.2f", level)
	}
	p.Add(line)
	p.Legend.Add(label, line)
	p.Y.Min = min(p.Y.Min, c.TargetFER)
}
