package hsmodem

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp/tokenbucket"
)

// Effort is counted in the time that it takes to demodulate a symbol.
const (
	trialCost   = 3
	trellisCost = 4 // for each symbol
	// effortPerSecond is six times the fastest symbol rate.
	effortPerSecond = 15_000
	// maxEffort can be saved up: some twenty frames that use all their trials.
	maxEffort = 160_000
)

// newEffort returns the bucket that bounds the cost of any input, which it counts in looks of the
// locator. Searches and retries wait while it is empty.
func newEffort(lookSeconds float64) tokenbucket.Bucket {
	return tokenbucket.Bucket{
		Rate: math.Floor(effortPerSecond * lookSeconds), Capacity: maxEffort, MaxDebt: effortPerSecond / 4,
	}
}

// effortAmple reports whether soft decoding can be afforded, which must leave enough for the search.
func (r *Receiver) effortAmple() bool { return r.effort.Spent() < maxEffort*3/4 }
