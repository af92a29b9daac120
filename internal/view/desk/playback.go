package desk

import (
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
)

// maxFrames is how many frames of other satellites are kept.
const maxFrames = 2000

// playbackState is what the desk keeps for a recording, and for listening. Desk.mu guards it.
type playbackState struct{}

// PlaybackView is the part of a Snapshot about recordings and other satellites.
type PlaybackView struct {
	// Frames are oldest first.
	Frames []Frame
}

// Frame is a frame of another satellite.
type Frame struct {
	Serial int
	Time   time.Time
	event.Frame
}

// Play plays a recording in real time. Only the frequency and the receiving side
// of its settings count.
func (d *Desk) Play(recording settings.Settings) error {
	d.switching.Lock()
	defer d.switching.Unlock()
	_, state := d.current()
	s := offAir(state.Settings)
	s.FrequencyHz, s.Receive = recording.FrequencyHz, recording.Receive
	config := station.Config{Settings: s, Pace: station.RealTime}
	if radio.KindOf(s.Receive.Name) != radio.File {
		config.Pace = station.FlatOut
	}
	d.update(func(state *Snapshot) { state.Recording = s })
	return d.start(Recording, config)
}

// SetPace changes how the recording plays.
func (d *Desk) SetPace(pace station.Pace) {
	if running, state := d.current(); running != nil && state.Source == Recording {
		running.SetPace(pace)
	}
}

// connect gives a station that is about to start its ties to the spectrum.
func (d *Desk) connect(config *station.Config) { config.Tap = d.Scope.Feed }

// playbackEvent is called with d.mu held.
func (d *Desk) playbackEvent(e event.Event) {
	if frame, ok := e.(event.Frame); ok {
		d.addFrame(frame)
	}
}

func (d *Desk) addFrame(e event.Frame) {
	if e.Kind != modem.KindTelemetry {
		return
	}
	at := time.Now()
	if d.state.Source == Recording { // It may be playing faster than it happened.
		at = d.started.Add(time.Duration(e.StartSeconds * float64(time.Second)))
	}
	d.state.Frames = appended(d.state.Frames, Frame{Serial: d.nextSerial(), Time: at.UTC(), Frame: e}, maxFrames)
}

// ClearFrames empties the list of other satellites' frames.
func (d *Desk) ClearFrames() {
	d.update(func(s *Snapshot) {
		s.Frames = nil
		d.nextSerial()
	})
}
