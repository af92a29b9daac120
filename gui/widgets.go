package gui

import (
	"image/color"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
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
	return container.NewStack(fill(colourPanel), inset(6, 6, container.NewBorder(inset(1, 6, heading), nil, nil, nil, content)))
}

// atLeast gives content a least size.
func atLeast(width, height float32, content fyne.CanvasObject) *fyne.Container {
	space := canvas.NewRectangle(color.Transparent)
	space.SetMinSize(fyne.NewSize(width, height))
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

func setProgress(bar *widget.ProgressBar, done float64) {
	if bar.Value != done {
		bar.SetValue(done)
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

// entry is a text field in which Esc still stops the transmitter, and Alt with a
// digit still changes the page.
type entry struct {
	widget.Entry
	stop   func()
	canvas fyne.Canvas
	// onKey, unless nil, is asked first, and reports whether it has dealt with a key.
	onKey func(*fyne.KeyEvent) bool
}

func (w *mainWindow) newEntry(placeholder string) *entry {
	e := &entry{stop: w.desk.Stop, canvas: w.window.Canvas()}
	e.ExtendBaseWidget(e)
	e.PlaceHolder, e.Wrapping = placeholder, fyne.TextWrap(fyne.TextTruncateClip)
	return e
}

func (e *entry) TypedKey(key *fyne.KeyEvent) {
	if e.onKey != nil && e.onKey(key) {
		return
	}
	if key.Name == fyne.KeyEscape {
		e.stop()
		return
	}
	e.Entry.TypedKey(key)
}

func (e *entry) TypedShortcut(shortcut fyne.Shortcut) {
	key, custom := shortcut.(*desktop.CustomShortcut)
	if window, ok := e.canvas.(fyne.Shortcutable); ok && custom && key.Modifier == fyne.KeyModifierAlt && slices.Contains(pageKeys, key.KeyName) {
		window.TypedShortcut(shortcut)
		return
	}
	e.Entry.TypedShortcut(shortcut)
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
