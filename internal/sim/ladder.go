package sim

import (
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/figure"
)

const fromDB, toDB = 27.0, 52.0

// hsModem has the net rates of AMSAT-DL's HSModem in its modes 1200, 4410 and 7200, at the C/N0
// where its own receiver was measured to lose 1 % of frames.
var hsModem = plotter.XYs{{X: 36.3, Y: 1019}, {X: 42.0, Y: 3743}, {X: 45.9, Y: 6112}}

// WriteLadderPlot draws payload rate against C/N0 as a PNG: our modes, HSModem's, and
// Shannon's limit.
func WriteLadderPlot(w io.Writer) error {
	const bandwidthHz = 2700
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = "C/N0, dB-Hz, for 1 % of frames lost", "Payload, bit/s"
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs, p.Legend.YOffs = true, true, 10, -6
	p.Legend.Padding = 3
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(28, toDB, 2), ticks(0, 16000, 2000)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	shannon := plotter.NewFunction(func(cn0dB float64) float64 {
		return bandwidthHz * math.Log2(1+dsp.FromDB(cn0dB)/bandwidthHz)
	})
	shannon.Dashes = []vg.Length{4, 3}
	p.Add(grid, shannon)
	p.Legend.Add("Shannon's limit in 2700 Hz", shannon)

	full := ladderPoints(modem.LadderNamed(modem.Auto).WithNarrow())
	for _, series := range []struct {
		name   string
		points plotter.XYs
		colour color.RGBA
		// sparse points get no line, which would hide the modes between them.
		sparse bool
	}{
		{"qomodem, measured", full.XYs, color.RGBA{0x0b, 0x6b, 0xb5, 0xff}, false},
		{
			"qomodem through an SSB rig's filter, measured", ladderPoints(modem.LadderNamed(modem.AutoRig)).XYs,
			color.RGBA{0x2a, 0x9d, 0x6a, 0xff},
			false,
		},
		{"qomodem in HSModem's modes, measured", hsPoints(), color.RGBA{0x8a, 0x55, 0xb8, 0xff}, false},
		{"HSModem itself, measured in three of its ten modes", hsModem, color.RGBA{0xd9, 0x73, 0x0d, 0xff}, true},
	} {
		if err := addSteps(p, series.name, series.points, series.colour, series.sparse); err != nil {
			return err
		}
	}
	if err := addLabels(p, full); err != nil {
		return err
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = fromDB, toDB, 0, 16000
	return figure.WritePNG(w, p)
}

// addLabels names each step above it, or under it where the next step or Shannon's limit is in the way.
func addLabels(p *plot.Plot, steps plotter.XYLabels) error {
	const shortStepDB = 1
	for i, point := range steps.XYs {
		label, err := plotter.NewLabels(plotter.XYLabels{XYs: plotter.XYs{point}, Labels: steps.Labels[i : i+1]})
		if err != nil {
			return err
		}
		label.TextStyle[0].Font.Size, label.Offset = 8, vg.Point{X: -9, Y: 5}
		if i == 0 || i+1 < len(steps.XYs) && steps.XYs[i+1].X-point.X < shortStepDB {
			label.Offset = vg.Point{X: 4, Y: -8}
		}
		p.Add(label)
	}
	return nil
}

func ticks(from, to, step float64) (marks plot.ConstantTicks) {
	for value := from; value <= to; value += step {
		marks = append(marks, plot.Tick{Value: value, Label: strconv.Itoa(int(value))})
	}
	return marks
}

func ladderPoints(rungs modem.Ladder) (points plotter.XYLabels) {
	for _, mode := range rungs {
		points.XYs = append(points.XYs, plotter.XY{X: mode.ThresholdCN0dB, Y: mode.BitRate})
		points.Labels = append(points.Labels, mode.Name)
	}
	return points
}

// hsPoints leaves out the modes that a faster one beats.
func hsPoints() (points plotter.XYs) {
	for _, mode := range slices.Backward(modem.All()) {
		if mode.Carries == modem.KindHSModem && (points == nil || mode.ThresholdCN0dB < points[0].X) {
			points = slices.Insert(points, 0, plotter.XY{X: mode.ThresholdCN0dB, Y: mode.BitRate})
		}
	}
	return points
}

func addSteps(p *plot.Plot, name string, points plotter.XYs, colour color.Color, sparse bool) error {
	steps, err := plotter.NewLine(slices.Concat(points, plotter.XYs{{X: toDB, Y: points[len(points)-1].Y}}))
	if err != nil {
		return err
	}
	dots, err := plotter.NewScatter(points)
	if err != nil {
		return err
	}
	steps.StepStyle, steps.Color, steps.Width = plotter.PostStep, colour, 1.5
	dots.Color, dots.Shape, dots.Radius = colour, draw.CircleGlyph{}, 3
	p.Add(dots)
	if sparse {
		p.Legend.Add(name, dots)
	} else {
		p.Add(steps)
		p.Legend.Add(name, steps, dots)
	}
	return nil
}
