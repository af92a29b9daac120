package gui

import (
	"bytes"
	"flag"
	"image/png"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/view/desk"
)

var picturePath = flag.String("picture", "", "draw the README's picture of the simulator to this `file`")

// TestPicture sends a picture on the simulated band, and draws the window at two sizes:
//
//	go test ./gui -run TestPicture -picture ../docs/images/window.png
//
// The smaller is for checking only, and goes to the temporary folder.
func TestPicture(t *testing.T) {
	if *picturePath == "" {
		t.Skip("-picture names no file")
	}
	path, err := filepath.Abs(*picturePath)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	write(t, assets.DemoPictureName, assets.DemoPicture)
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(19 * time.Hour)
		d := desk.New("settings.toml")
		defer d.Close() //nolint:errcheck // Only the picture is kept.
		d.Settings.Prefer(func(p *desk.Preferences) {
			p.Theme, p.Panes["plots"], p.Panes["chat"], p.Panes["transmit"] = "dark", 0.48, 0.37, 0.41
		})
		w := newWindow(test.NewApp(), d)
		w.window.Resize(fyne.NewSize(1366, 768))
		runFor := func(seconds time.Duration, err error) {
			if err != nil {
				t.Fatal(err)
			}
			for range seconds * time.Second / frameInterval {
				time.Sleep(frameInterval)
				w.refresh()
			}
		}
		runFor(6, d.Simulation.StartSDR())
		w.signal.setView(span{10489.485e6, 10489.835e6})
		runFor(30, d.Sending.FindUplink())
		runFor(8, d.Sending.Chat("CQ CQ de N0CALL, with a picture to follow"))
		w.offer(assets.DemoPictureName)
		w.settle()
		test.Tap(w.sender.preview.send)
		runFor(9, nil)
		capture := func(path string) {
			var file bytes.Buffer
			if err := png.Encode(&file, w.window.Canvas().Capture()); err != nil {
				t.Fatal(err)
			}
			write(t, path, file.Bytes())
		}
		capture(path)
		w.window.Resize(fyne.NewSize(800, 480))
		w.tabs.SelectIndex(2)
		runFor(1, nil)
		capture(filepath.Join(os.TempDir(), "qomodem-small.png"))
	})
}
