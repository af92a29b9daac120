package api

import (
	"errors"

	"github.com/qomodem/qomodem/internal/station/receive"
)

type (
	// Track replaces what the station listens to, and leaves its settings as they are. Each target gets a channel
	// that follows its Doppler shift, and the reply's Channels has their IDs in order. An SDR is placed to see them
	// all. If it cannot, by receive.Sees, the command fails and nothing changes.
	//
	// A target that stays from one Track to the next keeps its channel, unbroken unless the SDR must move. The last
	// frames of one that goes may come after the reply. With no targets nothing is decoded.
	//
	// It outlives a lost input. Until EndTrack nothing can be sent, and settings that tune the receiver wait.
	Track struct{ Targets []Target }
	// EndTrack listens again to what the settings describe.
	EndTrack struct{}
)

// Target is a satellite in one pass.
type Target = receive.Target

// ErrTracking is why a command may be refused between Track and EndTrack.
var ErrTracking = errors.New("the station is watching satellites' passes")

func (Track) command()    {}
func (EndTrack) command() {}
