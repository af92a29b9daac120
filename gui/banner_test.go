package gui

import (
	"errors"
	"strings"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/qomodem/qomodem/internal/view/desk"
)

func TestNoProblemOrStatusMovesThePage(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	long := strings.Repeat("many words ", 40)
	for _, size := range []fyne.Size{leastSize, usualSize} {
		w.window.Resize(size)
		for _, page := range []int{pageOperate, pageSettings} {
			w.showPage(page)
			w.refresh()
			where := func() [2]float32 {
				return [2]float32{w.app.Driver().AbsolutePositionForObject(w.pageStack).Y, w.pageStack.Size().Height}
			}
			before := where()
			for _, text := range []string{"short", long} {
				w.desk.Report(errors.New(text))
				s := w.desk.Snapshot()
				s.Source, s.Station.Keyed = desk.Radio, text
				w.banner.update(&s)
				w.messages.update(&s)
				w.root.Refresh()
				alarm := w.banner.alarm
				if where() != before || !alarm.Visible() || alarm.Position().Y < w.header.root.Size().Height ||
					w.banner.problem.MinSize().Height > alarm.Size().Height+2*gap {
					t.Errorf("in %v, page %d went from %v to %v, under a banner of %v", size, page, before, where(), alarm.Size())
				}
			}
			w.desk.Dismiss()
		}
	}
}
