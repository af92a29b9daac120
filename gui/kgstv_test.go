package gui

import (
	"bytes"
	"image"
	"image/png"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/view/desk"
)

func simulatedKGSTV(t *testing.T) *mainWindow {
	t.Helper()
	w := newTestWindowOf(t, leastSize, "mode = 'kg-stv-4fsk'\n")
	w.desk.Simulation.SetCN0(60)
	test.Tap(w.header.sources[desk.Simulator])
	w.settle()
	return w
}

func TestKGSTVSendsTextAndRefusesWhatItCannotCarry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := simulatedKGSTV(t)
		write(t, "note.txt", []byte("73"))
		w.offer("note.txt")
		if w.settle(); w.sender.preview.path != "" || !strings.Contains(w.banner.problem.Text, "no file but a picture") {
			t.Errorf("of a file it says %q", w.banner.problem.Text)
		}
		w.window.Canvas().Focus(w.chat.input)
		w.chat.fill(strings.Repeat("too long ", 100))
		w.press(fyne.KeyReturn)
		if w.settle(); w.chat.input.Text == "" || !strings.Contains(w.banner.problem.Text, "KG-STV") {
			t.Errorf("of a long text it says %q", w.banner.problem.Text)
		}
		w.chat.fill("CQ")
		w.press(fyne.KeyReturn)
		w.await(t, "the echo", func() bool {
			return slices.ContainsFunc(w.desk.Snapshot().Chat, func(l desk.Line) bool { return l.Delivery == logbook.Confirmed })
		})
	})
}

func TestLongAPictureInKGSTVArrivesAsItsPreviewShows(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, shaded := simulatedKGSTV(t), image.NewGray(image.Rect(0, 0, 500, 500))
		for i := range shaded.Pix {
			shaded.Pix[i] = uint8(i%500/4 + i/500/4)
		}
		var file bytes.Buffer
		if err := png.Encode(&file, shaded); err != nil {
			t.Fatal(err)
		}
		write(t, "shaded.png", file.Bytes())
		w.offer("shaded.png")
		w.settle()
		p := w.sender.preview
		if !strings.HasPrefix(p.summary.Text, "320 × 240, ") || p.fit.Visible() {
			t.Fatalf("it offers %q: %s", p.summary.Text, w.banner.problem.Text)
		}
		previewed, began := p.offer.Large.(*image.RGBA), time.Now()
		test.Tap(p.send)
		for grown := false; len(w.desk.Snapshot().Gallery) == 0; time.Sleep(time.Second) {
			w.refresh()
			tiles := len(w.gallery.grid.Objects)
			if tiles > 1 || grown && tiles == 0 || time.Since(began) > 2*time.Minute {
				t.Fatalf("%d tiles after %v: %s", tiles, time.Since(began), w.banner.problem.Text)
			}
			grown = tiles == 1
		}
		w.refresh()
		item := w.desk.Snapshot().Gallery[0]
		saved, err := desk.LoadPicture(item.Path, viewerPixels)
		if err != nil || !bytes.Equal(saved.(*image.RGBA).Pix, previewed.Pix) || item.Drawn == 0 || len(w.gallery.grid.Objects) != 1 {
			t.Errorf("%s differs from the preview, or has not replaced its drawing: %v", item.Path, err)
		}
	})
}

func TestRepeatsAreOfferedOnlyWhenThereIsOneToSend(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	s, r := w.desk.Snapshot(), w.sender.repeats
	if r.root.Visible() {
		t.Error("they are offered to a newcomer")
	}
	s.Station.Repeats = protocol.Repeats{MissingBlocks: 12, From: "N1CALL"}
	if w.sender.update(&s); !r.root.Visible() || r.repeat.Visible() || r.request.Text != "Ask N1CALL for 12 blocks" {
		t.Errorf("it offers %q", r.request.Text)
	}
	s.Station.Repeats = protocol.Repeats{AskedBlocks: 1}
	if w.sender.update(&s); r.request.Visible() || !r.repeat.Visible() || r.repeat.Text != "Repeat 1 block" {
		t.Errorf("it offers %q", r.repeat.Text)
	}
	s.Station.Busy = true
	if w.sender.update(&s); r.root.Visible() {
		t.Error("they are offered while it transmits")
	}
}
