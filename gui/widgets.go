package gui

import (
	"image/color"
	"math"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

const cornerRadius = 6

func fill(c color.Color) *canvas.Rectangle {
	r := canvas.NewRectangle(c)
	r.CornerRadius = cornerRadius
	return r
}

// backdrop looks like fill, and is for large areas. Fyne works out the distance to a corner for every pixel of a
// rounded rectangle, which is slow without a graphics card, so only the top and the bottom are rounded.
func backdrop(c color.Color) *fyne.Container {
	top, middle, bottom := canvas.NewRectangle(c), canvas.NewRectangle(c), canvas.NewRectangle(c)
	top.TopLeftCornerRadius, top.TopRightCornerRadius = cornerRadius, cornerRadius
	bottom.BottomLeftCornerRadius, bottom.BottomRightCornerRadius = cornerRadius, cornerRadius
	return container.New(byHand{place: func(size fyne.Size) {
		height := float32(math.Round(float64(size.Height))) // As Fyne would, for a single rectangle.
		const overlap = 1                                   // A rounded rectangle has a soft edge.
		end := min(cornerRadius+overlap, height/2)
		place(top, 0, 0, size.Width, end)
		place(bottom, 0, height-end, size.Width, end)
		place(middle, 0, end-overlap, size.Width, height-2*(end-overlap))
	}}, top, bottom, middle)
}

func caption(text string) *canvas.Text {
	t := canvas.NewText(text, colourDim)
	t.TextSize = theme.CaptionTextSize()
	return t
}

func inset(vertical, horizontal float32, content fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedLayout(vertical, vertical, horizontal, horizontal), content)
}

// card is a titled panel.
func card(title string, content fyne.CanvasObject) *fyne.Container {
	heading := caption(strings.ToUpper(title))
	heading.TextStyle.Bold = true
	return container.NewStack(backdrop(colourPanel),
		inset(6, 6, container.NewBorder(inset(1, 6, heading), nil, nil, nil, content)))
}

// showTitle shows or hides the title of a card, which a tab may give instead.
func showTitle(card *fyne.Container, shown bool) {
	if padded, ok := card.Objects[len(card.Objects)-1].(*fyne.Container); ok {
		if border, ok := padded.Objects[0].(*fyne.Container); ok && len(border.Objects) == 2 {
			setVisible(border, border.Objects[1], shown)
		}
	}
}

// atLeast gives content a least width.
func atLeast(width float32, content fyne.CanvasObject) *fyne.Container {
	space := canvas.NewRectangle(color.Transparent)
	space.SetMinSize(fyne.NewSize(width, 0))
	return container.NewStack(space, content)
}

func paragraph(text string) *widget.Label {
	label := widget.NewLabel(text)
	label.Wrapping = fyne.TextWrapWord
	return label
}

// note is a paragraph that stands back.
func note(text string) *widget.Label {
	label := paragraph(text)
	label.Importance = widget.LowImportance
	return label
}

func oneLine() *widget.Label {
	label := widget.NewLabel("")
	label.Truncation = fyne.TextTruncateEllipsis
	return label
}

// The window is refreshed 25 times a second, so these touch only what has changed.

func setText(t *canvas.Text, text string, c color.Color) {
	if t.Text != text || t.Color != c {
		t.Text, t.Color = text, c
		t.Refresh()
	}
}

func setFill(r *canvas.Rectangle, c color.Color) {
	if r.FillColor != c {
		r.FillColor = c
		r.Refresh()
	}
}

func setLabel(label *widget.Label, text string) {
	if label.Text != text {
		label.SetText(text)
	}
}

func setButton(button *widget.Button, text string) {
	if button.Text != text {
		button.SetText(text)
	}
}

func setImportance(button *widget.Button, high bool, otherwise widget.Importance) {
	if high {
		otherwise = widget.HighImportance
	}
	if button.Importance != otherwise {
		button.Importance = otherwise
		button.Refresh()
	}
}

func setEnabled(w fyne.Disableable, enabled bool) {
	if enabled && w.Disabled() {
		w.Enable()
	} else if !enabled && !w.Disabled() {
		w.Disable()
	}
}

// setChoice shows a choice without acting on it.
func setChoice(s *widget.Select, choice string) {
	if s.Selected != choice {
		s.Selected = choice
		s.Refresh()
	}
}

// setVisible lays parent out again if that changes anything.
func setVisible(parent *fyne.Container, object fyne.CanvasObject, visible bool) {
	if visible == object.Visible() {
		return
	}
	if visible {
		object.Show()
	} else {
		object.Hide()
	}
	parent.Refresh()
}

// entry is a text field in which the window's own keys still work.
type entry struct {
	widget.Entry
	window *mainWindow
	// onKey, unless nil, is asked first, and reports whether it has dealt with a key.
	onKey func(*fyne.KeyEvent) bool
	// onLeave, unless nil, is called when the focus goes.
	onLeave func()
}

func (w *mainWindow) newEntry(placeholder string) *entry {
	e := &entry{window: w}
	e.ExtendBaseWidget(e)
	e.PlaceHolder, e.Wrapping = placeholder, fyne.TextWrap(fyne.TextTruncateClip)
	return e
}

func (e *entry) TypedKey(key *fyne.KeyEvent) {
	if (e.onKey == nil || !e.onKey(key)) && !e.window.typedKey(key) {
		e.Entry.TypedKey(key)
	}
}

func (e *entry) FocusLost() {
	e.Entry.FocusLost()
	if e.onLeave != nil {
		e.onLeave()
	}
}

func (e *entry) TypedShortcut(shortcut fyne.Shortcut) {
	e.Entry.TypedShortcut(shortcut)
	// A text field has no use for the window's shortcuts, nor the window for a field's.
	if canvas, ok := e.window.window.Canvas().(fyne.Shortcutable); ok {
		canvas.TypedShortcut(shortcut)
	}
}

// steadyCursor keeps the cursor of a text field lit, since each step of its blinking would repaint the whole window.
// Fyne holds the cursor for 300 ms after any key, even one that does nothing.
func steadyCursor(focused fyne.Focusable) {
	nothing := &fyne.KeyEvent{Name: fyne.KeyUnknown}
	switch field := focused.(type) {
	case *entry:
		field.Entry.TypedKey(nothing)
	case *widget.Entry:
		field.TypedKey(nothing)
	}
}

// tappable makes any content a button.
type tappable struct {
	widget.BaseWidget
	content fyne.CanvasObject
	tapped  func()
}

func newTappable(content fyne.CanvasObject, tapped func()) *tappable {
	t := &tappable{content: content, tapped: tapped}
	t.ExtendBaseWidget(t)
	return t
}

func (t *tappable) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(t.content) }
func (t *tappable) Tapped(*fyne.PointEvent)             { t.tapped() }
