package gui

import (
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"
)

func TestAQuestionLeavesTheWaterfallInViewAndSendsOnlyWhatIsChosen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindowOf(t, leastSize, "")
		const amongVoices = "10489.71"
		if err := errors.Join(w.desk.Simulation.StartSDR(), w.desk.Tuning.Type(amongVoices)); err != nil {
			t.Fatal(err)
		}
		w.showPage(pageTest) // In a narrow window it has no waterfall.
		ask := func() (anyway *widget.Button) {
			t.Helper()
			w.sent(w.desk.Sending.Tone(), nil)
			w.refresh()
			shown := test.LaidOutObjects(w.root)
			for _, o := range shown {
				if button, ok := o.(*widget.Button); ok && button.Text == "Send here anyway" {
					anyway = button
				}
			}
			if anyway == nil || !slices.Contains(shown, fyne.CanvasObject(w.signal)) {
				t.Fatalf("no question, or no waterfall. %s", w.desk.Snapshot().Problem)
			}
			return anyway
		}
		expect := func(after string, open, sending bool) {
			t.Helper()
			synctest.Wait()
			if w.refresh(); (w.sheet.close != nil) != open || w.desk.Snapshot().Station.Busy != sending {
				t.Fatalf("after %s: open %v, sending %v", after, w.sheet.close != nil, w.desk.Snapshot().Station.Busy)
			}
		}
		test.Tap(ask())
		expect("a double click", true, false)
		w.press(fyne.KeyEscape)
		expect("Esc", false, false)

		anyway := ask()
		time.Sleep(doubleClickTime)
		w.signal.tune("10489.72")
		test.Tap(anyway)
		expect("a choice about a channel that was left", false, false)

		anyway = ask()
		time.Sleep(doubleClickTime)
		test.Tap(anyway)
		expect("the choice", false, true)
		w.openSheet("Another", widget.NewLabel(""), &question{frequencyHz: w.desk.Snapshot().Active.FrequencyHz})
		w.press(fyne.KeyEscape)
		time.Sleep(doubleClickTime)
		expect("Esc while on the air", false, false)
	})
}
