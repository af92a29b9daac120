package pilots

import (
	"math"
	"math/cmplx"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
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
	return (e.phase[blocks-1] - e.phase[0]) / (2 * math.Pi * (blocks - 1) * blockSymbols)
}

// Prior is what is known of a frame before it is estimated.
type Prior struct {
	// Timing is right to half a symbol, or, if Tracked, is a close prediction
	// from the frames before.
	Timing  Timing
	Tracked bool
	// Restless expects strong phase noise, and widens the smoother. That follows a poor
	// oscillator better, but now and then follows the noise of a good one.
	Restless bool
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
	const timingSteps = 3
	fit := e.fitPilots(wholeGrid, false)
	// A change of timing hardly moves the carrier.
	near := carrierRange{slope: fit.slope, slopeSteps: 3, chirpSteps: maxChirpSteps}
	for range timingSteps {
		e.shift = e.pilotTiming(&fit).step(e.shift, e.spread)
		fit = e.fitPilots(near, false)
	}
	coherence := fit.coherence

	fit = e.fitPilots(near, true)
	for b := range blocks {
		pilot := float64(firstCentre+b*blockSymbols) / Spacing
		k := min(int(pilot), PerFrame-2)
		e.phase[b] = fit.phase[k] + (pilot-float64(k))*(fit.phase[k+1]-fit.phase[k])
		e.logGain[b] = math.Log(fit.gain)
	}
	e.noise = fit.noise
	e.resample()
	e.matchPower()
	return coherence
}

// matchPower sets the gain from the power of all the symbols where the noise is
// strong, since the few pilots then give it poorly.
func (e *Estimator) matchPower() {
	const strongNoise = 0.1
	power := dsp.MeanPower(e.Symbols())
	if e.noise < strongNoise || power == 0 {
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
}

// pilotsAt reads the pilots a fraction of a symbol after their present times.
func (e *Estimator) pilotsAt(lateSymbols float64) (z stripped) {
	timing := e.Timing()
	for k, pilot := range e.sequence {
		z[k] = dsp.Scale(interpolator().At(e.samples, timing.position(k*Spacing)+lateSymbols*timing.Step), pilot)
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
	z := e.pilotsAt(0)
	c, amplitude, _ := z.bestCarrier(within)
	fit.slope = c.slope
	fit.gain = max(math.Sqrt(float64(dsp.Power(amplitude))), minGain)
	for k := range fit.phase {
		fit.phase[k] = c.at(float64(k)) + dsp.Angle(amplitude)
	}
	variance := math.Inf(1)
	for range 3 {
		for k := range fit.phase {
			fit.phase[k] += float64(imag(dsp.Mul(z[k], dsp.Phasor(-fit.phase[k])))) / fit.gain
		}
		pilotSmoother().smooth(fit.phase[:], variance)
		var sum, squares float64
		for k, phase := range fit.phase {
			along := float64(real(dsp.Mul(z[k], dsp.Phasor(-phase))))
			sum, squares = sum+along, squares+along*along
		}
		fit.gain = max(sum/PerFrame, minGain)
		if wander {
			// Errors of phase hardly scatter the pilots along the carrier, so that
			// scatter measures the noise alone.
			variance = e.noiseInflation(0) * max(squares/PerFrame/(fit.gain*fit.gain)-1, minNoise)
		}
	}
	fit.coherence = z.coherence(fit.gain * fit.gain)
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
	e.read(e.Symbols(), e.samples, 0)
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
	timing, reader := e.Timing(), interpolator()
	timing.Start += lateSymbols * timing.Step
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
			symbols[n] = dsp.Mul(reader.At(samples, timing.position(n)), complex64(undo))
			undo *= turn
		}
	}
}
