package gui

import (
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/view/desk"
)

func (w *mainWindow) lastChatLine() string {
	if lines := w.chat.lines.box.Objects; len(lines) > 0 {
		return lines[len(lines)-1].(*chatLine).Text
	}
	return ""
}

func TestFirstStartOffersAPictureAndChatIsConfirmed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindow(t, "")
		test.Type(w.chat.input, "# not *markup*")
		w.press(fyne.KeyReturn)
		if w.refresh(); !strings.Contains(w.banner.problem.Text, "Press Radio or Simulator") || w.chat.input.Text == "" {
			t.Errorf("with no station: %q, and the line has %q", w.messages.text.Text, w.chat.input.Text)
		}

		test.Tap(w.messages.demo)
		w.await(t, "ON AIR", func() bool { return strings.HasPrefix(w.header.lampText.Text, "ON AIR") })
		w.window.Canvas().Focus(w.chat.input)
		w.press(fyne.KeyReturn)
		synctest.Wait() // The line comes with an event of the station's.
		awaiting := regexp.MustCompile(`Z  N0CALL  # not \*markup\*   (sent, )?no echo yet$`)
		if w.refresh(); !awaiting.MatchString(w.lastChatLine()) {
			t.Errorf("sent: %q", w.lastChatLine())
		}
		w.await(t, "the echo", func() bool { return strings.HasSuffix(w.lastChatLine(), "confirmed") })
		if w.readings.state.Text != "Locked" || w.readings.mode.Text != "32apsk" ||
			!w.sender.outgoing.root.Visible() || !w.sender.incoming.root.Visible() {
			t.Errorf("in mid-picture: %s, %s", w.readings.state.Text, w.readings.mode.Text)
		}
		w.await(t, "the picture", func() bool {
			gallery := w.desk.Snapshot().Gallery
			return len(gallery) == 1 && gallery[0].Thumbnail != nil && len(w.gallery.items.box.Objects) == 1
		})
		if m := w.messages; !m.offers.Visible() || !m.scan.Visible() || m.demo.Visible() {
			t.Error("want the offers that have not been tried")
		}
	})
}

// windowAfterAnEvening opens on a log with many stations, and two messages of ours.
func windowAfterAnEvening(t *testing.T) *mainWindow {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "settings.toml", []byte("call = 'N0CALL'\n"))
	at := time.Now().UTC()
	log := logbook.Log{Messages: []logbook.Message{
		{ID: "1", Time: at, From: "N0CALL", Text: "first", Delivery: logbook.Confirmed},
		{ID: "2", Time: at, From: "N0CALL", Text: "second", Delivery: logbook.Dropped},
		{ID: "3", Time: at, From: "N1CALL", Text: strings.Repeat("theirs ", 60)},
	}}
	for i, call := range []string{"N1CALL", "N2CALL", "N3CALL", "N4CALL", "N5CALL/N5CALL-1"} {
		log.Stations = append(log.Stations, logbook.Station{
			Call: call, Time: at.Add(-time.Duration(i) * time.Minute),
			DownlinkHz: 10489.62e6, Mode: "32apsk", CN0dB: 51.2,
		})
	}
	if err := logbook.Store(logbook.Folder("settings.toml"), log); err != nil {
		t.Fatal(err)
	}
	d := desk.New("settings.toml")
	w := newWindow(newTestApp(t), d)
	w.window.Resize(fyne.NewSize(1366, 768))
	t.Cleanup(func() {
		w.jobs.Wait()
		if err := d.Close(); err != nil {
			t.Error(err)
		}
	})
	w.refresh()
	return w
}

func TestTheLogFillsTheChatItsHistoryAndTheStationsHeard(t *testing.T) {
	w := windowAfterAnEvening(t)
	for _, panel := range []*fyne.Container{w.chat.root, w.heard.root} {
		if least := panel.MinSize(); least.Width > 330 || least.Height > 110 {
			t.Errorf("a panel needs %v", least)
		}
	}
	row := w.heard.newRow()
	w.heard.list.UpdateItem(0, row)
	var cells []string
	for _, cell := range row.Objects {
		cells = append(cells, cell.(*canvas.Text).Text)
	}
	if w.heard.list.Length() != 5 || cells[0] != "N1CALL" || strings.Join(cells[2:5], " ") != "10489.620 32apsk 51.2" {
		t.Errorf("%d stations, the first %q", w.heard.list.Length(), cells)
	}

	w.window.Canvas().Focus(w.chat.input)
	test.Type(w.chat.input, "draft")
	for _, step := range []struct {
		key  fyne.KeyName
		want string
	}{
		{fyne.KeyUp, "second"},
		{fyne.KeyUp, "first"},
		{fyne.KeyUp, "first"},
		{fyne.KeyDown, "second"},
		{fyne.KeyDown, "draft"},
		{fyne.KeyDown, "draft"},
	} {
		if w.press(step.key); w.chat.input.Text != step.want {
			t.Errorf("after %s: %q, want %q", step.key, w.chat.input.Text, step.want)
		}
	}

	menu := w.chatMenu().Items
	menu[1].Action()
	test.Type(w.chat.input, "!")
	if got := w.chat.input.Text; got != "N1CALL de N0CALL: you are 51 dB-Hz in 32apsk!" ||
		w.desk.Snapshot().Problem != "" {
		t.Errorf("the report is %q, with the problem %q", got, w.desk.Snapshot().Problem)
	}
	menu[len(menu)-1].Action()
	if got := w.app.Clipboard().Content(); !strings.Contains(got, "N0CALL  second   not sent\n") {
		t.Errorf("copied %q", got)
	}
}

func TestSelectedChatIsCopiedAndEscStillReachesTheWindow(t *testing.T) {
	w := windowAfterAnEvening(t)
	line := w.chat.lines.box.Objects[0].(*chatLine)
	at := fyne.PointEvent{Position: fyne.NewPos(line.Size().Width, 12)}
	line.selection.(fyne.Draggable).Dragged(&fyne.DragEvent{PointEvent: at, Dragged: fyne.NewDelta(at.Position.X, 0)})
	w.window.Canvas().Focus(line.selection)
	w.refresh()
	w.window.Canvas().Focused().(fyne.Shortcutable).TypedShortcut(&fyne.ShortcutCopy{Clipboard: w.app.Clipboard()})
	if got := w.app.Clipboard().Content(); !strings.Contains(got, "N0CALL  first") {
		t.Errorf("copied %q", got)
	}
	var reached fyne.KeyName
	w.window.Canvas().SetOnTypedKey(func(key *fyne.KeyEvent) { reached = key.Name })
	if w.press(fyne.KeyEscape); reached != fyne.KeyEscape {
		t.Error("the selection kept Esc")
	}
}
