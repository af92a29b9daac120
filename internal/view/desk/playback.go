package desk

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

// Player plays recordings.
type Player struct {
	store  *store
	runner *runner
}

// PlaybackView is the part of a Snapshot about recordings and other satellites.
type PlaybackView struct {
	// Frames are in the order of their decoding.
	Frames []Frame
	// FlatOut is set if recordings play as fast as they can be decoded.
	FlatOut bool
	// NeedsMode is set while Snapshot.Recording waits for a mode that it can hold.
	NeedsMode bool
	// idle is what to receive while no station runs. It never reaches the radio.
	idle Satellite
}

// OpenRecording plays a file as the satellite or in the mode that has been chosen, or else in any mode.
func (p *Player) OpenRecording(path string) error {
	now, recording := p.store.snapshot(), settings.Default()
	recording.FrequencyHz, recording.Receive.Name = now.Active.FrequencyHz, path
	choice := now.Chosen()
	if choice.Name == "" {
		choice.Mode = cmp.Or(choice.Mode, modem.Any().Name)
	}
	choice.applyTo(&recording)
	return p.Play(recording)
}

// Play plays a recording from its start. Only the frequency, the way of listening, the receiving side
// of its settings, and any place or elements that they give, count.
func (p *Player) Play(recording settings.Settings) error {
	return p.runner.alone(func() error { return p.play(recording, 0, false) })
}

// Seek goes to another place in the recording, even after its end.
func (p *Player) Seek(seconds float64) error {
	return p.runner.alone(func() error {
		view := p.store.snapshot()
		totalSeconds := view.Station.Receive.TotalSeconds
		if view.Source != Recording || totalSeconds == 0 {
			return errors.New("only a recording of known length has places to go to")
		}
		return p.play(view.Recording, min(max(seconds, 0), totalSeconds), view.Station.Pace == api.Paused)
	})
}

// play is a job for runner.alone.
func (p *Player) play(recording settings.Settings, fromSeconds float64, paused bool) error {
	view := p.store.view()
	played := listeningTo(recording, view.Settings)
	p.store.update(func(s *state) { s.view.Recording = played })
	pace := paceOf(played, view.FlatOut, paused)
	err := p.runner.start(Recording, station.Config{Settings: played, Pace: pace, FromSeconds: fromSeconds})
	if misfit, ok := errors.AsType[*receive.ModeError](err); ok && misfit.Mode != "" {
		p.store.update(func(s *state) { s.view.NeedsMode = true })
		return fmt.Errorf("%s%s does not suit %s: choose another under Satellites (%w)",
			report.When(played.Receive.Mode != "", "the mode "), misfit.Mode,
			filepath.Base(played.Receive.Name), misfit.Err)
	}
	return err
}

// listeningTo returns the operator's own settings without their radio, and with a source from elsewhere.
func listeningTo(source, own settings.Settings) settings.Settings {
	s := offAir(own)
	s.FrequencyHz, s.Receive = source.FrequencyHz, source.Receive
	s.Listen.Mode, s.Listen.WidthHz = source.Listen.Mode, source.Listen.WidthHz
	if source.Position != "" || source.Locator != "" {
		s.Position, s.Locator = source.Position, source.Locator
	}
	s.Orbits.Elements = cmp.Or(source.Orbits.Elements, s.Orbits.Elements)
	return s
}

func paceOf(s settings.Settings, flatOut, paused bool) api.Pace {
	switch {
	case paused:
		return api.Paused
	case flatOut || radio.KindOf(s.Receive.Name) != radio.File:
		return api.FlatOut
	}
	return api.RealTime
}

// SetFlatOut chooses the speed of this recording and the next, and ends any pause.
func (p *Player) SetFlatOut(flatOut bool) {
	p.store.update(func(s *state) { s.view.FlatOut = flatOut })
	p.SetPaused(false)
}

// SetPaused holds the recording, or lets it go on.
func (p *Player) SetPaused(paused bool) {
	if running, view := p.store.current(); running != nil && view.Source == Recording {
		// It may have just closed.
		_ = do(running, api.SetPace{Pace: paceOf(view.Recording, view.FlatOut, paused)})
	}
}
