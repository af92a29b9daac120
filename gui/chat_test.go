package gui

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
)

func (w *mainWindow) lastChatLine() string {
	if lines := w.chat.lines.box.Objects; len(lines) > 0 {
		if text, ok := lines[len(lines)-1].(interface{ String() string }); ok {
			return text.String()
		}
	}
	return ""
}

func TestFirstStartOffersAPictureAndChatIsConfirmed(t *testing.T) {
	w := newTestWindow(t, "")
	test.Type(w.chat.input, "# not *markup*")
	w.press(fyne.KeyReturn)
	if w.refresh(); !strings.Contains(w.messages.problem.Text, "Press Radio or Simulator") || w.chat.input.Text == "" {
		t.Errorf("with no station: %q, and the line has %q", w.messages.text.Text, w.chat.input.Text)
	}

	test.Tap(w.messages.demo)
	w.await(t, "ON AIR", func() bool { return strings.HasPrefix(w.header.lampText.Text, "ON AIR") })
	w.window.Canvas().Focus(w.chat.input)
	w.press(fyne.KeyReturn)
	if w.refresh(); !strings.HasSuffix(w.lastChatLine(), "Z  N0CALL  # not *markup*   no echo yet") {
		t.Errorf("sent: %q", w.lastChatLine())
	}
	w.await(t, "the echo", func() bool { return strings.HasSuffix(w.lastChatLine(), "confirmed") })
	if w.readings.state.Text != "Locked" || w.readings.mode.Text != "32apsk" || !w.sender.outgoing.root.Visible() || !w.sender.incoming.root.Visible() {
		t.Errorf("in mid-picture: %s, %s", w.readings.state.Text, w.readings.mode.Text)
	}
	w.await(t, "the picture", func() bool {
		gallery := w.desk.Snapshot().Gallery
		return len(gallery) == 1 && gallery[0].Thumbnail != nil && len(w.gallery.items.box.Objects) == 1
	})
}
