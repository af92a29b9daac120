package gui

import (
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"testing/synctest"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/manual"
	"github.com/qomodem/qomodem/internal/station/support"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestAReportOfTheSimulatorSendsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindowOf(t, fyne.NewSize(800, 480), "")
		w.desk.KeepNotices(support.Journal{Dir: "."})
		if err := w.desk.Simulation.Start(); err != nil {
			t.Fatal(err)
		}
		w.desk.Report(w.desk.Sending.UsePattern(nil))
		r := w.showReport()
		if r.input.Checked || r.sdrs.Checked {
			t.Error("a box is ticked unasked")
		}
		test.Tap(r.input)
		test.Tap(r.save)
		w.settle()
		paths, _ := filepath.Glob("received/qomodem-report_*.zip")
		if len(paths) != 1 || !strings.Contains(r.result.Text, paths[0]) {
			t.Fatalf("it saved %v, and says %q", paths, r.result.Text)
		}
		files := testkit.Unzip(t, paths[0])
		if !strings.Contains(files["checks.txt"], "the simulator") || !strings.Contains(files["notices.txt"], "Failed") {
			t.Errorf("checks %q, notices %q", files["checks.txt"], files["notices.txt"])
		}
		if seconds := len(files["input.wav"]) / 4 / 12000; seconds < 4 || seconds > 5 {
			t.Errorf("it recorded %d s", seconds)
		}
		if s := w.desk.Snapshot().Station; s.Busy || s.FramesSent != 0 || s.Receive.Recording != "" {
			t.Errorf("busy %v, %d frames sent, recording %q", s.Busy, s.FramesSent, s.Receive.Recording)
		}
	})
}

func TestF1OpensTheManualAtThePresentPage(t *testing.T) {
	pages := fstest.MapFS{}
	for _, page := range manualPages {
		pages[page] = &fstest.MapFile{}
		if found, _ := filepath.Glob("../" + page); found == nil {
			t.Errorf("there is no %s", page)
		}
	}
	manual.Source = pages
	defer func() { manual.Source = nil }()
	w := newTestWindow(t, "")
	t.Setenv("HOME", t.TempDir())
	app := &watchfulApp{App: w.app}
	w.app = app
	w.showPage(pageTest)
	w.press(fyne.KeyF1)
	if w.settle(); len(app.opened) != 1 || app.opened[0] != "cable-test.html" {
		t.Errorf("it opened %q", app.opened)
	}
}
