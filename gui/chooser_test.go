package gui

import (
	"strings"
	"testing"
	"testing/synctest"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestASmallWindowFindsASatelliteAndTurnsToItsFrames(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := testkit.Recording(t, "cubesats/gomx_1.wav")
		w := newTestWindowOf(t, leastSize, "")
		w.showPage(pageSatellites)
		page, c := w.satellites, w.satellites.chooser
		if least, most := page.root.MinSize(), fyne.NewSize(780, 130); least.Max(most) != most {
			t.Errorf("%v does not fit %v", least, most)
		}
		choose := func(words string) {
			c.search.SetText("")
			w.window.Canvas().Focus(c.search)
			test.Type(c.search, words)
			w.press(fyne.KeyReturn)
			w.settle()
		}
		if choose("eseo"); !strings.Contains(w.banner.problem.Text, "lacks the framing") || c.chosen.Name != "" {
			t.Errorf("%+v is chosen, with %q", c.chosen, w.banner.problem.Text)
		}
		choose("gomx")
		w.player.flatOut.SetChecked(true)
		w.openRecording(path)
		w.await(t, "the frame", func() bool { return len(page.frames) == 1 })
		if frame := page.frames[0]; frame.NORAD != 39430 || page.tabs.SelectedIndex() != 1 ||
			!strings.HasPrefix(page.detail.fields[0].Name, "csp_") {
			t.Errorf("tab %d shows %+v", page.tabs.SelectedIndex(), frame)
		}
	})
}
