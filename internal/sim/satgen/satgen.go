// Package satgen makes the signals of the other satellites, for tests and sweeps.
package satgen

import (
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/sim/channel"
)

// Generator makes test bursts of one mode, as its sensitivity is measured.
type Generator struct {
	// Name tells the generators of one mode apart, such as by their scrambler.
	Name string
	// RateHz, Real and CentreHz describe the input that the receiver is given.
	RateHz   float64
	Real     bool
	CentreHz float64
	// Radio, unless nil, turns the I/Q that leaves the channel into the receiver's audio. Real is then unset.
	Radio *channel.FMRadio
	// BitRateHz is the rate of channel bits, by which Eb/N0 is counted. It is 0
	// for a mode that is rated in C/N0.
	BitRateHz float64
	// BatchFrames is how many frames a sweep puts in one burst.
	BatchFrames int
	// Burst returns so many frames of random content, and their signal with its
	// preamble: complex baseband of unit power at rateHz, centred on 0 Hz.
	Burst func(random *rand.Rand, rateHz float64, frames int) (signal []complex64, sent [][]byte)
}

// ThroughRadio returns a generator of FM as it is heard from a radio, under another name.
func (g Generator) ThroughRadio(name string, radio channel.FMRadio) Generator {
	g.Name, g.Radio, g.CentreHz = name, &radio, 0
	return g
}

// randomBytes returns n bytes from random.
func randomBytes(random *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}
