package apsk

import "github.com/qomodem/qomodem/internal/dsp/tokenbucket"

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

// newEffort returns the bucket that bounds the cost of any input, which it counts in seconds. Every step
// draws on it, but only long shots wait for it: retries, further aliases, and faint matches.
func newEffort() tokenbucket.Bucket {
	return tokenbucket.Bucket{Rate: effortPerSecond, Capacity: maxEffort, MaxDebt: maxDebt}
}

// effortAmple reports whether little has failed of late.
func (d *demodulator) effortAmple() bool { return d.effort.Spent() < effortPerSecond }
