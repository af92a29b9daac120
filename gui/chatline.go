package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// chatLine is a label, which takes no text for markup and can be selected.
type chatLine struct {
	widget.Label
	// selection is the part of the label that takes the keyboard when it is clicked.
	selection fyne.Focusable
}

func newChatLine(line desk.Line) *chatLine {
	l := &chatLine{}
	l.ExtendBaseWidget(l)
	l.Text, l.Wrapping, l.Selectable = line.String(), fyne.TextWrapWord, true
	switch {
	case line.Notice, line.Overheard:
		l.Importance = widget.LowImportance
	case line.Delivery == logbook.Dropped, line.Delivery == logbook.Unheard:
		l.Importance = widget.WarningImportance
	case line.Ours():
		l.Importance = widget.HighImportance
	case line.Elsewhere != "":
		l.Importance = widget.SuccessImportance // Someone is calling us there.
	}
	return l
}

func (l *chatLine) CreateRenderer() fyne.WidgetRenderer {
	renderer := l.Label.CreateRenderer()
	for _, object := range renderer.Objects() {
		if selection, ok := object.(fyne.Focusable); ok {
			l.selection = selection
		}
	}
	return renderer
}

// selectionKeys holds the keyboard for a selection in the chat. Fyne's own selection
// swallows every key, and Esc must still stop the transmitter.
type selectionKeys struct {
	widget.BaseWidget
	input     *entry
	canvas    fyne.Canvas
	selection fyne.Focusable
}

func newSelectionKeys(input *entry, canvas fyne.Canvas) *selectionKeys {
	k := &selectionKeys{input: input, canvas: canvas}
	k.ExtendBaseWidget(k)
	return k
}

// takeOver takes the keyboard from any line that has it, and leaves its selection lit.
func (k *selectionKeys) takeOver(lines []fyne.CanvasObject) {
	focused := k.canvas.Focused()
	for _, object := range lines {
		if line, ok := object.(*chatLine); ok && focused != nil && line.selection == focused {
			k.canvas.Focus(k)
			k.selection = focused
			focused.FocusGained()
		}
	}
}

func (k *selectionKeys) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewWithoutLayout())
}

func (k *selectionKeys) FocusGained() {}

func (k *selectionKeys) FocusLost() {
	if k.selection != nil {
		k.selection.FocusLost()
		k.selection = nil
	}
}

func (k *selectionKeys) TypedRune(r rune) {
	k.canvas.Focus(k.input)
	k.input.TypedRune(r)
}

func (k *selectionKeys) TypedKey(key *fyne.KeyEvent) {
	if typed := k.canvas.OnTypedKey(); typed != nil {
		typed(key)
	}
}

func (k *selectionKeys) TypedShortcut(shortcut fyne.Shortcut) {
	var taker any = k.canvas
	if _, copying := shortcut.(*fyne.ShortcutCopy); copying {
		taker = k.selection
	}
	if taker, ok := taker.(fyne.Shortcutable); ok {
		taker.TypedShortcut(shortcut)
	}
}
