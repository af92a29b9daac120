package api

import (
	"fmt"
	"strings"
)

// Uplink is what is known of the transmitter's frequency.
type Uplink struct {
	// Held is set while the error is followed by the echo. ErrorHz and DriftHzPerS are
	// then the latest estimate, and otherwise what the settings say.
	Held                 bool
	ErrorHz, DriftHzPerS float64
	// EchoOffsetHz is how far from the chosen frequency the latest echo was, or nil.
	EchoOffsetHz *float64
}

// String describes the uplink in a sentence or two, or is empty if nothing is known.
func (u Uplink) String() string {
	var parts []string
	if u.Held {
		parts = append(parts, fmt.Sprintf("Uplink held: %+.0f Hz off, drifting %+.1f Hz/s.", u.ErrorHz, u.DriftHzPerS))
	} else if u.ErrorHz != 0 {
		parts = append(parts, fmt.Sprintf("Uplink corrected by %+.0f Hz.", -u.ErrorHz))
	}
	if u.EchoOffsetHz != nil {
		parts = append(parts, fmt.Sprintf("The last echo was %+.0f Hz from the frequency.", *u.EchoOffsetHz))
	}
	return strings.Join(parts, " ")
}

// TooStrongDB is how far over the beacon an echo may read, for the scatter of the measurement.
const TooStrongDB = 0.3

// Level is how the echo stands against the beacon.
type Level struct {
	// Measured is set once an echo has been compared with the beacon. OverBeaconDB is then that of the
	// latest transmission, or of the last two seconds of a long one. For audio it is that of the loudest syllable.
	Measured     bool
	OverBeaconDB float64
	// LoweredDB is how far under the operator's level the signal is held.
	LoweredDB float64
	// Siren is set if that is because LEILA has sounded.
	Siren bool
}

// TooStrong reports whether the echo was stronger than the beacon.
func (l Level) TooStrong() bool { return l.Measured && l.OverBeaconDB > TooStrongDB }

// Holding says how far the level is lowered, or is empty if it is not.
func (l Level) Holding() string {
	if l.LoweredDB < TooStrongDB {
		return ""
	}
	if l.Siren {
		return fmt.Sprintf("The level is held %.1f dB lower, since LEILA sounded.", l.LoweredDB)
	}
	return fmt.Sprintf("The level is held %.1f dB lower, at the beacon's.", l.LoweredDB)
}
