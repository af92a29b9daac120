package gui

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/station/logbook"
)

func TestAContactIsAddedCorrectedAndDeleted(t *testing.T) {
	w := newTestWindow(t, "call = 'N0CALL'\nfrequency = '10489.7515M'\n[listen]\nmode = 'usb'\n")
	stored := func() []logbook.Contact {
		w.settle()
		log, _, _ := logbook.Load(logbook.Folder(w.desk.Settings.Path()))
		return log.Contacts
	}
	test.Tap(w.heard.log)
	form := w.contactForm
	test.Type(w.window.Canvas().Focused(), "n1call")
	form.entries["sent"].SetText("loud")
	w.press(fyne.KeyReturn)
	if len(stored()) > 0 || !strings.Contains(form.message.Text, "report sent") || w.sheet.close == nil {
		t.Fatalf("a bad report gave %q", form.message.Text)
	}
	form.entries["sent"].SetText("59")
	w.press(fyne.KeyReturn)
	if got := stored(); len(got) != 1 || got[0].Call != "N1CALL" || got[0].OwnCall != "N0CALL" ||
		got[0].Mode != "USB" || got[0].DownlinkHz != 10489.75e6 || w.sheet.close != nil {
		t.Fatalf("stored %+v", got)
	}

	test.Tap(w.heard.contacts)
	w.contacts.list.Select(0)
	folder := logbook.Folder(w.desk.Settings.Path())
	if _, err := logbook.Correct(folder, stored()[0].ID, logbook.Typed{"note": "from elsewhere"}); err != nil {
		t.Fatal(err)
	}
	w.contactForm.entries["name"].SetText("Jürgen")
	test.Tap(w.contactForm.save)
	if got := stored(); got[0].Name != "Jürgen" || got[0].Note == "" || w.contacts.cells(0)[7] != "Jürgen" {
		t.Fatalf("stored %+v, and shows %q", got, w.contacts.cells(0))
	}

	w.contacts.list.Select(0)
	for _, want := range []int{1, 0} {
		if test.Tap(w.contactForm.delete); len(stored()) != want || w.contacts.list.Length() != want {
			t.Fatalf("stored %+v, want %d", stored(), want)
		}
	}
}
