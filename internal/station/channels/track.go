package channels

import (
	"errors"
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// Tracking reports whether targets stand in for the other channels.
func (s *Set) Tracking() bool { return s.tracking }

// Track returns the channel of each target. See api.Track.
func (s *Set) Track(targets []api.Target) (ids []int, err error) {
	var next []receive.Tracked
	lastID := s.lastID
	for _, target := range targets {
		same := func(t receive.Tracked) bool {
			return t.Satellite == target.Satellite && t.DownlinkHz == target.DownlinkHz
		}
		if slices.ContainsFunc(next, same) {
			return nil, fmt.Errorf("%s is tracked twice on one frequency", target.Satellite)
		}
		var id int
		if i := slices.IndexFunc(s.targets, same); i >= 0 {
			id = s.targets[i].Channel
		} else {
			id = s.freeID(lastID)
			lastID = id
		}
		next, ids = append(next, receive.Tracked{Target: target, Channel: id}), append(ids, id)
	}
	switch {
	case s.input == nil:
		err = errors.New("there is no input to listen to")
	case len(next) > maxAdded:
		err = fmt.Errorf("no more than %d downlinks can be tracked at once", maxAdded)
	case s.listening:
		err = s.input.Track(next)
	default:
		err = s.input.CheckTrack(next)
	}
	if err != nil {
		return nil, err
	}
	delete(s.added, s.beacon.Channel) // That is sought afresh.
	s.tracking, s.targets, s.lastID, s.beacon = true, next, lastID, beaconWatch{}
	return ids, nil
}

// EndTrack goes back to the channels that the settings and the commands have left.
func (s *Set) EndTrack() (notices []event.Notice, _ error) {
	if !s.tracking {
		return nil, nil
	}
	if err := s.tuneMain(s.settings); err != nil {
		return nil, err
	}
	s.tracking, s.targets = false, nil
	if s.listening {
		notices = s.addAgain()
	}
	return notices, nil
}
