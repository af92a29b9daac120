// Package ladder orders qomodem's modes by the signal that they need.
package ladder

import (
	"slices"

	"github.com/qomodem/qomodem/apsk"
)

// The names under which a station picks the mode itself: among those of the full
// width, or among those for an SSB rig.
const (
	Auto    = "auto"
	AutoRig = "auto-rig"
)

// Ladder is the modes of one symbol rate, from the slowest to the fastest.
type Ladder []*apsk.Mode

// Named returns the ladder that an automatic mode climbs, or nil for any other name.
func Named(name string) Ladder {
	if name != Auto && name != AutoRig {
		return nil
	}
	return slices.DeleteFunc(apsk.Modes(), func(m *apsk.Mode) bool {
		return (m.SymbolRateHz() == apsk.DefaultMode().SymbolRateHz()) != (name == Auto)
	})
}

// Fastest returns the fastest mode that a C/N0 carries, or else the slowest.
func (l Ladder) Fastest(cn0dB float64) *apsk.Mode {
	for _, mode := range slices.Backward(l) {
		if mode.ThresholdCN0dB() <= cn0dB {
			return mode
		}
	}
	return l[0]
}
