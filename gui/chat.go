package gui

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// mirror keeps one object for each entry of a history, and builds only the new ones.
type mirror struct {
	box   *fyne.Container
	built map[int]fyne.CanvasObject // by serial number
}

// show reports whether anything has changed.
func (m *mirror) show(count int, serial func(i int) int, build func(i int) fyne.CanvasObject) bool {
	changed := count != len(m.built)
	built, objects := make(map[int]fyne.CanvasObject, count), make([]fyne.CanvasObject, count)
	for i := range objects {
		objects[i] = m.built[serial(i)]
		if objects[i] == nil {
			objects[i], changed = build(i), true
		}
		built[serial(i)] = objects[i]
	}
	if changed {
		m.built, m.box.Objects = built, objects
		// Wrapped text knows its height only once it has been given its width.
		m.box.Layout.Layout(objects, m.box.Size())
		m.box.Layout.Layout(objects, m.box.Size())
	}
	return changed
}

// chat is the conversation, and the line to type in.
type chat struct {
	root           *fyne.Container
	lines          mirror
	scroll         *container.Scroll
	input          *entry
	send           *widget.Button
	keys           *selectionKeys
	history        desk.History
	revision       int
	pace           pace
	hidesOverheard bool
	// following is set while the end of the chat is to stay in view.
	following bool
}

func newChat(w *mainWindow) *chat {
	c := &chat{input: w.newEntry("Type a message"), following: true}
	// Each line brings padding of its own, which the negative spacing takes back.
	c.lines.box = container.New(layout.NewCustomPaddedVBoxLayout(-8))
	c.scroll, c.keys = newLongScroll(c.lines.box), newSelectionKeys(c.input, w.window.Canvas())
	// Someone who has scrolled back to read is left there.
	c.scroll.OnScrolled = func(offset fyne.Position) {
		const slack = 30
		c.following = offset.Y+c.scroll.Size().Height+slack >= c.lines.box.MinSize().Height
	}
	send := func() {
		text := strings.TrimSpace(c.input.Text)
		if text == "" {
			return
		}
		// A message that is refused stays in the line.
		w.sent(w.desk.Sending.Chat(text), func() {
			c.input.SetText("")
			c.history, c.following = desk.History{}, true
		})
	}
	c.input.OnSubmitted = func(string) { send() }
	c.input.onKey = func(key *fyne.KeyEvent) bool {
		switch key.Name {
		case fyne.KeyUp:
			c.fill(c.history.Older(w.desk.Snapshot().Chat, c.input.Text))
		case fyne.KeyDown:
			c.fill(c.history.Newer(c.input.Text))
		default:
			return false
		}
		return true
	}
	macros := widget.NewButton("Macros", nil)
	macros.OnTapped = func() {
		below := fyne.NewPos(0, macros.Size().Height)
		widget.ShowPopUpMenuAtRelativePosition(w.chatMenu(), w.window.Canvas(), below, macros)
	}
	// The lines wrap anew at each size, and those from the log come before there is any.
	page := container.New(byHand{least: fyne.NewSize(240, 24), place: func(size fyne.Size) {
		c.keepingEnd(func() { c.scroll.Resize(size) })
	}}, c.scroll, c.keys)
	c.send = widget.NewButton("Send", send)
	typing := row([]float32{1, 0, 0}, c.input, macros, c.send)
	c.root = card("Chat", column([]float32{1, 0}, page, typing))
	return c
}

// fill replaces what is typed, and puts the cursor after it.
func (c *chat) fill(text string) {
	c.input.SetText(text)
	c.input.Entry.TypedKey(&fyne.KeyEvent{Name: fyne.KeyEnd})
}

// keepingEnd makes a change, which is not to be taken for the operator's scrolling.
func (c *chat) keepingEnd(change func()) {
	following := c.following
	change()
	c.scroll.Refresh()
	if following {
		c.scroll.ScrollToBottom()
	}
	c.following = following
}

func (c *chat) update(s *desk.Snapshot) {
	setEnabled(c.send, !s.Watching)
	c.keys.takeOver(c.lines.box.Objects)
	if s.Revision == c.revision && s.Preferences.HideOverheard == c.hidesOverheard || !c.pace.due(s) {
		return
	}
	c.revision, c.hidesOverheard = s.Revision, s.Preferences.HideOverheard
	lines := s.Chat
	if c.hidesOverheard {
		lines = slices.DeleteFunc(slices.Clone(lines), func(line desk.Line) bool { return line.Overheard })
	}
	serial := func(i int) int { return lines[i].Serial }
	if c.lines.show(len(lines), serial, func(i int) fyne.CanvasObject { return newChatLine(lines[i]) }) {
		c.keepingEnd(func() {})
	}
}
