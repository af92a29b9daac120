package station

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/qomodem/qomodem/internal/cli/version"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/sids"
)

// forwarding passes satellites' frames to a server of telemetry. It is nil unless the settings name one.
type forwarding struct {
	config    sids.Config
	forwarder *sids.Forwarder // nil until the station has started
	// excused is set once the operator knows why a frame was held back.
	excused bool
}

func newForwarding(s settings.Settings) (*forwarding, error) {
	if s.Watch.SiDS == "" {
		return nil, nil //nolint:nilnil // To name none is no fault.
	}
	place, err := s.Place()
	if s.Call == "" {
		err = errors.New("there is no call sign (call)")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot forward frames (watch.sids): %w", err)
	}
	return &forwarding{config: sids.Config{
		URL: s.Watch.SiDS, Call: s.Call, Place: place, Version: version.Current().Version,
		Dir: filepath.Join(s.Files.LinkConfig().SaveDir, ".forward"),
	}}, nil
}

func (f *forwarding) start(l *loop) {
	if f != nil {
		f.config.Notify = func(notice event.Notice) { l.post(func() { l.events.publish(notice) }) }
		f.forwarder = sids.Start(f.config)
	}
}

// take waits for the disk.
func (f *forwarding) take(frame event.Frame, simulated bool) (notices []event.Event) {
	if f == nil || !frame.Decoded || !frame.Mode.FromSatellite {
		return nil
	}
	var why string
	switch {
	case simulated:
		why = "they are simulated"
	case frame.Time.IsZero():
		why = "the recording does not give its time"
	case frame.NORAD == 0:
		return nil // The middle beacon's, for one.
	default:
		if err := f.forwarder.Forward(frame); err != nil {
			return []event.Event{event.Failuref("%v.", err)}
		}
		return nil
	}
	if !f.excused {
		notices = append(notices, event.Notef("These frames are not forwarded, since %s.", why))
	}
	f.excused = true
	return notices
}

func (f *forwarding) close() {
	if f == nil || f.forwarder == nil {
		return
	}
	if left := f.forwarder.Close(); left > 0 {
		f.config.Notify(event.Notef("Frames that wait to be forwarded: %d. The next run sends them.", left))
	}
}
