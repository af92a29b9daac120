package gui

import (
	"cmp"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// newTestWindow opens the window in an empty folder, with a settings file if one is given.
func newTestWindow(tb testing.TB, settingsText string) *mainWindow {
	tb.Helper()
	return newTestWindowOf(tb, fyne.NewSize(1366, 768), settingsText)
}

func newTestWindowOf(tb testing.TB, size fyne.Size, settingsText string) *mainWindow {
	tb.Helper()
	tb.Chdir(tb.TempDir())
	tb.Setenv("XDG_CACHE_HOME", tb.TempDir()) // No test is about the elements that this machine has downloaded.
	if settingsText != "" {
		write(tb, "settings.toml", []byte(settingsText))
	}
	d := desk.New("settings.toml")
	w := newWindow(newTestApp(tb), d)
	w.form.listed = true // No test is about this machine's sound cards.
	w.window.Resize(size)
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

// await refreshes the window, a few times a second, until a condition holds.
func (w *mainWindow) await(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	var pause time.Duration
	testkit.Eventually(tb, what, func() bool {
		time.Sleep(pause)
		pause = 190 * time.Millisecond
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
	w := newTestWindowOf(t, leastSize, "")
	for _, size := range []fyne.Size{leastSize, fyne.NewSize(roomyWidth, 600)} {
		w.window.Resize(size)
		for page := range w.pages {
			w.showPage(page)
			w.refresh()
			if least := w.root.MinSize(); least.Width > size.Width || least.Height > size.Height || !w.pages[page].Visible() {
				t.Errorf("in %v, page %d needs %v", size, page, least)
			}
		}
	}
}

func TestTheMenuLeavesStopInReachOnASmallScreen(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	test.Tap(w.header.menu)
	menu, ok := w.window.Canvas().Focused().(*widget.PopUpMenu)
	if !ok || menu.MinSize().Height > leastSize.Height-w.header.root.Size().Height-gap {
		t.Error("no menu fits under the header")
	}
}

func TestTheWindowOpensAsItWasLeftWithinTheScreen(t *testing.T) {
	w := newTestWindow(t, "")
	w.window.Resize(fyne.NewSize(1250, 650))
	w.panes["chat"].SetOffset(0.6)
	w.remember()
	if err := w.desk.Close(); err != nil {
		t.Fatal(err)
	}
	d := desk.New("settings.toml")
	defer d.Close() //nolint:errcheck // Nothing is changed.
	left, again := d.Snapshot().Preferences, newWindow(w.app, d)
	again.window.Resize(usualSize)
	roomy, small := openingSize(left, fyne.NewSize(2560, 1440)), openingSize(left, fyne.NewSize(800, 480))
	if roomy != fyne.NewSize(1250, 650) || small.Width > 800 || small.Height > 450 || again.panes["chat"].Offset != 0.6 {
		t.Errorf("it opens at %v, or %v, with %+v", roomy, small, left)
	}
}

// onAir starts a long transmission on a radio: a Pluto on loopback.
func onAir(t *testing.T) *mainWindow {
	t.Helper()
	pluto := plutotest.Start(t, plutotest.Config{})
	w := newTestWindow(t, "call = 'N0CALL'\nfrequency = 10489.62\n[transmit]\nrate = '480k'\nsink = 'pluto://"+pluto.Address+"'\n")
	noise := make([]byte, 200_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	file, err := link.PrepareFile("long.bin", noise, 0)
	if err = cmp.Or(err, w.desk.Devices.UseRadio(), w.desk.Sending.File(file)); err != nil {
		t.Fatal(err)
	}
	w.await(t, "ON AIR", func() bool { return w.header.lampText.Text == "ON AIR" })
	return w
}

func TestEscClosesWhatIsOpenBeforeItStops(t *testing.T) {
	w := onAir(t)
	for name, open := range map[string]func(){
		"a list": func() { test.Tap(w.sender.mode) }, "the menu": func() { test.Tap(w.header.menu) },
		"a file chooser": func() { w.chooseFile("Choose", func(string) {}) }, "help": func() { w.press(fyne.KeyF1) }, "about": w.showAbout,
	} {
		isOpen := func() bool { return w.window.Canvas().Overlays().Top() != nil || w.sheet.close != nil }
		open()
		w.refresh()
		opened := isOpen()
		if w.press(fyne.KeyEscape); !opened || isOpen() || len(w.desk.Snapshot().Station.Sending) != 1 {
			t.Fatalf("%s: opened %v, still open %v, or the file was dropped", name, opened, isOpen())
		}
	}
	// Under a dialog, Stop stays in reach.
	w.chooseFile("Choose", func(string) {})
	if w.window.Canvas().Overlays().Top() != nil {
		t.Error("the chooser covers the window")
	}
	test.Tap(w.header.stop)
	w.await(t, "word of it", func() bool {
		return slices.ContainsFunc(w.desk.Snapshot().Chat, func(line desk.Line) bool { return strings.Contains(line.Text, "dropped long.bin") })
	})
}

func TestClosingAsksWhileOnTheAir(t *testing.T) {
	w, quits := onAir(t), 0
	w.quit = func() { quits++ }
	if w.askToQuit(); quits != 0 || w.sheet.close == nil {
		t.Fatal("it did not ask")
	}
	w.desk.Stop()
	w.await(t, "silence", func() bool { return !w.desk.Snapshot().Station.Busy })
	if w.askToQuit(); quits != 1 {
		t.Error("it asked while off the air")
	}
}

func TestAProblemLeavesTheStatusInViewAndEndsWithItsCause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindowOf(t, leastSize, "")
		test.Tap(w.header.sources[desk.Simulator])
		w.settle()
		w.signal.tune("nowhere")
		if w.refresh(); !w.banner.alarm.Visible() || !strings.Contains(w.messages.text.Text, "idle") {
			t.Errorf("%q over %q", w.banner.problem.Text, w.messages.text.Text)
		}
		w.signal.tune("1500")
		if w.refresh(); w.banner.alarm.Visible() {
			t.Errorf("still %q", w.banner.problem.Text)
		}
	})
}

func TestTheThemeChangesAndKeepsWhatWasTyped(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	test.Type(w.chat.input, "half a thought")
	for _, name := range []string{"light", "dark"} {
		w.desk.Settings.Prefer(func(p *desk.Preferences) { p.Theme = name })
		w.refresh()
		if red, _, _, _ := theme.Color(theme.ColorNameBackground).RGBA(); (red > 0x8000) != (name == "light") || w.chat.input.Text != "half a thought" {
			t.Errorf("%s: red %#x, with %q", name, red, w.chat.input.Text)
		}
	}
}

func TestAMessageIsFlaggedOnAnotherPage(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	s := w.desk.Snapshot()
	s.Received = 2
	for page, want := range []string{pageOperate: "Operate", pageBeacon: "Operate (1)"} {
		w.showPage(page)
		s.Received++
		if w.header.update(&s); w.header.pages[pageOperate].Text != want {
			t.Errorf("on page %d: %q", page, w.header.pages[pageOperate].Text)
		}
	}
}

func TestAltAndADigitChangeThePageWhileTyping(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	for at, page := range []fyne.CanvasObject{
		w.chat.root, w.beacon.news, w.satellites.chooser.search, w.passes.root, w.tests.root, w.form.root,
	} {
		w.showPage(pageGuide)
		digit := fyne.KeyName(strconv.Itoa(at + 1))
		w.chat.input.TypedShortcut(&desktop.CustomShortcut{KeyName: digit, Modifier: fyne.KeyModifierAlt})
		if w.header.pages[w.page] != w.header.root.Objects[at] ||
			!slices.Contains(test.LaidOutObjects(w.pages[w.page]), page) {
			t.Errorf("Alt+%s opens %s", digit, pageNames[w.page])
		}
	}
	w.showPage(pageOperate)
	w.chat.input.TypedShortcut(&desktop.CustomShortcut{KeyName: fyne.KeyComma, Modifier: fyne.KeyModifierShortcutDefault})
	if !w.form.root.Visible() {
		t.Error("Ctrl+, did not open the settings")
	}
}

func TestSettingsKeepAMissingDeviceAndNameABadValue(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "mode = '32apsk'\n[receive]\nsource = 'gone.wav'\ncentre = 1600\n")
	w.showPage(pageSettings)
	test.Type(w.form.entries["call"], "n0call")
	test.Type(w.form.entries["frequency"], "ten")
	test.Tap(w.form.apply)
	if w.settle(); !strings.HasPrefix(w.banner.problem.Text, "Station, Downlink:") {
		t.Errorf("got %q", w.banner.problem.Text)
	}
	w.form.entries["frequency"].SetText("10489,62 MHz")
	test.Tap(w.form.apply)
	if w.settle(); !strings.Contains(w.banner.problem.Text, "gone.wav") || !strings.Contains(w.banner.problem.Text, "Check the devices") {
		t.Errorf("got %q", w.banner.problem.Text)
	}
	s, err := settings.Load("settings.toml")
	if err != nil || s.Call != "N0CALL" || s.FrequencyHz != 10489.62e6 || s.Receive.Name != "gone.wav" || *s.Receive.CentreHz != 1600 {
		t.Errorf("saved %+v, %v", s, err)
	}
}

func TestAFaultySettingsFileIsShownAndNotLost(t *testing.T) {
	const faulty = "call = 'N0CALL'\n[transmit]\nlevel_db = 9\n"
	w := newTestWindowOf(t, leastSize, faulty)
	if !strings.Contains(w.banner.problem.Text, "transmit.level_db") {
		t.Errorf("got %q", w.banner.problem.Text)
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
	if err := w.desk.Simulation.SendDemo(); err != nil {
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
