// Package figure renders plots in one size and style.
package figure

import (
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// WritePNG draws plots one above the other.
func WritePNG(w io.Writer, plots ...*plot.Plot) error {
	const border = vg.Inch / 6
	canvas := vgimg.NewWith(vgimg.UseWH(8*vg.Inch, vg.Length(4+len(plots))*vg.Inch), vgimg.UseDPI(128))
	tiles := draw.Tiles{
		Rows: len(plots), Cols: 1, PadTop: border, PadBottom: border, PadLeft: border, PadRight: border, PadY: border,
	}
	for row, p := range plots {
		p.Draw(tiles.At(draw.New(canvas), 0, row))
	}
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}
