package gui

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// placeStep is the finest move of the slider, as a share of the recording.
const placeStep = 0.001

// player has the controls of a recording, or asks for its sample rate.
type player struct {
	root, controls, question *fyne.Container
	window                   *mainWindow
	name, prompt, position   *widget.Label
	pause, again             *widget.Button
	flatOut                  *widget.Check
	place                    *widget.Slider // in shares of the length
	rate                     *entry
	asking                   bool
	// held is set from when the operator takes the slider until the recording has followed it.
	held bool
}

func newPlayer(w *mainWindow) *player {
	p := &player{window: w, name: oneLine(), prompt: oneLine(), position: widget.NewLabel(""), rate: w.newEntry("48k")}
	p.place = widget.NewSlider(0, 1)
	p.place.Step, p.place.OnChanged, p.place.OnChangeEnded = placeStep, func(float64) { p.held = true }, p.seek
	p.flatOut = widget.NewCheck("Flat out", w.desk.Player.SetFlatOut)
	p.flatOut.Checked = w.desk.Snapshot().FlatOut
	p.pause = widget.NewButtonWithIcon("", theme.MediaPauseIcon(), func() {
		w.desk.Player.SetPaused(w.desk.Snapshot().Station.Pace != api.Paused)
	})
	p.again = widget.NewButtonWithIcon("", theme.MediaReplayIcon(), func() { w.play(w.desk.Snapshot().Recording) })
	p.controls = row([]float32{0, 0, 1, 2, 0, 0},
		p.pause, p.again, p.name, p.place, atLeast(110, p.position), p.flatOut)

	p.rate.OnSubmitted = func(string) { p.answer() }
	p.question = row([]float32{1, 0, 0, 0}, p.prompt, atLeast(140, p.rate),
		widget.NewButton("Play", p.answer), widget.NewButton("Cancel", func() { p.asking = false }))
	p.root = container.NewStack(p.controls, p.question)
	return p
}

func (p *player) seek(share float64) {
	w := p.window
	seconds := share * w.desk.Snapshot().Station.Receive.TotalSeconds
	w.window.Canvas().Unfocus() // The slider would swallow Esc.
	w.background(func() error {
		defer w.later(func() { p.held = false })
		return w.desk.Player.Seek(seconds)
	})
}

func (p *player) answer() {
	recording := p.window.desk.Snapshot().Recording
	if err := recording.Set("receive.rate", p.rate.Text); err != nil {
		p.window.desk.Report(err)
		return
	}
	p.window.play(recording)
}

func (p *player) update(s *desk.Snapshot) {
	setVisible(p.root, p.controls, !p.asking)
	setVisible(p.root, p.question, p.asking)
	setVisible(p.window.root, p.root, s.Source == desk.Recording || s.NeedsMode || p.asking || p.held)
	name := safetext.Line(filepath.Base(s.Recording.Receive.Name))
	setLabel(p.name, name)
	setLabel(p.prompt, name+" does not say its sample rate. Enter it:")

	rx := s.Station.Receive
	seconds, length := rx.Seconds, ""
	if rx.TotalSeconds > 0 {
		length = " of " + clock(rx.TotalSeconds)
		if share := math.Round(min(seconds/rx.TotalSeconds, 1)/placeStep) * placeStep; p.held {
			seconds = p.place.Value * rx.TotalSeconds
		} else if math.Abs(p.place.Value-share) > placeStep/2 {
			p.place.Value = share // SetValue would seek.
			p.place.Refresh()
		}
	}
	setLabel(p.position, clock(seconds)+length)
	setEnabled(p.place, rx.TotalSeconds > 0 || p.held)
	setEnabled(p.pause, s.Station.Listening)
	icon := theme.MediaPauseIcon()
	if s.Station.Pace == api.Paused {
		icon = theme.MediaPlayIcon()
	}
	if p.pause.Icon != icon {
		p.pause.SetIcon(icon)
	}
}

func clock(seconds float64) string {
	t := time.Duration(seconds) * time.Second
	return fmt.Sprintf("%d:%02d", int(t.Minutes()), int(t.Seconds())%60)
}

func (w *mainWindow) openRecording(path string) {
	w.player.asking = false
	w.open(func() error { return w.desk.Player.OpenRecording(path) })
}

func (w *mainWindow) play(recording settings.Settings) {
	w.player.asking = false
	w.open(func() error { return w.desk.Player.Play(recording) })
}

// open starts a source in the background, and asks for a rate that it lacks.
func (w *mainWindow) open(start func() error) {
	w.background(func() error {
		err := start()
		if !errors.Is(err, file.ErrNoRate) {
			return err
		}
		w.later(func() {
			w.player.asking = true
			w.player.update(new(w.desk.Snapshot()))
			w.window.Canvas().Focus(w.player.rate)
		})
		return nil
	})
}

// dropped plays a recording, and offers to send any other file.
func (w *mainWindow) dropped(uris []fyne.URI) {
	if len(uris) == 0 {
		return
	}
	if path := uris[0].Path(); file.IsRecording(path) {
		w.openRecording(path)
	} else {
		w.offer(path)
	}
}
