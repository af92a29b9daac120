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
)

// playbackState is what the desk keeps for a recording, and for listening. Desk.mu guards it.
type playbackState struct {
	// fileName is that of the station's input, if that is a recording.
	fileName string
	// hearing carries the monitor's switch over to the next station.
	hearing bool
}

// PlaybackView is the part of a Snapshot about recordings and other satellites.
type PlaybackView struct {
	// Frames are in the order of their decoding.
	Frames []Frame
	// FlatOut is set if recordings play as fast as they can be decoded.
	FlatOut bool
	// NeedsMode is set while Snapshot.Recording waits for a mode that it can hold.
	NeedsMode bool
	// idleMode is the mode to receive while no station runs. It never reaches the radio.
	idleMode string
}

// OpenRecording plays a file in the mode that has been chosen, or else in any.
func (d *Desk) OpenRecording(path string) error {
	now, recording := d.Snapshot(), settings.Default()
	recording.FrequencyHz, recording.Receive.Name = now.Active.FrequencyHz, path
	recording.Receive.Mode = cmp.Or(now.ModeToReceive().Name, modem.Any().Name)
	return d.Play(recording)
}

// Play plays a recording from its start. Only the frequency and the receiving side
// of its settings count.
func (d *Desk) Play(recording settings.Settings) error {
	d.switching.Lock()
	defer d.switching.Unlock()
	return d.play(recording, 0, false)
}

// Seek goes to another place in the recording, even after its end.
func (d *Desk) Seek(seconds float64) error {
	d.switching.Lock()
	defer d.switching.Unlock()
	state := d.Snapshot()
	totalSeconds := state.Station.Receive.TotalSeconds
	if state.Source != Recording || totalSeconds == 0 {
		return errors.New("only a recording of known length has places to go to")
	}
	return d.play(state.Recording, min(max(seconds, 0), totalSeconds), state.Station.Pace == api.Paused)
}

// play is called with d.switching held.
func (d *Desk) play(recording settings.Settings, fromSeconds float64, paused bool) error {
	_, state := d.current()
	s := offAir(state.Settings)
	s.FrequencyHz, s.Receive = recording.FrequencyHz, recording.Receive
	d.update(func(state *Snapshot) { state.Recording = s })
	pace := paceOf(s, state.FlatOut, paused)
	err := d.start(Recording, station.Config{Settings: s, Pace: pace, FromSeconds: fromSeconds})
	if misfit, ok := errors.AsType[*receive.ModeError](err); ok && misfit.Mode != "" {
		d.update(func(state *Snapshot) { state.NeedsMode = true })
		return fmt.Errorf("the mode %s does not suit %s: choose another under Satellites (%w)",
			misfit.Mode, filepath.Base(s.Receive.Name), misfit.Err)
	}
	return err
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
func (d *Desk) SetFlatOut(flatOut bool) {
	d.update(func(s *Snapshot) { s.FlatOut = flatOut })
	d.SetPaused(false)
}

// SetPaused holds the recording, or lets it go on.
func (d *Desk) SetPaused(paused bool) {
	if running, state := d.current(); running != nil && state.Source == Recording {
		_ = do(running, api.SetPace{Pace: paceOf(state.Recording, state.FlatOut, paused)}) // It may have just closed.
	}
}

// connect gives a station that is about to start its ties to the spectrum and the loudspeaker.
func (d *Desk) connect(config *station.Config) {
	d.Scope.Reset()
	config.Tap = d.Scope.Feed
	d.update(func(s *Snapshot) {
		input := receive.Config{Settings: config.Settings}
		s.NeedsMode, s.idleMode = false, input.Receive.Mode
		if d.playback.fileName = ""; input.IsRecording() {
			d.playback.fileName = filepath.Base(input.Receive.Name)
		}
		config.Monitor = new(d.monitorConfig())
	})
}
