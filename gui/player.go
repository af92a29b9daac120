package gui

import (
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// player has the controls of a recording, or asks for its sample rate.
type player struct {
	root, controls, question *fyne.Container
	window                   *mainWindow
	name, prompt             *widget.Label
	pause, again             *widget.Button
	flatOut                  *widget.Check
	progress                 *widget.ProgressBar
	rate                     *entry
	position                 string
	asking                   bool
}

func (w *mainWindow) newPlayer() *player {
	p := &player{window: w, name: oneLine(), prompt: oneLine(), progress: widget.NewProgressBar(), rate: w.newEntry("48k")}
	p.progress.TextFormatter = func() string { return p.position }
	p.flatOut = widget.NewCheck("Flat out", func(bool) { w.desk.SetPace(p.pace()) })
	p.pause = widget.NewButtonWithIcon("", theme.MediaPauseIcon(), func() {
		if w.desk.Snapshot().Station.Pace == station.Paused {
			w.desk.SetPace(p.pace())
		} else {
			w.desk.SetPace(station.Paused)
		}
	})
	p.again = widget.NewButtonWithIcon("", theme.MediaReplayIcon(), func() { w.play(w.desk.Snapshot().Recording) })
	p.controls = row([]float32{0, 0, 1, 3, 0}, p.pause, p.again, p.name, calm(p.progress), p.flatOut)

	p.rate.OnSubmitted = func(string) { p.answer() }
	p.question = row([]float32{1, 0, 0, 0}, p.prompt, atLeast(140, 0, p.rate),
		widget.NewButton("Play", p.answer), widget.NewButton("Cancel", func() { p.asking = false }))
	p.root = container.NewStack(p.controls, p.question)
	return p
}

func (p *player) pace() station.Pace {
	if p.flatOut.Checked {
		return station.FlatOut
	}
	return station.RealTime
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
	setVisible(p.window.root, p.root, s.Source == desk.Recording || p.asking)
	name := safetext.Line(filepath.Base(s.Recording.Receive.Name))
	setLabel(p.name, name)
	setLabel(p.prompt, name+" does not say its sample rate. Enter it:")

	rx, done := s.Station.Receive, 0.0
	if p.position = clock(rx.Seconds); rx.TotalSeconds > 0 {
		p.position, done = p.position+" of "+clock(rx.TotalSeconds), rx.Seconds/rx.TotalSeconds
	}
	setProgress(p.progress, done)
	setEnabled(p.pause, s.Station.Listening)
	icon := theme.MediaPauseIcon()
	if s.Station.Pace == station.Paused {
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

// openRecording plays a file in the mode that is being received.
func (w *mainWindow) openRecording(path string) {
	recording := settings.Default()
	now := w.desk.Snapshot().Active
	recording.FrequencyHz, recording.Receive.Mode, recording.Receive.Name = now.FrequencyHz, now.Receive.Mode, path
	w.play(recording)
}

func (w *mainWindow) play(recording settings.Settings) {
	w.player.asking = false
	pace := w.player.pace()
	w.open(func() error {
		err := w.desk.Play(recording)
		if pace == station.FlatOut {
			w.desk.SetPace(pace)
		}
		return err
	})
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
		w.showPage(pageOperate)
		w.sender.offer(path)
	}
}
