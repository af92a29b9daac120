package gui

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// playFlatOut plays a recording to its end.
func (w *mainWindow) playFlatOut(tb testing.TB, path, mode string) {
	tb.Helper()
	recording := settings.Default()
	recording.Receive.Name, recording.Receive.Mode = path, mode
	w.player.flatOut.SetChecked(true)
	w.play(recording)
	w.settle()
	w.await(tb, "the end", func() bool { return strings.Contains(w.messages.text.Text, "has ended") })
}

func TestRealRecordingAsksForItsRateAndGivesItsErrorRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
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
		if w.refresh(); w.desk.Snapshot().Station.Pace != api.Paused || w.readings.input.Text == "CLIPPING" || !strings.HasPrefix(w.readings.offset.Text, "-12") {
			t.Errorf("paused: %s, %s", w.readings.input.Text, w.readings.offset.Text)
		}
		test.TapAt(w.signal, fyne.NewPos(w.signal.Size().Width*0.75, 10))
		if w.refresh(); w.signal.dial.field.Text != "2000 Hz" {
			t.Errorf("a click tuned to %q", w.signal.dial.field.Text)
		}
		w.signal.Scrolled(&fyne.ScrollEvent{Scrolled: fyne.NewDelta(0, 1)})
		if view := w.signal.view; view.lowHz != -4000 || view.highHz > 2000 {
			t.Errorf("zoomed to %v", view)
		}
		test.Tap(w.signal.anywhere)
		test.Tap(w.player.flatOut)
		w.await(t, "the end", func() bool { return w.player.place.Value > 0.999 && w.readings.state.Text == "Idle" })
		if got := w.tests.ber.Text; !strings.HasPrefix(got, "1.") {
			t.Errorf("the error rate is %q", got)
		}
	})
}

func TestLongOtherSatellites(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		recordings := testkit.Recording(t, ".")
		w := newTestWindow(t, "")
		w.showPage(pageSatellites)
		detail := w.satellites.detail

		w.playFlatOut(t, filepath.Join(recordings, "fox/huskysat1.wav"), "")
		if !strings.Contains(w.messages.text.Text, "Satellites") {
			t.Errorf("in the wrong mode: %q", w.messages.text.Text)
		}
		w.satellites.chooser.search.SetText("ho107")
		w.satellites.chooser.table.list.Select(0)
		w.await(t, "both frames", func() bool { return len(w.satellites.frames) == 2 })
		var csv strings.Builder
		frames, _ := desk.ForExport(w.satellites.frames)
		err := report.WriteCSV(&csv, frames)
		if err != nil || !strings.Contains(csv.String(), "bus_voltage (V)") || len(detail.fields) < 20 {
			t.Errorf("%d fields, %v", len(detail.fields), err)
		}
		if w.satellites.list.Select(0); !strings.Contains(detail.hex.Text, "08 00 f0 29 42 00 06 41") || len(w.constellation.ideal) != 2 {
			t.Errorf("the first frame is %.60q", detail.hex.Text)
		}
		detail.table.Select(slices.IndexFunc(detail.fields, func(f modem.Field) bool { return f.Name == "spacecraft_id" }))
		if points := detail.plot.series.Points; len(points) != 2 || detail.tabs.SelectedIndex() != tabPlot {
			t.Errorf("a click on a field plotted %v", points)
		}
		if got := w.satellites.chooser.about.Text; !strings.Contains(got, "HuskySat-1 is listed as gone") ||
			!strings.Contains(csv.String(), ",HuskySat-1,45119,") {
			t.Errorf("the satellite shows as %q, or its export lacks its number", got)
		}
		detail.tabs.SelectIndex(tabFields)

		w.playFlatOut(t, filepath.Join(recordings, "ao40/qo100_synthetic.wav"), "qo100-beacon")
		if w.satellites.list.Select(2); detail.tabs.SelectedIndex() != tabText || strings.Count(detail.text.Text, "\n") < 2 {
			t.Errorf("the bulletin is %q", detail.text.Text)
		}
		if w.playFlatOut(t, filepath.Join(recordings, "dslwp/synth_250_r2.wav"), "dslwp-250"); w.constellation.title.Text != "SYNC MARKER" {
			t.Errorf("DSLWP shows a %s", w.constellation.title.Text)
		}
		w.await(t, "a picture of both packets", func() bool {
			return strings.HasSuffix(detail.picture.caption.Text, "packets: 2")
		})
		if files := w.desk.Snapshot().Gallery; len(files) != 1 || files[0].Thumbnail == nil {
			t.Errorf("the gallery has %v", files)
		}
	})
}
