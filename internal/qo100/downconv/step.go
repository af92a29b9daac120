package downconv

import (
	"math"
	"math/cmplx"
)

// An LNB with a compensated crystal jumps by tens of hertz. That is more than the loop
// can follow, and smoothing would round the corner off, so a step is found ahead of the
// loop and taken out exactly. The test is the generalised likelihood ratio for a kink
// in the phase (A. Willsky and H. Jones, "A generalized likelihood ratio approach to the
// detection and estimation of jumps in linear systems", 1976).

const (
	// aheadTicks are seen beyond the loop. More measures a step better, and delays the signal.
	aheadTicks = 8
	tickChips  = tickSamples / chipSamples
	// A step under minStepHz is left to the loop, which tells wander from it no better.
	// Past maxStepHz the beacon is lost, and found again.
	minStepHz, maxStepHz = 4, 130
	stepGridHz           = 2
	// minStepNats is the log-likelihood ratio that a step needs. Less finds steps in a
	// weaker beacon, and in its noise.
	minStepNats = 25
	// minFitShare of the squared beacon must lie on the new line, which a dropout's does not.
	// After 100 Hz the chip filter leaves only 0.55.
	minFitShare = 0.35
)

// step is a jump of frequency, a share of the way through a tick.
type step struct{ hz, share float64 }

// findStep returns the step in the first tick of some chips, if there is one. They are
// squared, with the loop's prediction taken out, so that they would all be 1.
// noise is the variance of their phase.
func findStep(chips []complex128, chipSeconds, noise float64) (step, bool) {
	var unstepped float64
	for _, z := range chips {
		unstepped += real(z)
	}
	// Even the least step turns the last chips by two radians, which costs this much.
	if unstepped > 0.8*float64(len(chips)) {
		return step{}, false
	}
	var best struct {
		gain, fit, hz float64
		start         int
	}
	for hz := float64(-maxStepHz); hz <= maxStepHz; hz += stepGridHz {
		turn := cmplx.Rect(1, -4*math.Pi*hz*chipSeconds)
		// A large step turns a chip so far that its time matters within one.
		sixth := cmplx.Rect(1, -4*math.Pi*hz*chipSeconds/6)
		late, middle, early := sixth, sixth*sixth*sixth, turn/sixth
		// By Horner's rule, sum is that of the chips from start on, turned back to the first's middle.
		var sum complex128
		var before float64
		for start := len(chips) - 1; start >= 0; start-- {
			sum, before = chips[start]+sum*turn, before+real(chips[start])
			if fit := max(real(sum*early), real(sum*middle), real(sum*late)); fit-before > best.gain {
				best.gain, best.fit, best.hz, best.start = fit-before, fit/float64(len(chips)-start), hz, start
			}
		}
	}
	if best.start >= tickChips || best.gain < minStepNats*noise || best.fit < minFitShare ||
		math.Abs(best.hz) < minStepHz {
		return step{}, false
	}
	hz, startChips := refineStep(chips[best.start:], chipSeconds, best.hz)
	return step{hz, min(max((float64(best.start)+startChips)/tickChips, 0), 1)}, true
}

// refineStep fits a line to what a step of about hz leaves of the phase, by least
// squares. It returns the step, and where that line meets the old one.
func refineStep(chips []complex128, chipSeconds, hz float64) (_, startChips float64) {
	middle := float64(len(chips)) / 2
	var level, phase, slope, spread float64
	for i, z := range chips {
		at := float64(i) + 0.5
		z *= cmplx.Rect(1, -4*math.Pi*hz*at*chipSeconds)
		level, phase = level+real(z), phase+imag(z)
		slope, spread = slope+imag(z)*(at-middle), spread+real(z)*(at-middle)*(at-middle)
	}
	// These are in cycles of the beacon, and in cycles a chip.
	middleCycles := hz*middle*chipSeconds + math.Atan2(phase, level)/(4*math.Pi)
	rate := hz*chipSeconds + min(max(slope/spread/(4*math.Pi), -stepGridHz*chipSeconds), stepGridHz*chipSeconds)
	return rate / chipSeconds, middle - middleCycles/rate
}
