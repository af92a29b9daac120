package pilots

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/phasewalk"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// Phase and gain are estimated at the centres of blocks, and are linear between.
const (
	blockSymbols = Spacing / 2
	blocks       = FrameSymbols / blockSymbols
	firstCentre  = (blockSymbols - 1) / 2
)

// minNoise, 60 dB down, keeps likelihoods within the range of float32.
const minNoise = 1e-6

var (
	pilotSmoother = sync.OnceValue(func() *smoother { return newSmoother(PerFrame) })
	blockSmoother = sync.OnceValue(func() *smoother { return newSmoother(blocks) })
)

// Estimator recovers the symbols of one frame at a time: call Lock, then Refine
// as often as it helps. The zero value is ready. It is not safe for concurrent
// use.
type Estimator struct {
	samples  []complex64
	sequence Sequence

	prior         Prior
	shift, spread timingShift
	phase         [blocks]float64 // radians
	logGain       [blocks]float64
	noise         float64
	refinements   int // since Lock

	// The phase has two more parts, each by symbol: its steps of frequency, and what Follow
	// found. If turned is set, turns undo both.
	steps   steppedPhase
	wander  [FrameSymbols]float64
	turns   [FrameSymbols]complex64
	turned  bool
	trellis phasewalk.Trellis
	walk    float64 // the variance of the phase's random walk, a symbol

	// These are by symbol, or empty.
	givenTrust, trust []float32
	cancelled         []complex64

	// padded holds the symbols, between zeros for the slope filter.
	padded, slopes []complex64
}

// Symbols returns the frame, pilots included, scaled so that the signal in it has
// unit power. The next call of Lock or Refine overwrites it.
func (e *Estimator) Symbols() []complex64 { return e.padded[len(slopeTaps)/2:][:FrameSymbols] }

// Noise returns the variance of the noise in Symbols: the inverse of Es/N0.
func (e *Estimator) Noise() float64 { return e.noise }

// Timing returns where the symbols lie.
func (e *Estimator) Timing() Timing { return e.prior.Timing.shifted(e.shift) }

// Frequency returns the carrier's mean offset, in cycles a symbol. Offsets that
// differ by 1/Spacing look alike to the pilots; this is the one nearest to zero.
func (e *Estimator) Frequency() float64 {
	steady := (e.phase[blocks-1] - e.phase[0]) / ((blocks - 1) * blockSymbols)
	return (steady + e.steps.meanSlope()/Spacing) / (2 * math.Pi)
}

// FinalFrequency is like Frequency, at the end of the frame.
func (e *Estimator) FinalFrequency() float64 {
	return e.Frequency() + e.Drift()*FrameSymbols/2 + e.steps.lastSlope()/(2*math.Pi*Spacing)
}

// Drift returns how fast the frequency rises, steps apart, in cycles a square symbol.
func (e *Estimator) Drift() float64 {
	return blockSmoother().curvature(e.phase[:]) / (2 * math.Pi * blockSymbols * blockSymbols)
}

// Step returns the largest step of the frequency, in cycles a symbol, or 0 for none.
func (e *Estimator) Step() float64 { return e.steps.largestStep() / (2 * math.Pi * Spacing) }

// Linewidth returns the phase noise as the width of a Lorentzian line, in cycles a symbol,
// or 0 if it does not stand out of the noise. It comes from the pilots, or from the data
// once Refine has been given them as known.
func (e *Estimator) Linewidth() float64 { return e.walk / (2 * math.Pi) }

// Prior is what is known of a frame before it is estimated.
type Prior struct {
	// Timing is right to half a symbol, or, if Tracked, is a close prediction
	// from the frames before.
	Timing  Timing
	Tracked bool
	// Restless says that strong phase noise is expected, which widens the bandwidth of the phase
	// smoother. That follows a poor oscillator better, but now and then follows the noise of a good one.
	Restless bool
	// Drift is the likeliest drift of the frequency, in cycles a square symbol.
	Drift float64
	// Steady says that the carrier has about that drift and no steps, and that the timing is close. That
	// spares most of the cost. If it is wrong, Noise comes out too high.
	Steady bool
}

// Lock estimates a frame from its pilots alone, and returns their coherence (see
// [Match]). The samples reach Margin past both ends of the frame, and must not
// change while it is refined.
func (e *Estimator) Lock(samples []complex64, sequence Sequence, prior Prior) float64 {
	e.samples, e.sequence, e.prior = samples, sequence, prior
	e.shift, e.spread, e.refinements = timingShift{}, searchedSpread, 0
	if prior.Tracked {
		e.spread = trackedSpread
	}
	timingSteps := 3
	if prior.Steady {
		timingSteps = 1
	}
	within, freedomNats := e.chooseCarrier()
	fit := e.fitPilots(within, false)
	// A change of timing hardly moves the carrier.
	near := carrierRange{carrier{fit.slope, within.chirp}, 3, maxChirpSteps}
	if prior.Steady {
		near.chirpSteps = within.chirpSteps
	}
	for range timingSteps {
		e.shift = e.pilotTiming(&fit).step(e.shift, e.spread)
		fit = e.fitPilots(near, false)
	}
	// Fewer pilots cohere more easily by chance.
	coherence := 1 - math.Pow(max(1-fit.coherence, 0), (e.trustedPilots()-1)/(PerFrame-1))
	coherence = max(discount(coherence, freedomNats), 0)

	fit = e.fitPilots(near, true)
	for b := range blocks {
		pilot := float64(firstCentre+b*blockSymbols) / Spacing
		k := min(int(pilot), PerFrame-2)
		e.phase[b] = fit.phase[k] + (pilot-float64(k))*(fit.phase[k+1]-fit.phase[k])
		e.logGain[b] = math.Log(fit.gain)
	}
	e.noise, e.walk = fit.noise, fit.walk/Spacing
	e.resample()
	e.matchPower()
	return coherence
}

// chooseCarrier decides between the expected drift, any other, and steps of frequency,
// which it leaves in e.steps. It returns where on the grid the rest of the carrier
// lies, and how much more freedom that model has than the first.
func (e *Estimator) chooseCarrier() (within carrierRange, freedomNats float64) {
	const (
		// surpriseNats is what an unexpected drift must gain. Less lets noise choose it.
		surpriseNats = 5
		// leastStep, in radians a pilot, is about 2 Hz. The smoother follows less.
		leastStep = 0.25
		// plainCoherence leaves too little unexplained to be worth the cost of other models.
		plainCoherence = 0.97
	)
	e.steps = nil
	e.restart()
	expected := chirpStep * math.Round(e.prior.Drift*chirpPerDrift/chirpStep)
	within = anySlope(expected)
	if e.prior.Steady {
		within.chirpSteps = 1
		return within, 0
	}
	z := e.pilotsAt(0)
	_, _, best := z.bestCarrier(within)
	if best > plainCoherence {
		return within, 0
	}
	for i := range 5 {
		other := anySlope(gridChirps * float64(dsp.Zigzag(i)))
		if _, _, c := z.bestCarrier(other); discount(c, surpriseNats) > best {
			within, freedomNats, best = other, surpriseNats, discount(c, surpriseNats)
		}
	}
	// A carrier between the points of the grid loses up to a fifth of its coherence, and short segments
	// do not. So steps must beat the carrier as it is fitted, or a drift would pass for a staircase.
	fitted := e.fitPilots(within, false).coherence * e.trustedPilots() / PerFrame
	best = max(best, discount(fitted, freedomNats))
	if best > plainCoherence {
		return within, freedomNats
	}
	// The expected drift may itself be a step that was mistaken for one.
	for _, chirp := range slices.Compact([]float64{0, expected}) {
		if steps, c := z.dechirped(chirp).fitSteps(); c > best && math.Abs(steps.largestStep()) > leastStep {
			e.steps, best = steps, c
			within, freedomNats = carrierRange{carrier{chirp: chirp}, 3, 1}, float64(stepNats*(len(steps)-1))
		}
	}
	e.restart()
	return within, freedomNats
}

// matchPower sets the gain from the power of all the symbols where the noise is
// strong, since the few pilots then give it poorly.
func (e *Estimator) matchPower() {
	const strongNoise = 0.1
	if e.noise < strongNoise {
		return
	}
	var power, weights float64
	for n, y := range e.Symbols() {
		power, weights = power+float64(e.weight(n)*dsp.Power(y)), weights+float64(e.weight(n))
	}
	power /= weights
	if !(power > 0) {
		return
	}
	for b := range e.logGain {
		e.logGain[b] += math.Log(power/(1+e.noise)) / 2
	}
	e.resample()
}

// pilotFit is a carrier fitted to the pilots.
type pilotFit struct {
	phase                         [PerFrame]float64
	slope, gain, noise, coherence float64
	walk                          float64 // the variance of the phase's random walk, a pilot
}

// pilotsAt reads the pilots a fraction of a symbol after their present times. Those
// that are not trusted are zero.
func (e *Estimator) pilotsAt(lateSymbols float64) (z stripped) {
	timing := e.Timing()
	for k, pilot := range e.sequence {
		n := k * Spacing
		if !e.trusts(n) {
			continue
		}
		z[k] = dsp.Scale(interpolator().At(e.samples, timing.position(n)+lateSymbols*timing.Step), pilot)
		if e.turned {
			z[k] = dsp.Mul(z[k], e.turns[n])
		}
	}
	return z
}

// fitPilots fits a quadratic phase, and with wander also what departs from it.
func (e *Estimator) fitPilots(within carrierRange, wander bool) (fit pilotFit) {
	const (
		minGain = 1e-6
		// fittedPilots is how many pilots' worth of noise the fit itself absorbs.
		fittedPilots = 3
	)
	z, count := e.pilotsAt(0), e.trustedPilots()
	c, amplitude, _ := z.bestCarrier(within)
	fit.slope = c.slope
	fit.gain = max(math.Sqrt(float64(dsp.Power(amplitude))), minGain)
	var turned [PerFrame]complex64 // the pilots, less the phase
	angle := dsp.Angle(amplitude)
	for k := range fit.phase {
		fit.phase[k] = c.at(float64(k)) + angle
		turned[k] = dsp.Mul(z[k], dsp.Phasor(-fit.phase[k]))
	}
	variance := math.Inf(1)
	var measured [PerFrame]float64
	var scatter float64
	for range 3 {
		for k := range fit.phase {
			fit.phase[k] += float64(imag(turned[k])) / fit.gain
		}
		measured = fit.phase
		pilotSmoother().smooth(fit.phase[:], variance)
		var sum, squares float64
		for k, phase := range fit.phase {
			turned[k] = dsp.Mul(z[k], dsp.Phasor(-phase))
			along := float64(real(turned[k]))
			sum, squares = sum+along, squares+along*along
		}
		fit.gain = max(sum/count, minGain)
		if wander {
			// Errors of phase hardly scatter the pilots along the carrier, so that
			// scatter measures the noise alone.
			scatter = max(squares/count/(fit.gain*fit.gain)-1, minNoise)
			variance = e.noiseInflation(0) * scatter
		}
	}
	if wander {
		// So few pilots may understate the noise by this much, which would pass for a walk.
		const understated = 1.5
		fit.walk = pilotSmoother().walk(measured[:], understated*scatter)
	}
	fit.coherence = z.coherence(fit.gain*fit.gain) * count / PerFrame
	fit.noise = max(1/max(fit.coherence, 0.01)-1, minNoise) * PerFrame / (PerFrame - fittedPilots)
	return fit
}

// pilotTiming weighs the timing by how far each pilot is from its ideal value.
// The peak of the correlation would be far noisier, as the ISI of the data shifts it.
func (e *Estimator) pilotTiming(fit *pilotFit) *timingEvidence {
	const delta = 0.125
	early, z, late := e.pilotsAt(-delta), e.pilotsAt(0), e.pilotsAt(delta)
	var evidence timingEvidence
	for k, phase := range fit.phase {
		undo := dsp.Scale(dsp.Phasor(-phase), float32(1/fit.gain))
		slope := dsp.Scale(dsp.Mul(late[k]-early[k], undo), 1/(2*delta))
		gradient := float64(real(dsp.MulConj(1-dsp.Mul(z[k], undo), slope)))
		curvature := float64(dsp.Power(slope)) / (1 + fit.noise)
		evidence.add(k*Spacing, 2*gradient/fit.noise, 2*curvature/fit.noise)
	}
	return &evidence
}

// resample reads the symbols afresh, with the present estimates.
func (e *Estimator) resample() {
	if e.padded == nil {
		e.padded = make([]complex64, FrameSymbols+len(slopeTaps)-1)
	}
	symbols := e.Symbols()
	e.read(symbols, e.samples, 0)
	for n, v := range e.cancelled {
		symbols[n] -= v
	}
}

// Apply returns the frame's symbols as the present estimates would read them from
// other samples, lateSymbols (up to one) after their times, in the memory of dst.
// The samples must line up with those given to Lock. An equaliser trains on this.
func (e *Estimator) Apply(dst, samples []complex64, lateSymbols float64) []complex64 {
	dst = dsp.Resize(dst, FrameSymbols)
	e.read(dst, samples, lateSymbols)
	return dst
}

func (e *Estimator) read(symbols, samples []complex64, lateSymbols float64) {
	timing := e.Timing()
	timing.Start += lateSymbols * timing.Step
	interpolator().Read(symbols, samples, timing.Start, timing.Step)
	for b, n := 0, 0; b < blocks-1; b++ {
		centre := firstCentre + b*blockSymbols
		end := centre + blockSymbols
		if b == blocks-2 {
			end = FrameSymbols
		}
		here := complex(e.logGain[b], e.phase[b])
		rate := (complex(e.logGain[b+1], e.phase[b+1]) - here) / blockSymbols
		undo, turn := cmplx.Exp(-here-rate*complex(float64(n-centre)+lateSymbols, 0)), cmplx.Exp(-rate)
		for ; n < end; n++ {
			symbols[n] = dsp.Mul(symbols[n], complex64(undo))
			undo *= turn
		}
	}
	if e.turned {
		vec.MulComplex(symbols, symbols, e.turns[:], 1)
	}
}
