package api

import "github.com/qomodem/qomodem/internal/station/receive"

// Track replaces what the station listens to, and leaves its settings as they are. Each target gets a channel that
// follows its Doppler shift, and the reply's Channels has their IDs in order. An SDR is placed to see them all, and
// one that cannot, by receive.Sees, is left as it was. A target that stays from one Track to the next keeps its channel,
// unbroken unless the SDR must move. With no targets nothing is decoded. It outlives a lost input.
type Track struct{ Targets []Target }

// Target is a satellite in one pass.
type Target = receive.Target

func (Track) command() {}
