package gui

import (
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/view/desk"
)

func TestMacrosAreEditedSavedAtOnceAndReset(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "call = 'N0CALL'\n")
	stored := func() []desk.Macro {
		d := desk.New("settings.toml")
		defer d.Close() //nolint:errcheck // Nothing is changed.
		return d.Snapshot().Preferences.OwnMacros()
	}
	e := w.editMacros()
	test.Tap(e.lines[0].remove)
	test.Tap(e.add)
	added := e.lines[len(e.lines)-1]
	test.Type(added.name, "QRZ")
	test.Type(added.text, "QRZ de {mycal}")
	if w.choose(t, "Save"); w.sheet.close == nil || !strings.Contains(w.banner.problem.Text, "{mycal}") {
		t.Fatalf("a slip was saved, or gives %q", w.banner.problem.Text)
	}
	added.text.SetText("QRZ de {MyCall}")
	w.choose(t, "Save")
	want := slices.Concat(desk.StockMacros()[1:], []desk.Macro{{Name: "QRZ", Text: "QRZ de {MyCall}"}})
	if got := stored(); !slices.Equal(got, want) || w.banner.alarm.Visible() {
		t.Errorf("stored %q", got)
	}
	items := w.chatMenu().Items
	if items[len(want)-1].Action(); w.chat.input.Text != "QRZ de N0CALL" ||
		!items[0].Disabled || items[0].Label != "Report (needs a station)" {
		t.Errorf("it typed %q, and offers %q", w.chat.input.Text, items[0].Label)
	}
	for e = w.editMacros(); len(e.lines) > 0; {
		test.Tap(e.lines[0].remove)
	}
	if w.choose(t, "Save"); len(stored()) != 0 {
		t.Errorf("with all removed, there are %q", stored())
	}
	for _, then := range []string{"Cancel", "Save"} {
		w.editMacros()
		w.choose(t, "Reset")
		if w.choose(t, then); slices.Equal(stored(), desk.StockMacros()) != (then == "Save") {
			t.Errorf("Reset and %s leave %q", then, stored())
		}
	}
}
