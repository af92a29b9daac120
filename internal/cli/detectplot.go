package cli

import (
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/qomodem/qomodem/internal/demod/gmsk"
	"github.com/qomodem/qomodem/internal/sim/figure"
)

// saveDetectPlot draws the best candidate's correlation against time and against
// frequency, unless path is empty.
func saveDetectPlot(path string, marker gmsk.Marker, found *candidates) error {
	best := found.peaks[0]
	inTime, err := correlationPlot("Time, s", best.Correlation, best.StartSeconds,
		1/(gmsk.CorrelationSteps*marker.SymbolRateHz))
	if err != nil {
		return err
	}
	inFrequency, err := correlationPlot("Frequency, Hz", best.Spectrum, best.FreqHz, gmsk.SpectrumStepHz)
	if err != nil {
		return err
	}
	inTime.Title.Text, inTime.Title.Padding = marker.Mode+": "+found.record(best).String(), vg.Points(8)

	return savePNG(path, func(w io.Writer) error { return figure.WritePNG(w, inTime, inFrequency) })
}

// correlationPlot draws values a step apart, of which the middle one is at centre.
func correlationPlot(axis string, valuesDB []float32, centre, step float64) (*plot.Plot, error) {
	const floorDB = -10
	points := make(plotter.XYs, len(valuesDB))
	for i, dB := range valuesDB {
		points[i] = plotter.XY{X: centre + float64(i-len(valuesDB)/2)*step, Y: max(float64(dB), floorDB)}
	}
	line, err := plotter.NewLine(points)
	if err != nil {
		return nil, err
	}
	line.Color = color.RGBA{R: 0x1f, G: 0x5f, B: 0xb4, A: 0xff}
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = axis, "Correlation, dB over its mean"
	p.Add(plotter.NewGrid(), line)
	p.Y.Min, p.Y.Max = floorDB, max(p.Y.Max+1, 20)
	return p, nil
}
