package gui

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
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

func (w *mainWindow) lastChatLine() string {
	if lines := w.chat.lines.box.Objects; len(lines) > 0 {
		if text, ok := lines[len(lines)-1].(interface{ String() string }); ok {
			return text.String()
		}
	}
	return ""
}

// playFlatOut plays a recording to its end.
func (w *mainWindow) playFlatOut(tb testing.TB, path, mode string) {
	tb.Helper()
	recording := settings.Default()
	recording.Receive.Name, recording.Receive.Mode = path, mode
	w.player.flatOut.Checked = true
	w.play(recording)
	w.settle()
	w.await(tb, "the end", func() bool { return strings.Contains(w.messages.text.Text, "has ended") })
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

func TestFirstStartOffersAPictureAndChatIsConfirmed(t *testing.T) {
	w := newTestWindow(t, "")
	test.Type(w.chat.input, "# not *markup*")
	w.press(fyne.KeyReturn)
	if w.refresh(); !strings.Contains(w.messages.text.Text, "Press Radio or Simulator") || w.chat.input.Text == "" {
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

func TestADroppedFileShowsItsAirTimeFirstAndCanBeStopped(t *testing.T) {
	w := newTestWindow(t, "")
	test.Tap(w.header.sources[desk.Simulator])
	w.settle()
	noise := make([]byte, 100_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	write(t, "data.bin", noise)
	for name, stop := range map[string]func(){
		"cancel":          func() { test.Tap(w.sender.cancel) },
		"the button":      func() { test.Tap(w.header.stop) },
		"Esc in the chat": func() { w.press(fyne.KeyEscape) },
		"Esc in a list": func() {
			test.Tap(w.sender.mode)
			w.refresh()
			w.press(fyne.KeyEscape)
			w.window.Canvas().Overlays().Top().Hide()
		},
		"Esc on a slider": func() { w.window.Canvas().Focus(w.sender.level); w.refresh(); w.press(fyne.KeyEscape) },
	} {
		w.dropped([]fyne.URI{storage.NewFileURI("data.bin")})
		w.settle()
		if text := w.sender.airTime.Text; !strings.HasPrefix(text, "100.0 kB, 1m2") || w.desk.Snapshot().Station.Busy {
			t.Fatalf("before sending: %q", text)
		}
		test.Tap(w.sender.send)
		w.await(t, "progress", func() bool { return w.sender.outgoing.root.Visible() && w.header.lampText.Text != "off air" })
		stop()
		w.await(t, name, func() bool { return w.header.lampText.Text == "off air" })
	}
}

func TestAltAndADigitChangeThePageWhileTyping(t *testing.T) {
	w := newTestWindow(t, "")
	w.chat.input.TypedShortcut(&desktop.CustomShortcut{KeyName: fyne.Key3, Modifier: fyne.KeyModifierAlt})
	if !w.tests.root.Visible() {
		t.Error("the Test page is hidden")
	}
}

func TestRealRecordingAsksForItsRateAndGivesItsErrorRate(t *testing.T) {
	samples, err := os.ReadFile(testkit.Recording(t, "apsk/qo100-ota-8ksps.cf32"))
	if err != nil {
		t.Fatal(err)
	}
	pattern := testkit.Recording(t, "apsk/pattern.u8")
	w := newTestWindow(t, "")
	write(t, "ota.cf32", samples[:8*8000*5])
	w.tests.usePattern(pattern)
	w.dropped([]fyne.URI{storage.NewFileURI("ota.cf32")})
	if w.settle(); !w.player.question.Visible() {
		t.Fatalf("no question, but %q", w.messages.text.Text)
	}
	test.Type(w.player.rate, "8k")
	w.press(fyne.KeyReturn)
	w.await(t, "a reason", func() bool { return strings.Contains(w.messages.text.Text, "test pattern") })

	test.Tap(w.player.pause)
	if w.refresh(); w.desk.Snapshot().Station.Pace != station.Paused || w.readings.input.Text == "CLIPPING" || !strings.HasPrefix(w.readings.offset.Text, "-12") {
		t.Errorf("paused: %s, %s", w.readings.input.Text, w.readings.offset.Text)
	}
	test.TapAt(w.signal, fyne.NewPos(w.signal.Size().Width*0.75, 10))
	if w.refresh(); w.signal.frequency.Text != "2000 Hz" {
		t.Errorf("a click tuned to %q", w.signal.frequency.Text)
	}
	w.signal.Scrolled(&fyne.ScrollEvent{Scrolled: fyne.NewDelta(0, 1)})
	if view := w.signal.view; view.lowHz != -4000 || view.highHz > 2000 {
		t.Errorf("zoomed to %v", view)
	}
	test.Tap(w.signal.anywhere)
	test.Tap(w.player.flatOut)
	w.await(t, "the end", func() bool { return w.player.progress.Value == 1 && w.readings.state.Text == "Idle" })
	if got := w.tests.ber.Text; !strings.HasPrefix(got, "1.") {
		t.Errorf("the error rate is %q", got)
	}
}

func TestOtherSatellites(t *testing.T) {
	recordings := testkit.Recording(t, ".")
	w := newTestWindow(t, "")
	w.showPage(pageSatellites)
	detail := w.satellites.detail

	w.playFlatOut(t, filepath.Join(recordings, "fox/huskysat1.wav"), "")
	if !strings.Contains(w.messages.text.Text, "Satellites") {
		t.Errorf("in the wrong mode: %q", w.messages.text.Text)
	}
	w.satellites.mode.SetSelected("fox-bpsk")
	w.await(t, "both frames", func() bool { return len(w.satellites.frames) == 2 })
	var csv strings.Builder
	if err := writeCSV(&csv, w.satellites.frames); err != nil || !strings.Contains(csv.String(), "bus_voltage (V)") || len(detail.fields) < 20 {
		t.Errorf("%d fields, %v", len(detail.fields), err)
	}
	if w.satellites.list.Select(0); !strings.Contains(detail.hex.Text, "08 00 f0 29 42 00 06 41") || len(w.constellation.ideal) != 2 {
		t.Errorf("the first frame is %.60q", detail.hex.Text)
	}

	w.playFlatOut(t, filepath.Join(recordings, "ao40/qo100_synthetic.wav"), "qo100-beacon")
	if w.satellites.list.Select(2); detail.tabs.SelectedIndex() != tabText || strings.Count(detail.text.Text, "\n") < 2 {
		t.Errorf("the bulletin is %q", detail.text.Text)
	}
	if w.playFlatOut(t, filepath.Join(recordings, "dslwp/synth_250_r2.wav"), "dslwp-250"); w.constellation.title.Text != "SYNC MARKER" {
		t.Errorf("DSLWP shows a %s", w.constellation.title.Text)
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

func TestAHugePictureIsNotDecoded(t *testing.T) {
	var file bytes.Buffer
	if err := png.Encode(&file, image.NewGray(image.Rect(0, 0, 1, 1))); err != nil {
		t.Fatal(err)
	}
	data := file.Bytes()
	copy(data[16:], []byte{0, 0, 0x17, 0x70, 0, 0, 0x17, 0x70}) // 6000 by 6000
	binary.BigEndian.PutUint32(data[29:], crc32.ChecksumIEEE(data[12:29]))
	path := filepath.Join(t.TempDir(), "bomb.png")
	write(t, path, data)
	if _, err := desk.LoadPicture(path, 100); err == nil || !strings.Contains(err.Error(), "6000 × 6000") {
		t.Errorf("got %v", err)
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
