// Package phasewalk follows a random walk of a carrier's phase from symbol to symbol, by the
// forward-backward algorithm on a discrete phase (Peleg, Shamai and Galán, "Iterative
// decoding for coded noncoherent MPSK communications over phase-noisy AWGN channel", 2000).
package phasewalk

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// states divide the circle. More round the phase less, and cost in proportion.
	states     = 128
	stateAngle = 2 * math.Pi / states
	// Symbols are looked up by radius, in radiusSteps steps up to maxRadius.
	radiusSteps, maxRadius = 64, 2.0
	// outlierNats bounds what one symbol can say against a phase, as a click may have hit it.
	outlierNats = 9
	// leastTrust is the weight under which a symbol has no say in the phase.
	leastTrust = 0.3
	// A step's variance is held between these. Past the most, the phase turns over between two pilots.
	leastWalk, mostWalk = 1e-6, 0.03
)

// LeastNoise is the noise that the rounding of phase and radius stays well under. Less is taken for this.
const LeastNoise = 0.005

// Frame is a run of symbols of unit power, whose phase is right but for the walk.
type Frame struct {
	Symbols []complex64
	// Pilots are the symbols, each +1 or -1, that were sent at equal distances from the first on.
	Pilots []float32
	// Trust is the frame's noise over each symbol's own, or nil.
	Trust []float32
	// Points and Probabilities are those from which the other symbols are drawn, by label.
	Points        []complex64
	Probabilities []float64
	// Noise is the variance of the complex noise.
	Noise float64
}

type density [states]float32

func (p *density) dot(q []float32) float32 {
	return blas32.Implementation().Sdot(states, p[:], 1, q, 1)
}

var circle = sync.OnceValue(func() *struct{ cos, sin, one density } {
	var c struct{ cos, sin, one density }
	for k := range states {
		v := dsp.Phasor(stateAngle * float64(k))
		c.cos[k], c.sin[k], c.one[k] = real(v), imag(v), 1
	}
	return &c
})

// polar is a symbol or a point, with its angle in states.
type polar struct{ radius, angle float32 }

func toPolar(x complex64) polar {
	return polar{dsp.Magnitude(x), float32(dsp.Angle(x) / stateAngle)}
}

// table holds the likelihood of a symbol at angle 0, by its radius and the phase,
// twice round so that a slice rotates it.
type table [radiusSteps][2 * states]float32

func (t *table) fill(points []complex64, probabilities []float64, noise float64) {
	c := circle()
	for step := range t {
		radius := (float64(step) + 0.5) * maxRadius / radiusSteps
		row, slope := t[step][:states], float32(2*radius/noise)
		clear(row)
		var term density
		for i, p := range points {
			offset := math.Log(probabilities[i]) - (radius*radius+float64(dsp.Power(p)))/noise
			vec.Plane(term[:], c.cos[:], c.sin[:], slope*real(p), -slope*imag(p), float32(offset))
			vec.Exp(term[:], term[:], -4*outlierNats)
			vec.AddScaled(row, row, term[:], 1)
		}
		vec.Plane(row, row, row, 1/slices.Max(row), 0, float32(math.Exp(-outlierNats)))
		copy(t[step][states:], row)
	}
}

// fillVonMises tabulates exp(2·radius·(cos(phase)-1)/noise).
func (t *table) fillVonMises(noise float64) {
	c := circle()
	for step := range t {
		row, slope := t[step][:states], float32(2*(float64(step)+0.5)*maxRadius/radiusSteps/noise)
		vec.Plane(row, c.cos[:], c.cos[:], slope, 0, -slope)
		vec.Exp(row, row, -outlierNats)
		copy(t[step][states:], row)
	}
}

// row returns the likelihood of a symbol, by phase.
func (t *table) row(y polar) []float32 {
	step := int(min(y.radius*radiusSteps/maxRadius, radiusSteps-1))
	first := int(2*states + 0.5 - y.angle) // rounds, as the sum is positive
	return t[step&(radiusSteps-1)][first&(states-1):][:states]
}

// Trellis holds one frame at a time. The zero value is ready for Observe.
type Trellis struct {
	frame       Frame
	spacing     int     // from pilot to pilot
	symbols     []polar // with the pilots' signs undone
	data, pilot table
	kernel      []float32
	forward     []density
	padded      []float32
}

// Observe takes a new frame, which must not change until the next call.
func (t *Trellis) Observe(frame Frame) {
	frame.Noise = max(frame.Noise, LeastNoise)
	t.frame, t.spacing = frame, len(frame.Symbols)/len(frame.Pilots)
	t.data.fill(frame.Points, frame.Probabilities, frame.Noise)
	t.pilot.fill([]complex64{1}, []float64{1}, frame.Noise)
	t.symbols, t.forward = t.symbols[:0], dsp.Resize(t.forward, len(frame.Symbols))
	for n, y := range frame.Symbols {
		if n%t.spacing == 0 {
			y = dsp.Scale(y, frame.Pilots[n/t.spacing])
		}
		t.symbols = append(t.symbols, toPolar(y))
	}
}

// SetLinewidth sets the strength of the walk, as the width of a Lorentzian line in cycles a symbol.
func (t *Trellis) SetLinewidth(linewidth float64) {
	const widestPass = 0.5 // the variance, in square states, of the kernel 1/4, 1/2, 1/4
	variance := min(max(2*math.Pi*linewidth, leastWalk), mostWalk) / (stateAngle * stateAngle)
	passes := math.Ceil(variance / widestPass)
	side := float32(variance / passes / 2)
	t.kernel = append(t.kernel[:0], 1)
	for range int(passes) {
		wide := slices.Concat([]float32{0, 0}, t.kernel, []float32{0, 0})
		t.kernel = dsp.Resize(t.kernel, len(t.kernel)+2)
		vec.Correlate(t.kernel, wide, []float32{side, 1 - 2*side, side}, 1)
	}
}

func (t *Trellis) trust(n int) float32 {
	if t.frame.Trust == nil {
		return 1
	}
	return t.frame.Trust[n]
}

// nonDataAided returns the likelihood of a symbol, by phase, when nothing is known of the data.
func (t *Trellis) nonDataAided(n int) []float32 {
	if n%t.spacing == 0 {
		return t.pilot.row(t.symbols[n])
	}
	return t.data.row(t.symbols[n])
}

// advance takes a density past a symbol and one step of the walk. It returns the symbol's likelihood
// given those before it.
func (t *Trellis) advance(d *density, n int, likelihood func(n int) []float32) float32 {
	if t.trust(n) >= leastTrust {
		vec.Mul(d[:], d[:], likelihood(n))
	}
	half, total := len(t.kernel)/2, d.dot(circle().one[:])
	t.padded = append(append(append(t.padded[:0], d[states-half:]...), d[:]...), d[:half]...)
	const least = 1e-12 // keeps products of two densities normal numbers
	vec.Plane(t.padded, t.padded, t.padded, 1/total, 0, least)
	vec.Correlate(d[:], t.padded, t.kernel, 1)
	return total
}

// sweep calls visit for each symbol, from the last, with the density of its phase given all the others.
func (t *Trellis) sweep(likelihood func(n int) []float32, visit func(n int, phase *density)) {
	d := circle().one
	for n := range t.symbols {
		t.forward[n] = d
		t.advance(&d, n, likelihood)
	}
	d = circle().one
	for n := range slices.Backward(t.symbols) {
		both := &t.forward[n]
		vec.Mul(both[:], both[:], d[:])
		visit(n, both)
		t.advance(&d, n, likelihood)
	}
}

// Smooth writes the mean of each symbol's phasor, given all the others. It is shorter than 1
// where the phase is uncertain.
func (t *Trellis) Smooth(means []complex64) {
	c := circle()
	t.sweep(t.nonDataAided, func(n int, phase *density) {
		means[n] = dsp.Scale(complex(phase.dot(c.cos[:]), phase.dot(c.sin[:])), 1/phase.dot(c.one[:]))
	})
}

// FitLinewidth sets the likeliest linewidth and returns it, or 0 if the frame shows no plain walk.
// It also returns how many it tried, each for half the work of Smooth.
func (t *Trellis) FitLinewidth() (linewidth float64, tried int) {
	const (
		// The search climbs by a ratio from the first. Less than that, a smoother follows as well.
		steady, first, ratio = 1e-5, 8e-5, 1.7
		// plainNats is what a walk must gain over a steady phase, as its freedom fits noise too.
		plainNats = 3
	)
	best := t.logLikelihood(steady) + plainNats
	tried = 1
	for next := first; 2*math.Pi*next < mostWalk; next *= ratio {
		nats := t.logLikelihood(next)
		tried++
		if !(nats > best) {
			break
		}
		best, linewidth = nats, next
	}
	t.SetLinewidth(linewidth)
	return linewidth, tried
}

// logLikelihood returns that of the frame under a linewidth, but for a constant.
func (t *Trellis) logLikelihood(linewidth float64) (nats float64) {
	t.SetLinewidth(linewidth)
	d := circle().one
	for n := range t.symbols {
		nats += math.Log(float64(t.advance(&d, n, t.nonDataAided)))
	}
	return nats
}
