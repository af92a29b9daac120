package apsk

// The costs of the demodulator's steps, in about the time of one LDPC iteration of the
// default mode. A clean frame costs some 60.
const (
	iterationBits = 5 // An iteration costs 1 for so many bits a symbol.
	observeCost   = 2 // with the soft decisions and the refinement that follow
	loadCost      = 10
	toneCost      = 30
	followCost    = 25
	trainCost     = 15
	linewidthCost = 8 // for each that is tried
	// A pass of joint detection costs jointCost, and jointPointCost for each point of the constellation.
	jointCost, jointPointCost = 15, 2
	// keyedCost is for a false match among carriers. Those are most likely keyed, and dear to fit.
	keyedCost = 200
)

const (
	// effortPerSecond is twice what a clean signal costs. More rescues more frames
	// where most fail, and makes a signal that never decodes dearer.
	effortPerSecond = 200
	// maxEffort is what can be saved up: a few hard acquisitions, or failures in a row.
	maxEffort = 8000
	// frameReward is earned by a frame that decodes, which shows that long shots may pay. Less
	// loses frames near the threshold; more makes a signal that half decodes dearer.
	frameReward = 700
	// maxDebt bounds how long a bad signal can stint the good one after it.
	maxDebt = effortPerSecond / 2
)

// effort is a token bucket that bounds the cost of any input. Every step draws on it, but
// only long shots wait for it: retries, further aliases, and faint matches. It counts steps
// and input, not time, so results stay reproducible. The zero value is full.
type effort struct {
	spent   float64
	seconds float64 // the input position up to which it has been refilled
}

func (e *effort) refill(seconds float64) {
	if seconds > e.seconds {
		e.spent, e.seconds = max(e.spent-effortPerSecond*(seconds-e.seconds), 0), seconds
	}
}

func (e *effort) spend(cost int) { e.spent = min(e.spent+float64(cost), maxEffort+maxDebt) }

func (e *effort) reward() { e.spent = max(e.spent-frameReward, 0) }

// left reports whether a long shot can be afforded.
func (e *effort) left() bool { return e.spent < maxEffort }

// affords reports whether a dear long shot can be paid in full, as debt is forgiven.
func (e *effort) affords(cost int) bool { return e.spent+float64(cost) <= maxEffort }

// ample reports whether little has failed of late.
func (e *effort) ample() bool { return e.spent < effortPerSecond }
