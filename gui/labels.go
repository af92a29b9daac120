package gui

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/labels"
)

const (
	// The newest lines of the waterfall stay clear, but for a tick on each signal.
	labelsTop, tickHeight         = 14, 4
	labelLineHeight, labelPadding = 12, 3
	modeTextSize                  = 9
	// Labels lose their modes when they would fill over crowdedShare of their lanes, until that is under roomyShare.
	crowdedShare, roomyShare = 0.6, 0.45
)

// bandLabels names the signals on the waterfall. Its text is never taken for markup.
type bandLabels struct {
	root *fyne.Container
	// note says what is not shown, or not decoded.
	note     *canvas.Text
	noteBack *canvas.Rectangle
	chips    []*chip // at least one for each of placed

	band     []desk.Sender // those that are sending first, and then the strongest
	shedding string
	pace     pace
	view     span
	size     fyne.Size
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
		root: container.NewWithoutLayout(), note: screenCaption(""), noteBack: canvas.NewRectangle(faded(colourScreen, 0xe0)),
	}
}

func newChip() *chip {
	c := &chip{
		tick: canvas.NewRectangle(screenDim), box: canvas.NewRectangle(faded(colourScreen, 0xe0)),
		stem: canvas.NewLine(screenDim), call: screenCaption(""), mode: screenCaption(""),
	}
	c.box.CornerRadius, c.box.StrokeWidth, c.call.TextStyle.Bold, c.mode.TextSize = 3, 1, true, modeTextSize
	c.call.Alignment, c.mode.Alignment = fyne.TextAlignCenter, fyne.TextAlignCenter
	return c
}

func (b *bandLabels) update(s *desk.Snapshot) {
	if len(b.band) == 0 && b.shedding == "" && !s.Scanning() || !b.pace.due(s) {
		return
	}
	b.band, b.shedding = s.Band(), s.Shedding()
	slices.SortStableFunc(b.band, func(x, y desk.Sender) int {
		return cmp.Or(cmp.Compare(silence(x), silence(y)), cmp.Compare(y.CN0dB, x.CN0dB))
	})
	b.draw()
}

func silence(sender desk.Sender) float64 {
	if sender.On {
		return -1
	}
	return sender.AgoSeconds
}

func (b *bandLabels) setView(view span) {
	if view != b.view || b.size != b.root.Size() {
		b.view, b.size, b.placed = view, b.root.Size(), nil
		b.draw()
	}
}

func labelHeight(crowded bool) float32 {
	if crowded {
		return labelLineHeight + labelPadding
	}
	return 2*labelLineHeight + labelPadding
}

// lanes returns how many fit over the note.
func (b *bandLabels) lanes(crowded bool) int {
	return max(int((b.size.Height-labelsTop-labelLineHeight)/(labelHeight(crowded)+labels.Gap)), 1)
}

func labelWidth(sender desk.Sender, crowded bool) float32 {
	width := fyne.MeasureText(sender.Title(), theme.CaptionTextSize(), fyne.TextStyle{Bold: true}).Width
	if !crowded {
		width = max(width, fyne.MeasureText(sender.Mode, modeTextSize, fyne.TextStyle{}).Width)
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
	share, before := needed/(float32(b.lanes(false))*b.size.Width), b.placed
	low := b.size.Height < labelsTop+labelHeight(false)
	if crowded := low || share > crowdedShare || b.crowded && share > roomyShare; crowded != b.crowded {
		b.crowded, before = crowded, nil
	}
	b.placed = make([]labels.Label, len(b.inView))
	for i, sender := range b.inView {
		b.placed[i] = labels.Label{
			Text: sender.Title(), X: b.size.Width * float32(b.view.share(sender.AtHz)),
			Width: labelWidth(sender, b.crowded), Faded: !sender.On,
		}
	}
	labels.Place(b.placed, before, b.size.Width, b.lanes(b.crowded))
}

func (b *bandLabels) corner(label labels.Label) fyne.Position {
	return fyne.NewPos(label.Left, labelsTop+float32(label.Lane)*(labelHeight(b.crowded)+labels.Gap))
}

func (b *bandLabels) draw() {
	b.arrange()
	var under, over []fyne.CanvasObject
	unlabelled := 0
	for i, label := range b.placed {
		if i == len(b.chips) {
			b.chips = append(b.chips, newChip())
		}
		c, ink := b.chips[i], labelInk(b.inView[i])
		setFill(c.tick, ink)
		place(c.tick, label.X-1, 0, 2, tickHeight)
		under = append(under, c.tick)
		if label.Lane == labels.NoRoom {
			unlabelled++
			continue
		}
		c.show(b.inView[i], label, b.corner(label), labelHeight(b.crowded))
		under, over = append(under, c.stem), append(over, c.box, c.call)
		if !b.crowded {
			over = append(over, c.mode)
		}
	}
	b.root.Objects = slices.Concat(under, over, b.drawNote(unlabelled))
	canvas.Refresh(b.root)
}

func labelInk(sender desk.Sender) color.NRGBA {
	switch {
	case !sender.On:
		return screenDim
	case sender.Role == desk.OtherStation:
		return screenGood
	case sender.Role == desk.OwnEcho:
		return screenAccent
	}
	return screenText
}

func (c *chip) show(sender desk.Sender, label labels.Label, corner fyne.Position, height float32) {
	ink := labelInk(sender)
	if edge := faded(ink, 0xa0); c.box.StrokeColor != edge {
		c.box.StrokeColor, c.stem.StrokeColor = edge, edge
		c.box.Refresh()
	}
	c.stem.Position1 = fyne.NewPos(label.X, tickHeight)
	c.stem.Position2 = fyne.NewPos(min(max(label.X, corner.X+labelPadding), corner.X+label.Width-labelPadding), corner.Y)
	place(c.box, corner.X, corner.Y, label.Width, height)
	setText(c.call, label.Text, ink)
	place(c.call, corner.X, corner.Y, label.Width, labelLineHeight+labelPadding)
	setText(c.mode, sender.Mode, screenText)
	place(c.mode, corner.X, corner.Y+labelLineHeight+1, label.Width, labelLineHeight)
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
	left, top := b.size.Width-size.Width-2*labelPadding, b.size.Height-size.Height
	place(b.noteBack, left, top, size.Width+2*labelPadding, size.Height)
	place(b.note, left+labelPadding, top, size.Width, size.Height)
	return []fyne.CanvasObject{b.noteBack, b.note}
}

// at returns the sender whose label is at a position.
func (b *bandLabels) at(position fyne.Position) (desk.Sender, bool) {
	for i, label := range b.placed {
		within := position.Subtract(b.corner(label))
		if label.Lane != labels.NoRoom && within.X >= 0 && within.X <= label.Width &&
			within.Y >= 0 && within.Y <= labelHeight(b.crowded) {
			return b.inView[i], true
		}
	}
	return desk.Sender{}, false
}
