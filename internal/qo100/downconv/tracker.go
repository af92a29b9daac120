package downconv

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	tapSamples = 40 // a tick, in the band around the beacon
	tapPassHz  = 2500
	// After the chip filter there are half as many.
	tickSamples = tapSamples / 2
	chipSamples = 5
	chipRollOff = 0.35
	chipSpan    = 4 // chips on each side
	// lagTicks covers the look-ahead of both filters, and of the search for steps.
	lagTicks = 2 + aheadTicks
)

// The loop is the critically damped g-h-k filter (E. Brookner, "Tracking and
// Kalman Filtering Made Easy", 1998, section 1.3), with a noise bandwidth near
// 25 Hz. It need only keep count of cycles: its noise does not reach the signal.
const (
	pole      = 0.88
	phaseGain = 1 - pole*pole*pole
	hzGain    = 1.5 * (1 - pole*pole) * (1 - pole)
	driftGain = (1 - pole) * (1 - pole) * (1 - pole)
)

const (
	levelTicks = 40
	fadedShare = 0.25 // of the recent level, below which a tick is not believed
	// The beacon is lost when its mean agreement with the loop, 1 at best, is low.
	agreementTicks = 8
	minAgreement   = 0.3
	retryTicks     = 25
	// The trend compares two spans of the past, and leaves out the latest ticks,
	// which the start of a dropout may have spoilt.
	trendTicks, guardTicks = 80, 12
)

// tracker follows a BPSK carrier by squaring, which needs no bit timing. Until
// it has identified the beacon, and whenever it loses it, it coasts.
type tracker struct {
	carrier              // in the input, but for the steps
	steppedHz    float64 // their sum
	steadyHzPerS float64
	following    bool
	age          int // ticks since following changed

	clock         clock
	mixer         *dsp.Mixer
	tap, filter   *dsp.Resampler
	mixed, tapped []complex64
	pending       []complex64 // filtered, and not yet due
	chips         []complex64 // the latest that were
	mixedHz       []float64   // the mixer's tuning less the steps, from lagTicks+1 ago

	cycles         float64      // the loop's phase less the mixer's
	leftCycles     float64      // the part of the last error that the loop did not take up
	ahead          []complex128 // see squareAhead
	powers         []float64
	levels, noises []float64 // of the squared beacon, and the variance of its phase
	agreements     []float64
	measuredHz     []float64
}

func newTracker(clock clock, hz float64) *tracker {
	tapHz := tapSamples / clock.seconds
	t := &tracker{
		carrier: carrier{hz: hz}, clock: clock, mixer: dsp.NewMixer(clock.inputHz, 0),
		tap:    dsp.NewKernelResampler(dsp.LowPass(clock.inputHz, tapPassHz, tapHz-tapPassHz), clock.inputHz/tapHz),
		filter: dsp.NewKernelResampler(dsp.RootRaisedCosine(chipRollOff, 2*chipSamples, chipSpan), 2),
		mixed:  make([]complex64, clock.samples), pending: make([]complex64, lagTicks*tickSamples),
	}
	for range lagTicks + 2 {
		t.mixedHz = append(t.mixedHz, hz)
	}
	return t
}

// advance takes a tick. It returns the beacon's frequency less the steps, as measured
// across the start of the tick lagTicks ago: noisy, but its sum is the phase. It also
// returns any step in that tick.
func (t *tracker) advance(samples []complex64) (float64, step) {
	t.filterNext(samples)
	t.age++
	t.hz += t.driftHzPerS * t.clock.seconds
	t.cycles = math.Remainder(t.cycles+(t.hz-mean(t.mixedHz[:2]))*t.clock.seconds, 1)
	jump := t.takeStep()
	var square complex128
	for _, z := range t.squareAhead(1) {
		square += z / tickChips
	}
	due := t.pending[:tickSamples]
	t.chips, t.pending = slide(t.chips, identifySamples, due...), t.pending[tickSamples:]
	power := dsp.MeanPower(due)
	t.powers = slide(t.powers, levelTicks, power)
	switch {
	case !t.following:
		t.await()
	case t.age == 1:
		// The phase gained while coasting is not passed on to the signal as a step.
		t.cycles += cmplx.Phase(square) / (4 * math.Pi)
	default:
		return t.follow(square, power), jump
	}
	return t.hz, jump
}

func (t *tracker) filterNext(samples []complex64) {
	t.mixedHz = slide(t.mixedHz, len(t.mixedHz), t.hz)
	t.mixer.Retune(t.clock.inputHz, -t.hz-t.steppedHz)
	t.mixer.Mix(t.mixed, samples)
	t.tapped = t.tap.Process(t.tapped[:0], t.mixed)
	t.pending = t.filter.Process(t.pending, t.tapped)
}

// squareAhead returns the mean square of each chip of some ticks, from lagTicks ago on,
// with the loop's prediction taken out. The next call overwrites it.
func (t *tracker) squareAhead(ticks int) []complex128 {
	t.ahead = t.ahead[:0]
	chipSeconds := t.clock.seconds / tickChips
	cycles := t.cycles - (t.hz-t.mixedHz[1])*t.clock.seconds/2
	for chip := range ticks * tickChips {
		var square complex128
		for _, v := range t.pending[chip*chipSamples:][:chipSamples] {
			square += complex128(v) * complex128(v) / chipSamples
		}
		advance := (t.hz - t.mixedHz[1+chip/tickChips]) * chipSeconds
		t.ahead = append(t.ahead, square*cmplx.Rect(1, -4*math.Pi*(cycles+advance/2)))
		cycles += advance
	}
	return t.ahead
}

// takeStep looks for a step in the tick that is due, and hides it from the loop: to
// that, it is as if the mixer had been tuned the other way.
func (t *tracker) takeStep() step {
	if !t.following || len(t.levels) < levelTicks/2 {
		return step{}
	}
	chips, level := t.squareAhead(1+aheadTicks), mean(t.levels)
	for i := range chips {
		chips[i] /= complex(level, 0)
	}
	jump, found := findStep(chips, t.clock.seconds/tickChips, tickChips*mean(t.noises)/(level*level))
	if !found {
		return step{}
	}
	t.steppedHz += jump.hz
	t.mixedHz[1] -= jump.hz * (1 - jump.share)
	t.cycles += jump.hz * (1 - jump.share) * t.clock.seconds / 2
	for i := 2; i < len(t.mixedHz); i++ {
		t.mixedHz[i] -= jump.hz
	}
	return jump
}

// await looks for the beacon near where it should be, now and then.
func (t *tracker) await() {
	if t.age < identifyTicks || (t.age-identifyTicks)%retryTicks != 0 {
		return
	}
	if offset, ok := identify(t.chips, tickSamples/t.clock.seconds); ok {
		t.hz += offset.hz - (lagTicks+1)*t.driftHzPerS*t.clock.seconds // The mixer was that far behind.
		t.driftHzPerS += offset.driftHzPerS
		t.steadyHzPerS, t.following, t.age = t.driftHzPerS, true, 0
		t.leftCycles, t.agreements, t.measuredHz, t.levels, t.noises = 0, nil, nil, nil, nil
	}
}

func (t *tracker) follow(square complex128, power float64) float64 {
	var errorCycles, agreement float64
	if cmplx.Abs(square) > fadedShare*mean(t.powers) {
		errorCycles, agreement = cmplx.Phase(square)/(4*math.Pi), real(square)/power
	}
	t.levels = slide(t.levels, levelTicks, real(square))
	t.noises = slide(t.noises, levelTicks, imag(square)*imag(square))
	seconds := t.clock.seconds
	measuredHz := t.hz + (errorCycles-t.leftCycles)/seconds
	t.leftCycles = (1 - phaseGain) * errorCycles
	t.cycles += phaseGain * errorCycles
	t.hz += hzGain * errorCycles / seconds
	t.driftHzPerS += driftGain * errorCycles / (seconds * seconds)

	t.measuredHz = slide(t.measuredHz, 2*trendTicks+guardTicks, measuredHz)
	trend := t.trend()
	t.steadyHzPerS = trend.driftHzPerS
	t.agreements = slide(t.agreements, agreementTicks, agreement)
	if len(t.agreements) == agreementTicks && mean(t.agreements) < minAgreement {
		t.carrier, t.following, t.age = trend, false, 0
	}
	return measuredHz
}

// trend returns the carrier as the past predicts it, with less noise than the
// loop's own.
func (t *tracker) trend() carrier {
	if len(t.measuredHz) < 2*trendTicks+guardTicks {
		return carrier{t.hz, t.steadyHzPerS}
	}
	earlierHz, laterHz := mean(t.measuredHz[:trendTicks]), mean(t.measuredHz[trendTicks:2*trendTicks])
	hzPerTick := (laterHz - earlierHz) / trendTicks
	return carrier{laterHz + hzPerTick*(trendTicks/2+guardTicks), hzPerTick / t.clock.seconds}
}
