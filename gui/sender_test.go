package gui

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/view/desk"
)

func TestADroppedFileShowsItsAirTimeFirstAndCanBeStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindow(t, "")
		test.Tap(w.header.sources[desk.Simulator])
		w.settle()
		noise := make([]byte, 100_000)
		_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
		write(t, "data.bin", noise)
		for name, stop := range map[string]func(){
			"cancel":          func() { test.Tap(w.sender.cancel) },
			"the button":      func() { test.Tap(w.header.stop) },
			"Esc in the chat": func() { w.press(fyne.KeyEscape) },
			"Esc on a slider": func() { w.window.Canvas().Focus(w.sender.level); w.refresh(); w.press(fyne.KeyEscape) },
		} {
			w.dropped([]fyne.URI{storage.NewFileURI("data.bin")})
			w.settle()
			text := w.sender.preview.summary.Text
			if !strings.HasPrefix(text, "100.0 kB, 1 min 2") || w.desk.Snapshot().Station.Busy {
				t.Fatalf("before sending: %q", text)
			}
			test.Tap(w.sender.preview.send)
			w.await(t, "progress", func() bool { return w.sender.outgoing.root.Visible() && w.header.lampText.Text != "off air" })
			stop()
			w.await(t, name, func() bool { return w.header.lampText.Text == "off air" })
		}
	})
}

func TestAHugePictureIsNotDecoded(t *testing.T) {
	var file bytes.Buffer
	if err := png.Encode(&file, image.NewGray(image.Rect(0, 0, 1, 1))); err != nil {
		t.Fatal(err)
	}
	data := file.Bytes()
	copy(data[16:], []byte{0, 0, 0x17, 0x70, 0, 0, 0x17, 0x70}) // 6000 by 6000
	binary.BigEndian.PutUint32(data[29:], crc32.ChecksumIEEE(data[12:29]))
	path := filepath.Join(t.TempDir(), "bomb.png")
	write(t, path, data)
	if _, err := desk.LoadPicture(path, 100); err == nil || !strings.Contains(err.Error(), "6000 × 6000") {
		t.Errorf("got %v", err)
	}
}
