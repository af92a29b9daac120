package gui

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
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
		if objects[i] = m.built[serial(i)]; objects[i] == nil {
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
	root     *fyne.Container
	lines    mirror
	scroll   *container.Scroll
	input    *entry
	revision int
}

func (w *mainWindow) newChat() *chat {
	// Each line brings padding of its own, which the negative spacing takes back.
	c := &chat{input: w.newEntry("Type a message and press Enter"), lines: mirror{box: container.New(layout.NewCustomPaddedVBoxLayout(-8))}}
	c.scroll = container.NewVScroll(c.lines.box)
	send := func() {
		text := strings.TrimSpace(c.input.Text)
		if text == "" {
			return
		}
		// A message that is refused stays in the line.
		if err := w.desk.Chat(text); err != nil {
			w.desk.Report(err)
			return
		}
		c.input.SetText("")
		c.scroll.ScrollToBottom()
	}
	c.input.OnSubmitted = func(string) { send() }
	c.root = card("Chat", column([]float32{1, 0}, atLeast(360, 0, c.scroll), row([]float32{1, 0}, c.input, widget.NewButton("Send", send))))
	return c
}

func (c *chat) update(s *desk.Snapshot) {
	if s.Revision == c.revision {
		return
	}
	c.revision = s.Revision
	// Someone who has scrolled back to read is left there.
	const slack = 30
	atEnd := c.scroll.Offset.Y+c.scroll.Size().Height+slack >= c.lines.box.MinSize().Height
	if c.lines.show(len(s.Chat), func(i int) int { return s.Chat[i].Serial }, func(i int) fyne.CanvasObject { return chatLine(s.Chat[i]) }) {
		if c.scroll.Refresh(); atEnd {
			c.scroll.ScrollToBottom()
		}
	}
}

// chatLine uses plain segments, so that no text is taken for markup.
func chatLine(line desk.Line) fyne.CanvasObject {
	text := widget.NewRichText()
	text.Wrapping = fyne.TextWrapWord
	add := func(words string, colour fyne.ThemeColorName, bold bool) {
		text.Segments = append(text.Segments, &widget.TextSegment{Text: words, Style: widget.RichTextStyle{
			Inline: true, ColorName: colour, SizeName: theme.SizeNameText, TextStyle: fyne.TextStyle{Bold: bold},
		}})
	}
	add(line.Time.Format("15:04:05Z  "), theme.ColorNamePlaceHolder, false)
	if line.Notice {
		add(line.Text, theme.ColorNamePlaceHolder, false)
		return text
	}
	if line.Ours {
		add(line.From+"  ", theme.ColorNamePrimary, true)
	} else {
		add(line.From+"  ", theme.ColorNameWarning, true)
	}
	add(line.Text, theme.ColorNameForeground, false)
	if line.Report != "" {
		add(line.Report, theme.ColorNamePlaceHolder, false)
	}
	if line.Confirmed {
		add("   confirmed", theme.ColorNameSuccess, false)
	} else if line.Ours {
		add("   no echo yet", theme.ColorNamePlaceHolder, false)
	}
	return text
}
