package gui

import (
	"bytes"
	"image"
	"image/jpeg"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/view/desk"
)

func wantSmallPanels(t *testing.T, w *mainWindow) {
	t.Helper()
	for _, least := range []fyne.Size{w.sender.root.MinSize(), w.gallery.root.MinSize()} {
		if least.Width > 330 || least.Height > 110 {
			t.Errorf("a panel needs %v", least)
		}
	}
}

func TestAPhotographIsPreviewedAtASensibleAirTime(t *testing.T) {
	w := newTestWindow(t, "")
	photo := image.NewGray(image.Rect(0, 0, 400, 300))
	_, _ = rand.NewChaCha8([32]byte{}).Read(photo.Pix)
	var file bytes.Buffer
	if err := jpeg.Encode(&file, photo, nil); err != nil {
		t.Fatal(err)
	}
	write(t, "photo.JPG", file.Bytes())
	p := w.sender.preview
	w.sender.offer("photo.JPG")
	w.settle()
	fitted := p.offer.Pixels
	if p.fit.Selected != "Fit in 30 s" || p.thumbnail.Image == nil || fitted.X >= 400 ||
		!strings.HasSuffix(p.summary.Text, " 30 s") && !strings.HasSuffix(p.summary.Text, " 29 s") {
		t.Errorf("%s: %s", p.fit.Selected, p.summary.Text)
	}
	wantSmallPanels(t, w)

	w.sender.mode.SetSelected("qpsk-2k4: 2.4 kbit/s, 35.4 dB-Hz")
	w.await(t, "a smaller picture", func() bool { return p.offer != nil && p.offer.Pixels.X < fitted.X })
	p.fit.SetSelected("As it is")
	if w.settle(); !strings.HasPrefix(p.summary.Text, "400 × 300, ") || !strings.Contains(p.summary.Text, " min") {
		t.Errorf("as it is: %s", p.summary.Text)
	}
}

func TestLongAPictureBuildsUpInItsTileAndInTheViewer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindow(t, "")
		test.Tap(w.header.sources[desk.Simulator])
		w.settle()
		file, err := link.FitPicture("demo.jpg", assets.DemoPicture, 8, w.desk.Sending.Mode().PayloadBytes, link.DefaultRedundancy)
		if err != nil {
			t.Fatal(err)
		}
		send := func() {
			if err := w.desk.Sending.File(file); err != nil {
				t.Fatal(err)
			}
		}
		send()
		w.await(t, "some frames", func() bool { return w.desk.Snapshot().Station.FramesSent >= 4 })
		id := w.sender.sending
		w.desk.Sending.Cancel(id) // So that it stays unfinished for as long as the checks take.
		w.await(t, "a tile", func() bool {
			tile := w.gallery.arriving[id]
			return tile != nil && tile.picture.Image != nil
		})
		wantSmallPanels(t, w)
		test.Tap(w.gallery.arriving[id].root)
		viewer := w.gallery.watching[0]
		whole := func() bool {
			return viewer.picture.Image.At(0, viewer.picture.Image.Bounds().Dy()-1) != picture.ToCome
		}
		if w.refresh(); whole() || !strings.HasPrefix(viewer.status.Text, "From N0CALL: ") {
			t.Errorf("in mid-picture: %q", viewer.status.Text)
		}

		send()
		w.await(t, "the whole picture", func() bool { return whole() && viewer.folder.Visible() })
		if len(w.gallery.grid.Objects) != 1 || len(w.gallery.arriving) != 0 {
			t.Errorf("%d tiles", len(w.gallery.grid.Objects))
		}
	})
}
