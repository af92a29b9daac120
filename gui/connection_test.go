package gui

import (
	"bytes"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/wiring"
)

func (w *mainWindow) said(text string) func() bool {
	return func() bool {
		return slices.ContainsFunc(w.desk.Snapshot().Chat, func(line desk.Line) bool { return strings.Contains(line.Text, text) })
	}
}

func TestLongAFileIsDeliveredAndComesBackAndStopEndsACall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindow(t, "call = 'N0CALL'\nanswer = true\nmode = 'auto'\n")
		temporary := t.TempDir()
		t.Setenv("TMPDIR", temporary)
		sent := make([]byte, 2000)
		_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
		write(t, "data.bin", sent)
		w.tests.partner.SetChecked(true)
		w.settle()
		test.Tap(w.header.sources[desk.Simulator])
		w.await(t, "the other station", w.heard.deliver.Visible)
		if w.header.lampText.Text != "AUTO ANSWER" {
			t.Errorf("the lamp says %q", w.header.lampText.Text)
		}
		deliver := func() {
			w.offerTo(w.heard.toAnswer, "data.bin")
			w.settle()
			test.Tap(w.sender.preview.send)
			w.settle()
		}
		bar := func(prefix string) func() bool {
			return func() bool {
				return w.sender.connection.root.Visible() && strings.HasPrefix(w.sender.connection.bar.text.Text, prefix)
			}
		}
		deliver()
		w.await(t, "progress", bar("To N0SIM"))
		w.await(t, "the receipt", w.said("data.bin was delivered to N0SIM"))
		w.await(t, "progress of its return", bar("From N0SIM"))
		w.await(t, "the file", func() bool { s := w.desk.Snapshot(); return len(s.Gallery) == 1 && !s.Station.Busy })
		item := w.desk.Snapshot().Gallery[0]
		if got, err := os.ReadFile(item.Path); err != nil || !bytes.Equal(got, sent) || item.From != "N0SIM" {
			t.Errorf("%d bytes from %s: %v", len(got), item.From, err)
		}

		deliver()
		w.await(t, "the call", bar("Calling N0SIM"))
		test.Tap(w.header.stop)
		w.await(t, "word of it", w.said("data.bin is not confirmed by N0SIM"))
		if err := w.desk.Simulation.SetPartner(false); err != nil {
			t.Fatal(err)
		}
		w.refresh()
		if left, _ := os.ReadDir(temporary); len(left) > 0 || w.sender.connection.root.Visible() || w.header.lampText.Text != "off air" {
			t.Errorf("%v is left, and the lamp says %q", left, w.header.lampText.Text)
		}
	})
}

func TestOnlyWiringsThatTransmitShowTheSettingsForThat(t *testing.T) {
	s := settings.Default()
	for _, choice := range wiring.All() {
		for _, key := range []string{"tnc", "answer", "transmit.low_peak"} {
			if field, err := s.Field(key); err != nil || choice.Shows(field) != (choice != wiring.RTLSDR) {
				t.Errorf("%s, %s: %v", choice.Name, key, err)
			}
		}
	}
}
