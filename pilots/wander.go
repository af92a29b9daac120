package pilots

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// phaseStates divide the circle. More round the phase less, and cost in proportion.
	phaseStates = 128
	stateAngle  = 2 * math.Pi / phaseStates
	// Symbols are looked up by radius, in radiusSteps steps up to maxRadius.
	radiusSteps, maxRadius = 64, 2.0
	// outlierNats bounds what one symbol can say against a phase, as a click may have hit it.
	outlierNats = 9
	// leastTableNoise is the noise that the rounding of phase and radius stays well under.
	leastTableNoise = 0.005
)

type phaseDensity [phaseStates]float32

func (p *phaseDensity) dot(q *phaseDensity) float32 {
	return blas32.Implementation().Sdot(phaseStates, p[:], 1, q[:], 1)
}

var circle = sync.OnceValue(func() *struct{ cos, sin, one phaseDensity } {
	var c struct{ cos, sin, one phaseDensity }
	for k := range phaseStates {
		v := dsp.Phasor(stateAngle * float64(k))
		c.cos[k], c.sin[k], c.one[k] = real(v), imag(v), 1
	}
	return &c
})

// phaseTrellis follows a random walk of the phase from symbol to symbol, by the
// forward-backward algorithm on a discrete phase (Peleg, Shamai and Galán, "Iterative
// decoding for coded noncoherent MPSK communications over phase-noisy AWGN channel", 2000).
type phaseTrellis struct {
	data, pilot likelihoodTable
	kernel      []float32
	forward     [FrameSymbols]phaseDensity
	padded      []float32
}

// likelihoodTable holds the likelihood of a symbol at angle 0, by its radius and the phase,
// twice round so that a slice rotates it.
type likelihoodTable [radiusSteps][2 * phaseStates]float32

func tabulate(table *likelihoodTable, points []complex64, probabilities []float64, noise float64) {
	c := circle()
	for step := range table {
		radius := (float64(step) + 0.5) * maxRadius / radiusSteps
		row, slope := table[step][:phaseStates], float32(2*radius/noise)
		clear(row)
		var term phaseDensity
		for i, p := range points {
			offset := math.Log(probabilities[i]) - (radius*radius+float64(dsp.Power(p)))/noise
			vec.Plane(term[:], c.cos[:], c.sin[:], slope*real(p), -slope*imag(p), float32(offset))
			vec.Exp(term[:], term[:], -4*outlierNats)
			vec.AddScaled(row, row, term[:], 1)
		}
		vec.Plane(row, row, row, 1/slices.Max(row), 0, float32(math.Exp(-outlierNats)))
		copy(table[step][phaseStates:], row)
	}
}

// setWalk makes the kernel of one symbol's step, whose variance is in square radians.
func (t *phaseTrellis) setWalk(variance float64) {
	const widestPass = 0.5 // the variance, in square states, of the kernel 1/4, 1/2, 1/4
	states := variance / (stateAngle * stateAngle)
	passes := math.Ceil(states / widestPass)
	side := float32(states / passes / 2)
	t.kernel = append(t.kernel[:0], 1)
	for range int(passes) {
		wide := slices.Concat([]float32{0, 0}, t.kernel, []float32{0, 0})
		t.kernel = dsp.Resize(t.kernel, len(t.kernel)+2)
		vec.Correlate(t.kernel, wide, []float32{side, 1 - 2*side, side}, 1)
	}
}

// advance takes a density past a symbol, and one step of the walk.
func (t *phaseTrellis) advance(density *phaseDensity, e *Estimator, n int) {
	if e.trusts(n) {
		y, table := e.Symbols()[n], &t.data
		if n%Spacing == 0 {
			y, table = dsp.Scale(y, e.sequence[n/Spacing]), &t.pilot
		}
		step := int(min(math.Sqrt(float64(dsp.Power(y)))*radiusSteps/maxRadius, radiusSteps-1))
		first := int(math.Round(-dsp.Angle(y)/stateAngle)) & (phaseStates - 1)
		vec.Mul(density[:], density[:], table[step&(radiusSteps-1)][first:])
	}
	half := len(t.kernel) / 2
	t.padded = append(append(append(t.padded[:0], density[phaseStates-half:]...), density[:]...), density[:half]...)
	const least = 1e-12 // keeps products of two densities normal numbers
	vec.Plane(t.padded, t.padded, t.padded, 1/density.dot(&circle().one), 0, least)
	vec.Correlate(density[:], t.padded, t.kernel, 1)
}

// Follow tracks phase noise that is too fast for Refine, symbol by symbol. The data are
// drawn from points with the given probabilities, in noise of the given variance. The
// linewidth is in cycles a symbol.
//
// No symbol has a say in its own phase, which would only confirm its nearest point. Where
// the phase stays in doubt, the symbols lose trust.
func (e *Estimator) Follow(points []complex64, probabilities []float64, noise, linewidth float64) {
	t, c := &e.trellis, circle()
	noise = max(noise, leastTableNoise)
	tabulate(&t.data, points, probabilities, noise)
	tabulate(&t.pilot, []complex64{1}, []float64{1}, noise)
	const leastWalk, mostWalk = 1e-6, 0.03 // past that, the phase turns over between two pilots
	t.setWalk(min(max(2*math.Pi*linewidth, leastWalk), mostWalk))
	e.restart()
	e.resample()

	density := c.one
	for n := range FrameSymbols {
		t.forward[n] = density
		t.advance(&density, e, n)
	}
	density = c.one
	var doubts [FrameSymbols]float64
	var previous float64
	for n := FrameSymbols - 1; n >= 0; n-- {
		both := &t.forward[n]
		vec.Mul(both[:], both[:], density[:])
		mean := dsp.Scale(complex(both.dot(&c.cos), both.dot(&c.sin)), 1/both.dot(&c.one))
		previous += math.Remainder(dsp.Angle(mean)-previous, 2*math.Pi)
		e.wander[n], doubts[n] = previous, 1-float64(dsp.Power(mean))
		t.advance(&density, e, n)
	}
	typical := dsp.Mean(doubts[:])
	for n, doubt := range doubts {
		e.Doubt(n, float32((noise+typical)/(noise+doubt)))
		e.turns[n] = dsp.Phasor(-e.wander[n] - e.course.at(float64(n)/Spacing))
	}
	e.turned, e.noise = true, min(e.noise, noise+typical)
	e.resample()
}
