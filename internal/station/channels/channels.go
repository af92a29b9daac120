// Package channels keeps what a station listens to: the main channel, which the settings describe, and any that have
// been added. They outlive an input that is lost.
package channels

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// maxAdded bounds the channels beside the main one. Each costs a receiver.
const maxAdded = 16

// Set may move an SDR, and so take seconds. It is not safe for concurrent use.
type Set struct {
	// input is the latest, or nil if there is no source. Unless listening is set, it has ended.
	input     *receive.Input
	listening bool
	settings  settings.Settings
	added     map[int]api.AddChannel
	lastID    int
	beacon    beaconWatch
	// While tracking is set, the input has the targets' channels and no others.
	tracking bool
	targets  []receive.Tracked
}

// New returns the channels of an input that was opened with some settings.
func New(input *receive.Input, s settings.Settings) *Set {
	return &Set{
		input: input, listening: input != nil, settings: s, added: map[int]api.AddChannel{},
		tracking: input != nil && input.Status().Tracking,
	}
}

// SetListening says whether the input still runs.
func (s *Set) SetListening(listening bool) { s.listening = listening }

// Retune takes the main channel's frequency, centre and mode from new settings, and ends any visit to the beacon.
// While a device is lost, it refuses what would keep that from being opened again.
func (s *Set) Retune(to settings.Settings) (err error) {
	if s.tracking {
		_, err = to.Satellite() // The rest waits for EndTrack.
	} else {
		err = s.tuneMain(to)
	}
	if err == nil {
		s.settings, s.beacon.Visiting = to, false
	}
	return err
}

func (s *Set) tuneMain(to settings.Settings) error {
	switch {
	case s.listening:
		return s.input.Retune(to)
	case s.input != nil && !receive.Config{Settings: s.settings}.IsRecording():
		return s.input.Check(to)
	}
	return nil
}

// tuning returns the settings that describe an added channel.
func (s *Set) tuning(c api.AddChannel) (settings.Settings, error) {
	tuning := s.settings
	tuning.FrequencyHz, tuning.Receive.CentreHz, tuning.Receive.Satellite = c.DownlinkHz, c.CentreHz, ""
	return tuning, tuning.Set("receive.mode", c.Mode)
}

// Add returns the ID of a new channel.
func (s *Set) Add(c api.AddChannel) (int, error) {
	id := s.freeID(s.lastID)
	tuning, err := s.tuning(c)
	switch {
	case err != nil:
	case s.input == nil:
		err = errors.New("there is no input to listen to")
	case s.tracking:
		err = api.ErrTracking
	case len(s.added) == maxAdded:
		err = fmt.Errorf("no more than %d channels can be added", maxAdded)
	case s.listening:
		err = s.input.AddChannel(id, tuning)
	default:
		err = s.input.Check(tuning)
	}
	if err != nil {
		return 0, err
	}
	s.lastID, s.added[id] = id, c
	return id, nil
}

// freeID returns the next after an ID that is not in use. A watch takes hundreds in a day, so they start again before
// they reach the scanner's.
func (s *Set) freeID(id int) int {
	for {
		id = id%(scan.FirstChannel-1) + 1
		_, added := s.added[id]
		if !added && !slices.ContainsFunc(s.targets, func(t receive.Tracked) bool { return t.Channel == id }) {
			return id
		}
	}
}

// Remove ends a channel that was added.
func (s *Set) Remove(id int) error {
	if _, ok := s.added[id]; !ok {
		return fmt.Errorf("there is no channel %d to remove", id)
	}
	delete(s.added, id)
	if id == s.beacon.Channel {
		s.beacon.Channel = 0
	}
	if s.listening {
		s.input.RemoveChannel(id)
	}
	return nil
}

// Attach gives the channels to an input that has come back. A device may take seconds to open, and the tuning may
// have changed meanwhile. A channel that the input no longer holds is removed, with a notice.
func (s *Set) Attach(input *receive.Input, openedWith settings.Settings) (_ []event.Notice, err error) {
	now, then := s.settings.Receive, openedWith.Receive
	switch {
	case s.tracking:
		err = input.Track(s.targets)
	case s.settings.DialHz() != openedWith.DialHz(), now.Mode != then.Mode, now.Satellite != then.Satellite,
		s.settings.Position != openedWith.Position, s.settings.Orbits != openedWith.Orbits, input.Status().Tracking:
		err = input.Retune(s.settings)
	}
	if err != nil {
		return nil, err
	}
	s.input, s.listening, s.beacon.Visiting = input, true, false
	if s.tracking {
		return nil, nil
	}
	return s.addAgain(), nil
}

// addAgain gives the input the channels that were added.
func (s *Set) addAgain() (notices []event.Notice) {
	for _, id := range slices.Sorted(maps.Keys(s.added)) {
		tuning, _ := s.tuning(s.added[id]) // Add has checked it.
		if err := s.input.AddChannel(id, tuning); err != nil {
			if id != s.beacon.Channel { // That is sought afresh.
				notices = append(notices, event.Problemf("Channel %d has ended: %v.", id, err))
			}
			_ = s.Remove(id) // It is there.
		}
	}
	return notices
}
