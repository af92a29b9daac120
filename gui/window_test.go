package gui

import (
	"os"
	"runtime"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// newTestWindow opens the window in an empty folder, with a settings file if one is given.
func newTestWindow(tb testing.TB, settingsText string) *mainWindow {
	tb.Helper()
	tb.Chdir(tb.TempDir())
	if settingsText != "" {
		write(tb, "settings.toml", []byte(settingsText))
	}
	d := desk.New("settings.toml")
	w := newWindow(test.NewTempApp(tb), d)
	w.form.listed = true // No test is about this machine's sound cards.
	w.window.Resize(fyne.NewSize(1366, 768))
	tb.Cleanup(func() {
		w.jobs.Wait()
		if err := d.Close(); err != nil {
			tb.Error(err)
		}
	})
	return w
}

func write(tb testing.TB, path string, data []byte) {
	tb.Helper()
	if err := os.WriteFile(path, data, 0o666); err != nil {
		tb.Fatal(err)
	}
}

// await refreshes the window until a condition holds.
func (w *mainWindow) await(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	testkit.Eventually(tb, what, func() bool {
		w.refresh()
		return holds()
	})
}

func (w *mainWindow) settle() {
	w.jobs.Wait()
	w.refresh()
}

func (w *mainWindow) press(key fyne.KeyName) {
	if focused := w.window.Canvas().Focused(); focused != nil {
		focused.TypedKey(&fyne.KeyEvent{Name: key})
	} else {
		w.window.Canvas().OnTypedKey()(&fyne.KeyEvent{Name: key})
	}
}

func TestEveryPageFitsASmallScreen(t *testing.T) {
	w := newTestWindow(t, "")
	w.player.asking = true
	for page := range w.pages {
		test.Tap(w.header.pages[page])
		w.refresh()
		// A title bar and a task bar take some of the 768 lines.
		if least := w.window.Content().MinSize(); least.Width > 1280 || least.Height > 680 || !w.pages[page].Visible() {
			t.Errorf("page %d needs %v", page, least)
		}
	}
}

func TestAltAndADigitChangeThePageWhileTyping(t *testing.T) {
	w := newTestWindow(t, "")
	w.chat.input.TypedShortcut(&desktop.CustomShortcut{KeyName: fyne.Key3, Modifier: fyne.KeyModifierAlt})
	if !w.tests.root.Visible() {
		t.Error("the Test page is hidden")
	}
}

func TestSettingsKeepAMissingDeviceAndNameABadValue(t *testing.T) {
	w := newTestWindow(t, "mode = '32apsk'\n[receive]\nsource = 'gone.wav'\ncentre = 1600\n")
	w.showPage(pageSettings)
	test.Type(w.form.entries["call"], "n0call")
	test.Type(w.form.entries["frequency"], "ten")
	test.Tap(w.form.apply)
	if w.settle(); !strings.HasPrefix(w.messages.text.Text, "Station, Downlink:") {
		t.Errorf("got %q", w.messages.text.Text)
	}
	w.form.entries["frequency"].SetText("10489,62 MHz")
	test.Tap(w.form.apply)
	if w.settle(); !strings.Contains(w.messages.text.Text, "gone.wav") || !strings.Contains(w.messages.text.Text, "Check the devices") {
		t.Errorf("got %q", w.messages.text.Text)
	}
	s, err := settings.Load("settings.toml")
	if err != nil || s.Call != "N0CALL" || s.FrequencyHz != 10489.62e6 || s.Receive.Name != "gone.wav" || *s.Receive.CentreHz != 1600 {
		t.Errorf("saved %+v, %v", s, err)
	}
}

func TestAFaultySettingsFileIsShownAndNotLost(t *testing.T) {
	const faulty = "call = 'N0CALL'\n[transmit]\nlevel_db = 9\n"
	w := newTestWindow(t, faulty)
	if !strings.Contains(w.messages.text.Text, "transmit.level_db") {
		t.Errorf("got %q", w.messages.text.Text)
	}
	w.showPage(pageSettings)
	test.Tap(w.form.apply)
	w.settle()
	if kept, err := os.ReadFile("settings.toml.old"); err != nil || string(kept) != faulty {
		t.Errorf("kept %q, %v", kept, err)
	}
}

// BenchmarkDisplayFrame measures refresh while a signal is being received, at the
// display's own rate.
func BenchmarkDisplayFrame(b *testing.B) {
	w := newTestWindow(b, "")
	if err := w.desk.SendDemo(); err != nil {
		b.Fatal(err)
	}
	w.await(b, "a signal", func() bool { return w.readings.state.Text == "Locked" })
	for b.Loop() {
		b.StopTimer()
		for from := w.desk.Snapshot().Station.Receive.Seconds; w.desk.Snapshot().Station.Receive.Seconds == from; {
			runtime.Gosched()
		}
		b.StartTimer()
		w.refresh()
	}
}
