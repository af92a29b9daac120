package gui

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/view/desk"
)

func TestPassesAskForWhatLacksAndThenCountDown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindowOf(t, leastSize, "")
		p := w.passes
		w.showPage(pagePasses)
		synctest.Wait()
		w.refresh()
		if text := p.orbits.lacks.Text; p.tabs.SelectedIndex() != tabOrbits || !strings.Contains(text, "locator") ||
			!strings.Contains(text, "Download") {
			t.Fatalf("tab %d says %q", p.tabs.SelectedIndex(), text)
		}
		w.window.Canvas().Focus(p.orbits.place)
		test.Type(p.orbits.place, "52,5,10")
		w.press(fyne.KeyReturn)
		w.settle()
		write(t, "iss.csv", []byte(simulated.DemoElements(time.Now().Add(time.Minute))))
		if err := w.desk.Orbits.UseFile("iss.csv"); err != nil {
			t.Fatal(err)
		}
		w.refresh()
		if p.tabs.SelectedIndex() != tabComing || !strings.HasPrefix(p.headline.Text, "ISS rises in 1:0") ||
			p.rows[0].cells[3] != "82°" || p.plot.satellite.Visible() {
			t.Fatalf("%q over %v", p.headline.Text, p.rows)
		}
		// It rises in the south-west, and is nearly overhead at its top.
		offCentre := func(at time.Time) (x, y float64) {
			time.Sleep(time.Until(at))
			w.refresh()
			dot := p.plot.satellite.Position().AddXY(6, 6).Subtract(p.plot.centre)
			return float64(dot.X / p.plot.radius), float64(dot.Y / p.plot.radius)
		}
		if x, y := offCentre(p.shown.Rise.Add(2 * time.Second)); x > -0.5 || y < 0 || math.Abs(math.Hypot(x, y)-1) > 0.01 {
			t.Errorf("it rises at %.2f, %.2f", x, y)
		}
		if !strings.Contains(p.details.Text, "Doppler +3.") || !p.plot.satellite.Visible() {
			t.Errorf("as it rises: %q", p.details.Text)
		}
		path := p.plot.root.Objects[20]
		if x, y := offCentre(p.shown.Top); math.Hypot(x, y) > 0.1 || p.plot.root.Objects[20] != path {
			t.Errorf("its top is at %.2f, %.2f, or the path was drawn again", x, y)
		}
		p.table.list.Select(1)
		w.refresh()
		test.Tap(p.listen)
		w.settle()
		if s := w.desk.Snapshot(); !strings.HasPrefix(p.headline.Text, "ISS rises in 1:3") || s.Chosen().Name != "ISS" {
			t.Errorf("%q, with %+v chosen", p.headline.Text, s.Chosen())
		}
		headline := p.headline.Text
		w.showPage(pageOperate)
		time.Sleep(time.Minute)
		if w.refresh(); p.headline.Text != headline {
			t.Error("it is drawn while it is not on show")
		}
	})
}

func TestANewcomerTriesAPass(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindowOf(t, leastSize, "")
		p := w.passes
		test.Tap(w.messages.pass)
		w.settle()
		for began := time.Now(); len(w.satellites.frames) == 0; w.refresh() {
			if time.Sleep(time.Second); time.Since(began) > time.Minute {
				t.Fatalf("no frame: %s %s", w.banner.problem.Text, w.messages.text.Text)
			}
		}
		if p.tabs.SelectedIndex() != tabComing || !strings.HasPrefix(p.rows[0].cells[4], "Receiving") ||
			w.satellites.frames[0].NORAD != 25544 {
			t.Errorf("tab %d has %v", p.tabs.SelectedIndex(), p.rows[0])
		}
		if s := w.desk.Snapshot(); math.Abs(s.Station.Receive.DueHz) < 3000 || !w.sender.tone.Disabled() || !w.chat.send.Disabled() {
			t.Errorf("the signal is due at %.0f Hz, or a button offers to send", s.Station.Receive.DueHz)
		}
		w.desk.Report(w.desk.Sending.Tone())
		w.showPage(pageSatellites)
		if w.refresh(); !strings.HasPrefix(w.signal.beacon.Text, "Doppler +3.") ||
			!strings.Contains(w.banner.problem.Text, "only listens") {
			t.Errorf("it says %q and %q", w.signal.beacon.Text, w.banner.problem.Text)
		}
		w.showPage(pagePasses)
		test.Tap(p.watch)
		w.settle()
		p.tabs.SelectIndex(tabPast)
		w.settle()
		w.settle()
		if s := w.desk.Snapshot(); s.Source != desk.None || len(p.past.passes) != 1 || p.past.passes[0].Frames == 0 ||
			p.past.picture.Image.Bounds().Dx() < 100 {
			t.Errorf("source %d, after %+v", s.Source, p.past.passes)
		}
		if left := w.signal.beacon.Text + w.banner.problem.Text; left != "" {
			t.Errorf("it still says %q", left)
		}
		write(t, "next.toml", fmt.Appendf(nil, "[files]\nsave_dir = '%s'\n", filepath.Dir(filepath.Dir(p.past.passes[0].Dir))))
		next := desk.New("next.toml")
		defer next.Close() //nolint:errcheck // Nothing is changed.
		next.Orbits.Show(true)
		synctest.Wait()
		if s := next.Snapshot(); len(s.PastPasses()) != 1 {
			t.Errorf("before any watch, the next run lists %+v. %s", s.PastPasses(), s.Problem)
		}
	})
}
