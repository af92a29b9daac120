package hsmodem

// Effort is counted in the time that it takes to demodulate a symbol.
const (
	trialCost  = 3
	wanderCost = 4 // for each symbol
	// effortPerSecond is six times the fastest symbol rate.
	effortPerSecond = 15_000
	// maxEffort can be saved up: some twenty frames that use all their trials.
	maxEffort = 160_000
)

// effort is a token bucket that bounds the cost of any input. It counts steps and input,
// not time, so results stay reproducible. The zero value is full.
type effort struct{ spent int }

func (e *effort) refill(seconds float64) { e.spent = max(e.spent-int(effortPerSecond*seconds), 0) }

func (e *effort) spend(cost int) { e.spent = min(e.spent+cost, maxEffort+effortPerSecond/4) }

// left reports whether a search or a retry can be afforded.
func (e *effort) left() bool { return e.spent < maxEffort }

// ample reports whether soft decoding can be, which must leave enough for the search.
func (e *effort) ample() bool { return e.spent < maxEffort*3/4 }
