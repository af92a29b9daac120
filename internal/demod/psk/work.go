package psk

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

// ration is a token bucket. What each window earns bounds the mean cost of any input; more finds a signal
// sooner among others. What may be saved lets the work go on through a long preamble.
type ration struct{ earned, saved, spent int }

func (r *ration) spend(work int) { r.spent += work }
func (r *ration) left() bool     { return r.spent < r.saved }

// workBudget keeps any input from stalling the receiver. Its rations are apart, so that a band full of
// lines holds up neither the plain search nor the signal that is being followed.
type workBudget struct {
	searching ration
	// These pay for cancelling tones: in the strongest signal, and anywhere else.
	inStrongest, elsewhere ration
	// onStrongest says which of the two the present work is for.
	onStrongest bool
}

func newWorkBudget() workBudget {
	return workBudget{
		searching:   ration{earned: 14, saved: 400},
		inStrongest: ration{earned: 16, saved: 800},
		elsewhere:   ration{earned: 7, saved: 800},
	}
}

func (b *workBudget) earn() {
	for _, r := range []*ration{&b.searching, &b.inStrongest, &b.elsewhere} {
		r.spent = max(r.spent-r.earned, 0)
	}
}

func (b *workBudget) cancelling() *ration {
	if b.onStrongest {
		return &b.inStrongest
	}
	return &b.elsewhere
}
