package gui

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/view/desk"
)

func testDesktop(minimised, softwareOpenGL bool) Desktop {
	return Desktop{
		Minimised: func(fyne.Window) bool { return minimised }, SoftwareOpenGL: softwareOpenGL,
		Down: func(fyne.Window) (f2, mouse bool) { return false, false },
	}
}

// repaints reports whether anything is refreshed, moved or resized during some work.
func (w *mainWindow) repaints(work func()) bool {
	count := &w.app.(*quickApp).driver.refreshes
	before := count.Load()
	work()
	return count.Load() != before
}

func TestAWindowAtRestRepaintsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindow(t, "")
		second := func(system Desktop) {
			for i := range 25 {
				time.Sleep(frameInterval)
				w.tick(system, 1)
				for _, animation := range slices.Clone(w.app.(*quickApp).driver.animations) {
					if animation.RepeatCount == fyne.AnimationRepeatForever {
						animation.Tick(float32(i) / 25)
					}
				}
			}
		}
		for _, page := range []int{pageBeacon, pageSatellites, pageTest, pageSettings, pageGuide, pageOperate} {
			w.showPage(page)
			second(testDesktop(false, false))
			if w.repaints(func() { second(testDesktop(false, false)) }) {
				t.Errorf("page %d is repainted", page)
			}
		}
		test.Type(w.chat.input, "CQ")
		w.chat.input.TypedShortcut(&fyne.ShortcutSelectAll{})
		if w.repaints(func() { second(testDesktop(true, false)) }) {
			t.Error("a minimised window is repainted")
		}
		if w.window.Canvas().Focused() != w.chat.input || w.chat.input.SelectedText() != "CQ" {
			t.Errorf("the cursor is in %T, with %q selected", w.window.Canvas().Focused(), w.chat.input.SelectedText())
		}
	})
}

func TestAMinimisedWindowIsLeftAlone(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	w.desk.Report(errors.New("news"))
	if w.tick(testDesktop(true, false), 1); w.banner.alarm.Visible() {
		t.Error("it was drawn")
	}
	if w.tick(testDesktop(false, false), 1); !w.banner.alarm.Visible() {
		t.Error("it did not catch up")
	}
}

func TestOnlyAWindowWithoutAGraphicsCardSkipsFrames(t *testing.T) {
	w := newTestWindow(t, "")
	for _, c := range []struct {
		page     int
		size     fyne.Size
		software bool
		want     int
	}{
		{pageOperate, usualSize, true, 6},
		{pageOperate, fyne.NewSize(1920, 1080), true, 3},
		{pageOperate, fyne.NewSize(3840, 2160), true, 2},
		{pageOperate, fyne.NewSize(3840, 2160), false, 6},
		{pageSettings, usualSize, true, 2},
	} {
		w.window.Resize(c.size)
		w.showPage(c.page)
		system, drawn, asked := testDesktop(false, c.software), 0, 0
		system.Down = func(fyne.Window) (f2, mouse bool) {
			asked++
			return false, false
		}
		for range 6 {
			w.listening = true
			w.later(func() {})
			if w.tick(system, 1); len(w.finished) == 0 {
				drawn++
			}
		}
		if drawn != c.want || asked != 6 {
			t.Errorf("%+v: of 6 frames %d are drawn, and %d look at the key for Talk", c, drawn, asked)
		}
	}
}

func TestTheConstellationFadesInTheSameTimeAtAnyStrideAndThenRests(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	empty, c := slices.Clone(w.constellation.bitmap.Pix), w.constellation
	var s desk.Snapshot
	frame := func() {
		s.Station.Receive.Seconds++
		c.update(&s)
	}
	var lasted []int
	for _, c.stride = range []int{1, maxStride} {
		s.Station.Receive.Signal = modem.Signal{Ideal: c.ideal, Symbols: []complex64{0.1 + 0.1i}}
		frames := 0
		for ; w.repaints(frame) && frames < 500; frames += c.stride {
			if frames == 0 && slices.Equal(c.bitmap.Pix, empty) {
				t.Error("the symbol is not drawn")
			}
		}
		if lasted = append(lasted, frames); !slices.Equal(c.bitmap.Pix, empty) {
			t.Error("the symbol stays")
		}
	}
	if lasted[0] < 50 || lasted[0] > 150 || lasted[1] < lasted[0] || lasted[1] > lasted[0]+3*maxStride {
		t.Errorf("a symbol lasts %v frames", lasted)
	}
}

func TestOnlyTheChatInSightIsPainted(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	s := w.desk.Snapshot()
	for s.Revision = 1; s.Revision <= 60; s.Revision++ {
		s.Chat = append(s.Chat, desk.Line{Serial: s.Revision, From: "N1XYZ", Text: fmt.Sprint("CQ ", s.Revision)})
	}
	w.chat.update(&s)
	lines, scroll := w.chat.lines.box.Objects, w.chat.scroll
	check := func(edge fyne.CanvasObject) {
		t.Helper()
		painted := test.WidgetRenderer(scroll.Content.(fyne.Widget)).Objects()
		first, last := painted[0], painted[len(painted)-1]
		covered := last.Position().Y + last.Size().Height - first.Position().Y
		if !slices.Contains(painted, edge) || covered < scroll.Size().Height || len(painted) > len(lines)/3 {
			t.Errorf("at %v, %d lines are painted over a height of %v", scroll.Offset, len(painted), covered)
		}
	}
	check(lines[len(lines)-1])
	scroll.ScrollToTop()
	check(lines[0])
}

func TestTheMonospacedFontIsLoadedOnlyForAPageThatShowsIt(t *testing.T) {
	isMonospaced := func(text measurement, _ textSize) bool { return text.style.Monospace }
	maps.DeleteFunc(measured, isMonospaced)
	loaded := func() bool {
		before := len(measured)
		maps.DeleteFunc(measured, isMonospaced)
		return len(measured) != before
	}
	w := newTestWindow(t, "")
	var frame modem.Reception
	frame.Text = "CQ"
	if w.satellites.detail.show(frame); loaded() {
		t.Error("it is loaded for Operate")
	}
	if w.showPage(pageSatellites); !loaded() {
		t.Error("the text of a frame is not shown in it")
	}
}
