package receive

import (
	"slices"

	"github.com/qomodem/qomodem/internal/orbit"
)

// Target is a satellite in one pass.
type Target struct {
	// Satellite is a name in the catalogue. Those of its downlinks that lie near DownlinkHz are received.
	Satellite  string
	DownlinkHz float64
	// Pass gives the orbit and the place, from which the shift is followed at any time.
	Pass orbit.Pass
}

// Sees reports whether an SDR at some sample rate can receive some downlinks at once.
func Sees(rateHz float64, downlinksHz ...float64) bool {
	return len(downlinksHz) < 2 || slices.Max(downlinksHz)-slices.Min(downlinksHz) <= 2*(UsableShare*rateHz-2*clearHz)
}
