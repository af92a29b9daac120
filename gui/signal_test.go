package gui

import (
	"strings"
	"testing"
	"testing/synctest"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/internal/view/scope"
)

func TestSignalControlsWorkAndFitASmallWindow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindowOf(t, leastSize, "")
		if err := w.desk.Simulation.Start(); err != nil {
			t.Fatal(err)
		}
		w.signal.tune("1500")
		w.refresh()
		test.Tap(w.signal.record)
		if w.settle(); !strings.HasPrefix(w.signal.record.Text, "REC 0:") {
			t.Errorf("the button says %q", w.signal.record.Text)
		}
		for root, most := range map[*fyne.Container]fyne.Size{
			w.signal.root: {Width: 520, Height: 120}, w.player.root: {Width: 780, Height: 36},
		} {
			if least := root.MinSize(); least.Max(most) != most {
				t.Errorf("%v does not fit %v", least, most)
			}
		}
		w.signal.showDisplayControls()
		for _, o := range test.LaidOutObjects(w.window.Canvas().Overlays().Top()) {
			if slider, ok := o.(*widget.Slider); ok {
				slider.SetValue(20)
			}
		}
		if w.refresh(); w.signal.display != (scope.Display{FloorDB: 20, RangeDB: 20, LinesPerSecond: 20}) {
			t.Errorf("the sliders gave %+v", w.signal.display)
		}
	})
}

func TestASmallScreenHasAWaterfallWorthTheName(t *testing.T) {
	w := newTestWindowOf(t, fyne.NewSize(800, 480), "")
	if height := w.signal.waterfall.history.object.Size().Height; height < 80 {
		t.Errorf("it is %v high", height)
	}
	if lanes := w.signal.labels.strip.MaxLanes(); lanes != 1 {
		t.Errorf("labels may take %d lanes of it", lanes)
	}
}

func TestFlatOutFillsTheWaterfallAndTheSliderSeeks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := testkit.Recording(t, "fox/huskysat1.wav")
		w := newTestWindow(t, "")
		w.playFlatOut(t, path, "fox-bpsk")
		totalSeconds := w.desk.Snapshot().Station.Receive.TotalSeconds
		w.await(t, "every line", func() bool { return w.signal.waterfall.Len() >= min(int(24*totalSeconds), 256) })
		w.desk.Player.SetPaused(true)
		w.player.place.SetValue(0.5)
		if w.settle(); w.player.held || w.player.position.Text != clock(totalSeconds/2)+" of "+clock(totalSeconds) {
			t.Errorf("halfway is %q", w.player.position.Text)
		}
	})
}
