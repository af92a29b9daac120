package channel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// spanSeconds is how often the path's frequency and level are renewed. The
	// phase is continuous, and its noise moves at every sample.
	spanSeconds          = 0.002
	defaultWanderSeconds = 4
	wanderTones          = 8
)

// path is the complex gain that the signal meets: offset, drift, wander and
// phase noise.
type path struct {
	offsetHz, driftHzPerS float64
	steps                 Steps
	stepLeadSeconds       float64 // how far into a period the stream begins
	freqWander            wander
	levelWander           wander
	walkSigma             float64 // the phase noise of one span, in radians
	random, bridgeRandom  *rand.Rand

	spanSamples int
	spanSeconds float64
	spans       int64   // spans begun
	left        int     // samples left in this span
	endPhase    float64 // the phase at the end of this span
	gain, turn  complex128
	bridge      float64 // how far the phase is off the straight line through this span
}

func newPath(c *Config) *path {
	samples := max(1, int(c.SampleRateHz*spanSeconds))
	seconds := float64(samples) / c.SampleRateHz
	period := c.WanderSeconds
	if period == 0 {
		period = defaultWanderSeconds
	}
	random := rand.New(rand.NewPCG(c.Seed, pathStream))
	return &path{
		offsetHz:        c.OffsetHz,
		driftHzPerS:     c.DriftHzPerS,
		steps:           c.Steps,
		stepLeadSeconds: c.Steps.PeriodSeconds * rand.New(rand.NewPCG(c.Seed, stepStream)).Float64(),
		freqWander:      newWander(c.WanderHz, period, random),
		levelWander:     newWander(c.LevelWanderDB, period, random),
		// A Wiener phase with this variance per second has a Lorentzian line.
		walkSigma:    math.Sqrt(2 * math.Pi * c.LinewidthHz * seconds),
		random:       random,
		bridgeRandom: rand.New(rand.NewPCG(c.Seed, bridgeStream)),
		spanSamples:  samples,
		spanSeconds:  seconds,
	}
}

func (p *path) apply(samples []complex64) {
	for len(samples) > 0 {
		if p.left == 0 {
			p.beginSpan()
		}
		n := min(p.left, len(samples))
		gain := p.gain
		for i, x := range samples[:n] {
			samples[i] = complex64(complex128(x) * gain)
			gain *= p.turn
		}
		if p.walkSigma > 0 {
			p.walk(samples[:n])
		}
		p.gain, p.left, samples = gain, p.left-n, samples[n:]
	}
}

// walk fills in the phase noise between the two ends of a span with a Brownian bridge, which makes
// the whole an exact Wiener process (Lévy's construction). So a seed gives the same coarse walk at
// any sample rate that fills the spans.
func (p *path) walk(samples []complex64) {
	sigma := p.walkSigma / math.Sqrt(float64(p.spanSamples))
	for i, x := range samples {
		samples[i] = dsp.Mul(x, dsp.Phasor(p.bridge))
		keep := 1 - 1/float64(p.left-i)
		p.bridge = keep*p.bridge + sigma*math.Sqrt(keep)*p.bridgeRandom.NormFloat64()
	}
}

func (p *path) beginSpan() {
	middle := (float64(p.spans) + 0.5) * p.spanSeconds
	freqHz := p.offsetHz + p.driftHzPerS*middle + p.freqWander.at(middle)
	if period := p.steps.PeriodSeconds; period > 0 && int((middle+p.stepLeadSeconds)/period)%2 == 1 {
		freqHz += p.steps.Hz
	}
	advance := 2*math.Pi*freqHz*p.spanSeconds + p.walkSigma*p.random.NormFloat64()
	p.gain = cmplx.Rect(math.Exp(p.levelWander.at(middle)*math.Ln10/20), p.endPhase)
	p.turn = cmplx.Rect(1, advance/float64(p.spanSamples))
	p.endPhase = math.Mod(p.endPhase+advance, 2*math.Pi)
	p.spans++
	p.left = p.spanSamples
}

// wander is a smooth random process, made as a sum of sinusoids (S. O. Rice,
// "Mathematical Analysis of Random Noise", 1944).
type wander struct {
	amplitude      float64
	radPerS, phase [wanderTones]float64
}

func newWander(rms, shortestPeriodSeconds float64, random *rand.Rand) wander {
	w := wander{amplitude: rms * math.Sqrt(2.0/wanderTones)}
	for i := range wanderTones {
		// One tone in each part of the band, so that none beat slowly.
		share := (float64(i) + 0.5 + random.Float64()/2) / wanderTones
		w.radPerS[i] = 2 * math.Pi * share / shortestPeriodSeconds
		w.phase[i] = 2 * math.Pi * random.Float64()
	}
	return w
}

func (w *wander) at(seconds float64) float64 {
	if w.amplitude == 0 {
		return 0
	}
	sum := 0.0
	for i := range wanderTones {
		sum += math.Sin(w.radPerS[i]*seconds + w.phase[i])
	}
	return w.amplitude * sum
}
