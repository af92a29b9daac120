package gui

import (
	"bytes"
	"errors"
	"flag"
	"image/png"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/view/desk"
)

var picturePath = flag.String("picture", "", "draw the README's picture to this `file`, and the manual's beside it")

// scene is a dark window of 1366×768 on a simulated clock.
type scene struct {
	*mainWindow
	t *testing.T
}

// runFor takes the error of whatever began the wait.
func (s scene) runFor(seconds time.Duration, err error) {
	if err != nil {
		s.t.Fatal(err)
	}
	for range seconds * time.Second / frameInterval {
		time.Sleep(frameInterval)
		s.refresh()
	}
}

func drawScene(t *testing.T, path string, play func(scene)) {
	t.Chdir(t.TempDir())
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(19 * time.Hour)
		d := desk.New("settings.toml")
		defer d.Close() //nolint:errcheck // Only the picture is kept.
		d.Cards.OpenMicrophone = func(string) (radio.Source, error) { return nil, errors.New("none is plugged in") }
		d.Cards.OpenLoudspeaker = func() (radio.Sink, error) { return nil, errors.New("none is plugged in") }
		d.Settings.Prefer(func(p *desk.Preferences) {
			p.Theme, p.Panes["plots"], p.Panes["chat"], p.Panes["transmit"] = "dark", 0.48, 0.37, 0.41
		})
		s := scene{newWindow(test.NewApp(), d), t}
		s.window.Resize(fyne.NewSize(1366, 768))
		play(s)
		var file bytes.Buffer
		if err := png.Encode(&file, s.window.Canvas().Capture()); err != nil {
			t.Fatal(err)
		}
		write(t, path, file.Bytes())
	})
}

// TestPicture draws the window for the README and for docs/reference/window.md:
//
//	go test ./gui -run TestPicture -picture ../docs/images/window.png
func TestPicture(t *testing.T) {
	if *picturePath == "" {
		t.Skip("-picture names no file")
	}
	path, err := filepath.Abs(*picturePath)
	if err != nil {
		t.Fatal(err)
	}
	for name, play := range map[string]func(scene){
		filepath.Base(path): func(s scene) {
			write(s.t, assets.DemoPictureName, assets.DemoPicture)
			s.runFor(6, s.desk.Simulation.StartSDR())
			s.signal.setView(span{10489.485e6, 10489.835e6})
			s.runFor(30, s.desk.Sending.FindUplink())
			s.runFor(8, s.desk.Sending.Chat("CQ CQ de N0CALL, with a picture to follow"))
			s.offer(assets.DemoPictureName)
			s.settle()
			test.Tap(s.sender.preview.send)
			s.runFor(9, nil)
		},
		"voice.png": func(s scene) {
			s.runFor(8, s.desk.Simulation.StartVoice())
			s.runFor(2, s.desk.Tuning.Type("10489.71"))
			s.runFor(0, s.desk.Tuning.Adjust("transmit.gain_db", "-3"))
			test.Tap(s.sender.talk.latch)
			s.runFor(11, nil)
			s.desk.Dismiss()
			s.signal.showReceiver()
			s.runFor(1, nil)
		},
		"multimedia.png": func(s scene) {
			s.runFor(4, s.desk.Simulation.StartSDR())
			s.showPage(pageBeacon)
			s.runFor(45, nil)
		},
		"passes.png": func(s scene) {
			s.tryPass()
			s.settle()
			s.runFor(50, nil) // Fyne forgets the layout of what it has not painted for a minute.
		},
	} {
		t.Run(name, func(t *testing.T) { drawScene(t, filepath.Join(filepath.Dir(path), name), play) })
	}
}
