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
	// lagTicks covers the look-ahead of both filters.
	lagTicks = 2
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
	// settleTicks lets a new frequency pass through the filters.
	settleTicks = lagTicks + 3
	levelTicks  = 40
	fadedShare  = 0.25 // of the recent level, below which a tick is not believed
	// The beacon is lost when its mean agreement with the loop, 1 at best, is low.
	agreementTicks = 8
	minAgreement   = 0.3
	retryTicks     = 25
	// The trend compares two spans of the past, and leaves out the latest ticks,
	// which the start of a dropout may have spoilt.
	trendTicks, doubtTicks = 80, 12
)

// tracker follows a BPSK carrier by squaring, which needs no bit timing. Until
// it has identified the beacon, and whenever it loses it, it coasts.
type tracker struct {
	carrier      // in the input
	steadyHzPerS float64
	following    bool
	age          int // ticks since following changed

	clock         clock
	mixer         *dsp.Mixer
	tap, filter   *dsp.Resampler
	mixed, tapped []complex64
	pending       []complex64 // filtered, and not yet due
	chips         []complex64 // the latest that were
	mixedHz       []float64   // the mixer's tuning, from lagTicks+1 ago

	cycles     float64 // the loop's phase less the mixer's
	leftCycles float64 // the part of the last error that the loop did not take up
	powers     []float64
	agreements []float64
	measuredHz []float64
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

// advance takes a tick, and returns the beacon's frequency as measured across
// the start of the tick lagTicks ago. It is noisy, but its sum is the phase.
func (t *tracker) advance(samples []complex64) float64 {
	square, power := t.squareNext(samples)
	t.age++
	t.hz += t.driftHzPerS * t.clock.seconds
	t.cycles = math.Remainder(t.cycles+(t.hz-mean(t.mixedHz[:2]))*t.clock.seconds, 1)
	square *= cmplx.Rect(1, -4*math.Pi*t.cycles)
	t.powers = slide(t.powers, levelTicks, power)
	switch {
	case !t.following:
		t.await()
	case t.age < settleTicks:
	case t.age == settleTicks:
		// The phase gained while coasting is not passed on to the signal as a step.
		t.cycles += cmplx.Phase(square) / (4 * math.Pi)
	default:
		return t.follow(square, power)
	}
	return t.hz
}

// squareNext returns the mean square and the power of the tick lagTicks ago.
func (t *tracker) squareNext(samples []complex64) (square complex128, power float64) {
	t.mixedHz = slide(t.mixedHz, len(t.mixedHz), t.hz)
	t.mixer.Retune(t.clock.inputHz, -t.hz)
	t.mixer.Mix(t.mixed, samples)
	t.tapped = t.tap.Process(t.tapped[:0], t.mixed)
	t.pending = t.filter.Process(t.pending, t.tapped)
	due := t.pending[:tickSamples]
	t.chips, t.pending = slide(t.chips, identifySamples, due...), t.pending[tickSamples:]
	for _, v := range due {
		square += complex128(v) * complex128(v)
	}
	return square / tickSamples, dsp.MeanPower(due)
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
		t.leftCycles, t.agreements, t.measuredHz = 0, nil, nil
	}
}

func (t *tracker) follow(square complex128, power float64) float64 {
	var errorCycles, agreement float64
	if cmplx.Abs(square) > fadedShare*mean(t.powers) {
		errorCycles, agreement = cmplx.Phase(square)/(4*math.Pi), real(square)/power
	}
	seconds := t.clock.seconds
	measuredHz := t.hz + (errorCycles-t.leftCycles)/seconds
	t.leftCycles = (1 - phaseGain) * errorCycles
	t.cycles += phaseGain * errorCycles
	t.hz += hzGain * errorCycles / seconds
	t.driftHzPerS += driftGain * errorCycles / (seconds * seconds)

	t.measuredHz = slide(t.measuredHz, 2*trendTicks+doubtTicks, measuredHz)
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
	if len(t.measuredHz) < 2*trendTicks+doubtTicks {
		return carrier{t.hz, t.steadyHzPerS}
	}
	earlierHz, laterHz := mean(t.measuredHz[:trendTicks]), mean(t.measuredHz[trendTicks:2*trendTicks])
	hzPerTick := (laterHz - earlierHz) / trendTicks
	return carrier{laterHz + hzPerTick*(trendTicks/2+doubtTicks), hzPerTick / t.clock.seconds}
}
