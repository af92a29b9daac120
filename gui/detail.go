package gui

import (
	"encoding/hex"
	"fmt"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/trend"
)

// frameDetail shows one frame: its fields as a table, its text, and its bytes. Beside them
// are the plot of a field, and the latest picture.
type frameDetail struct {
	root      *fyne.Container
	tabs      *container.AppTabs
	table     *widget.GridWrap
	text, hex *widget.Label
	fields    []modem.Field
	plot      *trendPlot
	picture   *tile
	// onField is given the field that was clicked.
	onField func(modem.Field)
}

// The tabs.
const (
	tabFields = iota
	tabText
	tabHex
	tabPlot
	tabPicture
)

const cellRunes = 42

// fieldCell is one name and value in the table.
type fieldCell struct {
	widget.BaseWidget
	name, value *canvas.Text
}

func newFieldCell() fyne.CanvasObject {
	c := &fieldCell{name: caption(""), value: caption("")}
	c.name.TextSize, c.value.TextSize, c.value.Alignment = 12, 12, fyne.TextAlignTrailing
	c.ExtendBaseWidget(c)
	return c
}

func (c *fieldCell) MinSize() fyne.Size { return fyne.NewSize(280, 17) }

func (c *fieldCell) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(inset(0, 8, container.NewStack(c.name, c.value)))
}

func newFrameDetail() *frameDetail {
	d := &frameDetail{text: widget.NewLabel(""), hex: widget.NewLabel(""), plot: newTrendPlot()}
	d.picture = newTile(theme.FileImageIcon())
	setText(d.picture.caption, "No satellite has sent a picture yet.", screenDim)
	d.hex.SizeName = theme.SizeNameCaptionText
	d.table = widget.NewGridWrap(func() int { return len(d.fields) }, newFieldCell, func(i widget.GridWrapItemID, o fyne.CanvasObject) {
		if cell, ok := o.(*fieldCell); ok {
			name := strings.ReplaceAll(d.fields[i].Name, "_", " ")
			setText(cell.name, name, colourDim)
			colour := colourText
			if trend.Plottable(d.fields[i]) {
				colour = colourAccent // as a link, since it can be clicked
			}
			setText(cell.value, shorten(safetext.Line(d.fields[i].String()), max(cellRunes-len(name), 12)), colour)
		}
	})
	d.table.OnSelected = func(i widget.GridWrapItemID) {
		d.table.UnselectAll()
		d.onField(d.fields[i])
	}
	d.tabs = container.NewAppTabs(
		container.NewTabItem("Fields", d.table), container.NewTabItem("Text", container.NewScroll(d.text)),
		container.NewTabItem("Hex", container.NewScroll(d.hex)), container.NewTabItem("Plot", d.plot.root),
		container.NewTabItem("Picture", d.picture.root))
	d.root = container.NewStack(backdrop(colourPanel), inset(2, 6, atLeast(295, d.tabs)))
	return d
}

// begin is called as the page is shown.
func (d *frameDetail) begin() {
	for _, label := range []*widget.Label{d.text, d.hex} {
		label.TextStyle = monospace
		label.Refresh()
	}
}

func (d *frameDetail) show(frame modem.Reception) {
	d.fields = frame.Fields
	d.table.Refresh()
	// A long value, such as a packet's text, does not fit the table.
	text := frame.Text
	for _, field := range frame.Fields {
		if len(field.Name)+len(field.Text) > cellRunes {
			text += field.Text + "\n"
		}
	}
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, safetext.Line(strings.TrimRight(line, " \n")))
	}
	d.text.SetText(strings.Join(lines, "\n"))
	d.hex.SetText(strings.TrimSuffix(hex.Dump(frame.Payload), "\n"))
	// A bulletin is turned to, but a message that comes with telemetry must not snatch the table away.
	const bulletinFields = 4
	if tab := d.tabs.SelectedIndex(); tab == tabFields && frame.Text != "" && len(frame.Fields) <= bulletinFields {
		d.tabs.SelectIndex(tabText)
	} else if tab == tabText && text == "" {
		d.tabs.SelectIndex(tabFields)
	}
}

// showPicture comes to the front with the first picture, unless the operator has left the fields.
func (d *frameDetail) showPicture(p desk.SatellitePicture) {
	if p.Drawn.Large == d.picture.picture.Image {
		return
	}
	if d.picture.picture.Image == nil && d.tabs.SelectedIndex() == tabFields {
		d.tabs.SelectIndex(tabPicture)
	}
	d.picture.show(p.Drawn.Large, "", "", screenDim)
	about := fmt.Sprintf("%s · %d×%d · packets: %d", filepath.Base(p.Path), p.WidthPixels, p.HeightPixels, p.Packets)
	setText(d.picture.caption, safetext.Line(about), screenDim)
}
