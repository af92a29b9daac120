package gui

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
)

func TestTalkEndsWithTheHoldOrEscOrClosing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindowOf(t, leastSize, "")
		w.desk.Cards.OpenLoudspeaker = func() (radio.Sink, error) { return nil, errors.New("unplugged") }
		if err := errors.Join(w.desk.Simulation.Start(), w.desk.Tuning.Listen(settings.USB)); err != nil {
			t.Fatal(err)
		}
		w.quit = func() {}
		expect := func(after string, onAir bool) {
			t.Helper()
			time.Sleep(600 * time.Millisecond)
			if s := w.desk.Snapshot(); s.Talking() != onAir || s.OnAir() != onAir {
				t.Fatalf("after %s: talking %v, on the air %v. %s", after, s.Talking(), s.OnAir(), s.Problem)
			}
		}
		expect("the start", false)
		w.followGrip(false, true)
		expect("a press elsewhere", false)
		w.sender.talk.hold.MouseDown(&desktop.MouseEvent{Button: desktop.MouseButtonPrimary})
		w.followGrip(false, true)
		expect("a press on Talk", true)
		w.followGrip(false, false)
		expect("a release that the button never got", false)

		w.followGrip(true, false)
		expect("the key", true)
		w.signal.showReceiver()
		w.window.Canvas().FocusNext() // A control that has the focus swallows every key.
		w.refresh()
		w.press(fyne.KeyEscape)
		w.followGrip(true, false)
		expect("Esc on an open panel, with the key still down", false)
		w.followGrip(false, false)

		test.Tap(w.sender.talk.latch)
		w.followGrip(false, false)
		expect("Latch", true)
		w.refresh()
		if least := w.root.MinSize(); !w.sender.talk.root.Visible() || least.Max(leastSize) != leastSize {
			t.Errorf("Talk is hidden, or the page needs %v", least)
		}
		w.askToQuit()
		expect("closing", false)

		w.press(fyne.KeyPageUp)
		w.signal.Scrolled(&fyne.ScrollEvent{Scrolled: fyne.Delta{DY: 25}})
		time.Sleep(time.Second)
		if w.refresh(); w.signal.dial.field.Text != "1700 Hz" {
			t.Errorf("two steps lead to %q", w.signal.dial.field.Text)
		}
	})
}
