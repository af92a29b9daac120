package downconv

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	nominalTickSeconds = 0.005
	// The phase is smoothed over this many ticks on each side, at least and most.
	minSmoothTicks, maxSmoothTicks = 4, 16
	delayTicks                     = maxSmoothTicks + lagTicks
	// jitterRad2 is the phase noise that the beacon's own noise may add to the
	// signal: 38 dB down, where 32APSK needs its noise 17 dB down.
	jitterRad2 = 1.5e-4
	// coastTicks is how long a lost beacon is awaited before a new search.
	coastTicks = 800
)

// clock relates ticks to the input.
type clock struct {
	inputHz float64
	samples int     // a tick
	seconds float64 // a tick
}

// lock finds and follows the beacon.
type lock struct {
	clock    clock
	beaconHz float64 // nominal
	dc       dcBlocker
	search   *search
	tracker  *tracker // nil while searching
	meter    *meter
	// errorsHz holds the error from tick to tick, around the tick to be released.
	errorsHz []float64
	heldHz   float64 // the error last known
	// Those two leave out the steps. releasedHz is the sum of the steps before the tick
	// to be released, and steps has one, mostly of 0 Hz, for that tick and each since.
	releasedHz float64
	steps      []step
}

func newLock(config Config) *lock {
	samples := int(math.Round(config.InputHz * nominalTickSeconds))
	clock := clock{inputHz: config.InputHz, samples: samples, seconds: float64(samples) / config.InputHz}
	l := &lock{
		clock: clock, beaconHz: config.BeaconHz, search: newSearch(config, clock),
		meter: newMeter(tapSamples / clock.seconds), errorsHz: make([]float64, 2*maxSmoothTicks),
	}
	l.jump(config.ErrorHz)
	return l
}

// jump changes the error at once, since smoothing would sweep across the band.
func (l *lock) jump(errorHz float64) {
	l.heldHz, l.releasedHz, l.steps = errorHz, 0, make([]step, maxSmoothTicks+1)
	for i := range l.errorsHz {
		l.errorsHz[i] = errorHz
	}
}

// advance takes the next tick of input.
func (l *lock) advance(samples []complex64) {
	samples = l.dc.process(samples)
	if l.tracker == nil {
		l.tracker = l.search.advance(samples)
		if l.tracker != nil {
			l.jump(l.tracker.hz - l.beaconHz)
		}
		l.extrapolate()
		return
	}
	measuredHz, jump := l.tracker.advance(samples)
	l.push(measuredHz-l.beaconHz, jump)
	l.heldHz = l.tracker.hz - l.beaconHz
	l.meter.addBeacon(l.tracker.tapped, l.tracker.following)
	if !l.tracker.following && l.tracker.age >= coastTicks {
		l.tracker, l.meter.readings = nil, nil
	}
}

// extrapolate passes a tick in which nothing was measured.
func (l *lock) extrapolate() { l.push(l.heldHz, step{}) }

func (l *lock) push(errorHz float64, jump step) {
	l.releasedHz += l.steps[0].hz
	l.errorsHz, l.steps = slide(l.errorsHz, len(l.errorsHz), errorHz), slide(l.steps, len(l.steps), jump)
}

// smoothErrorHz returns the error at the start of the tick delayTicks ago. The Hann
// window is as short as the beacon's strength allows, to remove most wander.
func (l *lock) smoothErrorHz() float64 {
	half := float64(maxSmoothTicks)
	if len(l.meter.readings) > 0 {
		// A window of ±T leaves a variance of 3/(8 T C/N0).
		seconds := 3 / (8 * jitterRad2 * l.meter.cn0Hz())
		half = min(max(seconds/l.clock.seconds, minSmoothTicks), half)
	}
	var sum, weights float64
	for i, hz := range l.errorsHz {
		if t := (float64(i) + 0.5 - maxSmoothTicks) / half; math.Abs(t) < 1 {
			weight := 1 + math.Cos(math.Pi*t)
			sum, weights = sum+weight*hz, weights+weight
		}
	}
	return sum/weights + l.releasedHz
}

func (l *lock) state() State {
	errorHz := l.heldHz + l.releasedHz
	if len(l.meter.readings) == 0 {
		return unlocked(errorHz)
	}
	return State{
		Locked: true, ErrorHz: errorHz + l.tracker.steadyHzPerS*aheadTicks*l.clock.seconds,
		DriftHzPerS: l.tracker.steadyHzPerS,
		BeaconCN0dB: dsp.DB(l.meter.cn0Hz()), SignalOverBeaconDB: dsp.DB(l.meter.signalOverBeacon()),
		BeaconPower: l.meter.total().beacon / float64(len(l.meter.readings)),
	}
}
