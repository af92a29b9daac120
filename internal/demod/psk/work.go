package psk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp/tokenbucket"
)

// Work is counted in passes of the matched filter over a window. Following a signal takes about four, and
// searching noise about seven.

// demodulatingCost is that of recovering the carrier and the levels.
const demodulatingCost = 2

// cancellingCost grows as the square, since each new tone has all the others fitted again. Tones that do
// not last may be fitted a second time, as keyed ones, and nearly always are if none lasts.
func cancellingCost(tones, lasting int) int {
	const someKeyed, allKeyed = 2, 6
	fits := tones * (tones + 3) / 2
	switch lasting {
	case tones:
		return fits
	case 0:
		return allKeyed * fits
	}
	return someKeyed * fits
}

// workBudget keeps any input from stalling the receiver. Its buckets are apart, so that a band full of
// lines holds up neither the plain search nor the signal that is being followed. They count the input in
// windows. A higher rate finds a signal sooner among others; the capacity lets the work go on through
// a long preamble.
type workBudget struct {
	searching tokenbucket.Bucket
	// These pay for cancelling tones: in the strongest signal, and anywhere else.
	inStrongest, elsewhere tokenbucket.Bucket
	// onStrongest says which of the two the present work is for.
	onStrongest bool
}

func newWorkBudget() workBudget {
	unlimited := math.Inf(1)
	return workBudget{
		searching:   tokenbucket.Bucket{Rate: 14, Capacity: 400, MaxDebt: unlimited},
		inStrongest: tokenbucket.Bucket{Rate: 16, Capacity: 800, MaxDebt: unlimited},
		elsewhere:   tokenbucket.Bucket{Rate: 7, Capacity: 800, MaxDebt: unlimited},
	}
}

func (b *workBudget) earn() {
	b.searching.Advance(1)
	b.inStrongest.Advance(1)
	b.elsewhere.Advance(1)
}

func (b *workBudget) cancelling() *tokenbucket.Bucket {
	if b.onStrongest {
		return &b.inStrongest
	}
	return &b.elsewhere
}
