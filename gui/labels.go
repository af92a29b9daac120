package gui

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/labels"
)

const (
	tickHeight, labelPadding = 3, 3
	modeTextSize             = 9
	// Labels lose their modes when they would fill over crowdedShare of their lanes, until that is under roomyShare.
	crowdedShare, roomyShare = 0.5, 0.4
)

// bandLabels names the signals, in a strip above the waterfall. Its text is never taken for markup.
type bandLabels struct {
	root *fyne.Container
	// note says what is not shown, or not decoded.
	note     *canvas.Text
	noteBack *canvas.Rectangle
	chips    []*chip // at least one for each of placed

	band     []desk.Sender // in the order in which they choose their places
	shedding string
	pace     pace
	view     span
	strip    labels.Strip
	// placed has a label for each of inView.
	inView  []desk.Sender
	placed  []labels.Label
	crowded bool
}

// chip is one label, with the line that leads to its signal.
type chip struct {
	tick, box  *canvas.Rectangle
	stem       *canvas.Line
	call, mode *canvas.Text
}

func newBandLabels() *bandLabels {
	return &bandLabels{
		root: container.NewWithoutLayout(), note: screenCaption(""), noteBack: canvas.NewRectangle(colourScreen),
	}
}

func newChip() *chip {
	c := &chip{
		tick: canvas.NewRectangle(screenDim), box: canvas.NewRectangle(faded(colourScreen, 0xe0)),
		stem: canvas.NewLine(screenDim), call: screenCaption(""), mode: screenCaption(""),
	}
	c.box.CornerRadius, c.box.StrokeWidth, c.mode.TextSize = 3, 1, modeTextSize
	c.mode.Alignment = fyne.TextAlignTrailing
	return c
}

func (b *bandLabels) update(s *desk.Snapshot) {
	if len(b.band) == 0 && b.shedding == "" && !s.Scanning() || !b.pace.due(s) {
		return
	}
	b.band, b.shedding = s.Band(), s.Shedding()
	slices.SortStableFunc(b.band, func(x, y desk.Sender) int {
		return cmp.Or(cmp.Compare(precedence(x), precedence(y)), cmp.Compare(y.CN0dB, x.CN0dB))
	})
	if len(b.band) == 0 && !s.Scanning() {
		b.strip.Lanes = 0
	}
	b.draw()
}

// precedence is least for what is decoded and still sending, and greatest for what is not decoded and long silent.
func precedence(sender desk.Sender) (seconds float64) {
	const undecodedSeconds = 1000
	if !sender.On {
		seconds = 1 + sender.AgoSeconds
	}
	if sender.Role == desk.Undecoded {
		seconds += undecodedSeconds
	}
	return seconds
}

func (b *bandLabels) setView(view span) {
	if size := b.root.Size(); view != b.view || size != fyne.NewSize(b.strip.Width, b.strip.Room) {
		b.view, b.strip, b.placed = view, labels.Strip{Width: size.Width, Room: size.Height}, nil
		b.draw()
	}
}

// labelStyle is bold for the stations that can be answered, and for our own.
func labelStyle(sender desk.Sender) fyne.TextStyle {
	return fyne.TextStyle{Bold: sender.Answerable() || sender.Role == desk.OwnEcho}
}

// labelMode returns the mode of a station whose title does not tell it.
func labelMode(sender desk.Sender, crowded bool) string {
	isStation := sender.Role == desk.OtherStation || sender.Role == desk.OwnEcho
	return report.When(!crowded && isStation && !strings.EqualFold(sender.Title(), sender.Mode), sender.Mode)
}

func labelWidth(sender desk.Sender, crowded bool) float32 {
	width := fyne.MeasureText(sender.Title(), theme.CaptionTextSize(), labelStyle(sender)).Width
	if mode := labelMode(sender, crowded); mode != "" {
		width += labelPadding + fyne.MeasureText(mode, modeTextSize, fyne.TextStyle{}).Width
	}
	return width + 2*labelPadding
}

// arrange finds room for the labels in view.
func (b *bandLabels) arrange() {
	b.inView = b.inView[:0]
	var needed float32
	for _, sender := range b.band {
		if share := b.view.share(sender.AtHz); share >= 0 && share <= 1 {
			b.inView, needed = append(b.inView, sender), needed+labelWidth(sender, false)+labels.Gap
		}
	}
	share, before := needed/(float32(b.strip.MaxLanes())*b.strip.Width), b.placed
	if crowded := share > crowdedShare || b.crowded && share > roomyShare; crowded != b.crowded {
		b.crowded, before = crowded, nil
	}
	b.placed = make([]labels.Label, len(b.inView))
	for i, sender := range b.inView {
		b.placed[i] = labels.Label{
			Text: sender.Title(), X: b.strip.Width * float32(b.view.share(sender.AtHz)),
			Width: labelWidth(sender, b.crowded), Faded: !sender.On || sender.Role == desk.Undecoded,
		}
	}
	b.strip.Arrange(b.placed, before)
}

func (b *bandLabels) corner(label labels.Label) fyne.Position {
	return fyne.NewPos(label.Left, b.strip.Top(label))
}

func (b *bandLabels) draw() {
	b.arrange()
	var under, over []fyne.CanvasObject
	unlabelled, foot := 0, b.strip.Height()-tickHeight
	for i, label := range b.placed {
		if i == len(b.chips) {
			b.chips = append(b.chips, newChip())
		}
		c, sender := b.chips[i], b.inView[i]
		tickWidth := max(b.strip.Width*float32(sender.WidthHz/b.view.width()), 2)
		left := max(label.X-tickWidth/2, 0)
		setFill(c.tick, labelInk(sender))
		place(c.tick, left, foot, min(label.X+tickWidth/2, b.strip.Width)-left, tickHeight-1)
		under = append(under, c.tick)
		if label.Lane == labels.NoRoom {
			unlabelled++
			continue
		}
		c.show(sender, label, b.corner(label), foot)
		setText(c.mode, labelMode(sender, b.crowded), screenText)
		under, over = append(under, c.stem), append(over, c.box, c.call, c.mode)
	}
	b.root.Objects = slices.Concat(under, over, b.drawNote(unlabelled))
	canvas.Refresh(b.root)
}

func labelInk(sender desk.Sender) color.NRGBA {
	switch {
	case sender.Role == desk.Undecoded && !sender.On:
		return blend(colourScreen, screenDim, 0.7)
	case sender.Role == desk.Undecoded || !sender.On:
		return screenDim
	case sender.Answerable():
		return screenGood
	case sender.Role == desk.OwnEcho:
		return screenAccent
	}
	return screenText
}

// show draws a label, and its line down to a tick at foot.
func (c *chip) show(sender desk.Sender, label labels.Label, corner fyne.Position, foot float32) {
	ink, style := labelInk(sender), labelStyle(sender)
	edge := faded(ink, 0x50)
	c.stem.StrokeColor = faded(ink, 0x80)
	if style.Bold {
		edge = faded(ink, 0xa0)
	}
	if c.box.StrokeColor != edge || c.call.TextStyle != style {
		c.box.StrokeColor, c.call.TextStyle = edge, style
		c.box.Refresh()
		c.call.Refresh()
	}
	c.stem.Position1 = fyne.NewPos(label.X, foot)
	c.stem.Position2 = fyne.NewPos(min(max(label.X, corner.X+labelPadding), corner.X+label.Width-labelPadding),
		corner.Y+labels.Height)
	place(c.box, corner.X, corner.Y, label.Width, labels.Height)
	setText(c.call, label.Text, ink)
	place(c.call, corner.X+labelPadding, corner.Y, label.Width-2*labelPadding, labels.Height)
	place(c.mode, corner.X+labelPadding, corner.Y, label.Width-2*labelPadding, labels.Height)
}

func (b *bandLabels) drawNote(unlabelled int) []fyne.CanvasObject {
	switch {
	case b.shedding != "":
		setText(b.note, b.shedding, screenWarning)
	case unlabelled > 0:
		setText(b.note, fmt.Sprintf("%d more: zoom in", unlabelled), screenText)
	default:
		return nil
	}
	size := b.note.MinSize()
	// On the end of the scale, it hides no signal.
	left, top := b.strip.Width-size.Width-2*labelPadding, -size.Height-1
	place(b.noteBack, left, top, size.Width+2*labelPadding, size.Height)
	place(b.note, left+labelPadding, top, size.Width, size.Height)
	return []fyne.CanvasObject{b.noteBack, b.note}
}

// at returns the sender whose label is at a position.
func (b *bandLabels) at(position fyne.Position) (desk.Sender, bool) {
	for i, label := range b.placed {
		within := position.Subtract(b.corner(label))
		if label.Lane != labels.NoRoom && within.X >= 0 && within.X <= label.Width &&
			within.Y >= 0 && within.Y <= labels.Height {
			return b.inView[i], true
		}
	}
	return desk.Sender{}, false
}
