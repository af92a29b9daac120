package fsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// toneCutoff is the low-pass filter ahead of the slicer, in symbol rates.
	toneCutoff = 0.6
	// An eye's opening is its squared mean size over the variance of its size. Gaussian noise has 1.75, and
	// seldom passes noiseOpening. A window is worth demodulating if it reaches leastOpening anywhere.
	noiseOpening, leastOpening = 2.3, 3.2
	// An opening counts for less and less beyond fullOpening.
	fullOpening = 12
	// These are time constants, in symbols.
	openingSymbols, levelSymbols = 24, 64
)

// eye is a window of frequency against time, sliced into symbols.
type eye struct {
	mem *scratch
	// frequency is as it came, and tone is that without the noise above the symbols' band.
	frequency, tone []float32
	// envelope is the power that went into the discriminator, or nil if that is unknown.
	envelope  []float32
	perSymbol int
	edges     edges
	// The rest have an element for each symbol. times are in nominal symbols from the window's start, and
	// values are the tone less middle. weights are near 0 where there is no signal.
	times, middle, values, weights []float64
	// peak is the widest opening, and merit ranks the eyes of one window.
	peak, merit float64
	// faint is set if only a code can make up for its errors.
	faint bool
}

// newEye takes a first look, in which signal and noise count alike.
func newEye(m *scratch, frequency, toneTaps []float32, perSymbol int) *eye {
	e := &eye{mem: m, frequency: frequency, tone: m.reals.take(len(frequency)), perSymbol: perSymbol}
	vec.Correlate(e.tone[len(toneTaps)/2:][:len(frequency)-len(toneTaps)+1], frequency, toneTaps, 1)
	e.edges = findEdges(m, e.tone, perSymbol)
	e.slice(e.edges.symbolTimes(evenly[:windowSymbols]), evenly[:windowSymbols], e.edges.middle)
	return e
}

func (e *eye) open() bool { return e.peak >= leastOpening }

// plain reports whether the eye is so open all through the window that the slicer seldom errs.
func (e *eye) plain() bool {
	const meritPerSymbol = 5 // that of an opening of 11
	return !e.faint && e.merit >= meritPerSymbol*windowSymbols
}

// better returns the eye of more merit. Either may be nil.
func better(a, b *eye) *eye {
	if a == nil || b != nil && b.merit > a.merit {
		return b
	}
	return a
}

// sharpened returns the eye of a second look, only where the first found a signal.
func (e *eye) sharpened() *eye {
	const fullWeight = 0.8
	if slices.Min(e.weights[openingSymbols:len(e.weights)-openingSymbols]) > fullWeight {
		return e
	}
	sharp, weights := *e, e.nominal(e.weights)
	sharp.slice(e.edges.symbolTimes(weights), weights, e.nominal(e.middle))
	return &sharp
}

// nominal takes a value for each symbol, and returns one for each nominal symbol.
func (e *eye) nominal(values []float64) []float64 {
	spaced, k := e.mem.values.take(windowSymbols), 0
	for i := range spaced {
		for k+1 < len(e.times) && e.times[k] < float64(i) {
			k++
		}
		spaced[i] = values[k]
	}
	return spaced
}

// lasting returns a time constant, lengthened if the eye is faint.
func (e *eye) lasting(symbols float64) float64 {
	if e.faint {
		return patience * symbols
	}
	return symbols
}

// slice takes the symbols at some times, given a weight and a rough middle for each nominal symbol.
func (e *eye) slice(times, weights, middle []float64) {
	e.times = times
	n := len(e.times)
	e.values, e.middle = e.mem.values.take(n), e.mem.values.take(n)
	high, low := e.mem.values.take(n), e.mem.values.take(n)
	for k, t := range e.times {
		e.values[k] = valueAt(e.tone, t*float64(e.perSymbol))
		side := sign(e.values[k] - middle[int(t)])
		high[k], low[k] = weights[int(t)]*(1+side), weights[int(t)]*(1-side)
	}
	constant := e.lasting(levelSymbols)
	high, low = e.mem.localMean(e.values, high, constant), e.mem.localMean(e.values, low, constant)
	for k := range e.values {
		e.middle[k] = (high[k] + low[k]) / 2
		e.values[k] -= e.middle[k]
	}
	e.weigh()
}

func (e *eye) weigh() {
	size, variance := spread(e.mem, e.values, evenly, openingSymbols)
	// Silence and a bare carrier are steady too, but on one side only. An idle pattern of 7 to 1 leans by 0.75.
	const mostLean = 0.85
	sides := e.mem.values.take(len(size))
	for k, v := range e.values {
		sides[k] = sign(v)
	}
	lean := e.mem.localMean(sides, evenly, openingSymbols/2)
	e.weights, e.peak, e.merit = size, 0, 0
	// A preamble that alternates is one tone, whose eye is widest through whatever filter favours that.
	const alternationSymbols, preambleShare = 16, 0.1
	var alternation, last float64
	for k := range size {
		alternation, last = alternation-(last*sides[k]+alternation)*(1.0/alternationSymbols), sides[k]
		opening := size[k] * size[k] / (variance[k] + tiny)
		if math.Abs(lean[k]) > mostLean {
			opening = 0
		}
		if k >= openingSymbols && k < len(size)-openingSymbols {
			e.peak = max(e.peak, opening)
		}
		excess := max(opening-noiseOpening, 0)
		alternates := max(alternation, 0)
		e.merit += excess / (1 + excess/fullOpening) * max(1-1.5*alternates*alternates, preambleShare)
		e.weights[k] = weightOf(opening)
	}
}

func weightOf(opening float64) float64 {
	const leastWeight = 1e-3
	excess := max(opening-noiseOpening, 0)
	return leastWeight + excess*excess/(fullOpening+excess*excess)
}

// spread returns the local mean and variance of the size of values.
func spread(m *scratch, values, weights []float64, constant float64) (size, variance []float64) {
	size, variance = m.values.take(len(values)), m.values.take(len(values))
	for k, v := range values {
		size[k], variance[k] = math.Abs(v), v*v
	}
	size, variance = m.localMean(size, weights, constant), m.localMean(variance, weights, constant)
	for k := range variance {
		variance[k] = max(variance[k]-size[k]*size[k], 0)
	}
	return size, variance
}

// maxRatio bounds a log-likelihood ratio, which without noise has no bound of its own.
const maxRatio = 200

func bound(ratio float64) float64 { return min(max(ratio, -maxRatio), maxRatio) }

// likelihoods returns the log-likelihood ratios of values that are two levels in Gaussian noise.
func (e *eye) likelihoods(values []float64) []float64 {
	if e.faint {
		return e.faintLikelihoods(values)
	}
	size, variance := spread(e.mem, values, evenly, openingSymbols)
	ratios := e.mem.values.take(len(values))
	for k := range ratios {
		ratios[k] = bound(2 * size[k] * values[k] / (variance[k] + tiny))
	}
	return ratios
}

// deviation returns the level that a run of equal symbols reaches, by a least-squares fit of each value to
// its own sign and its neighbours'.
func (e *eye) deviation() float64 {
	var own, cross, beside, byOwn, byBeside float64
	for k := 1; k+1 < len(e.values); k++ {
		w, v := e.weights[k], e.values[k]
		a, b := sign(v), sign(e.values[k-1])+sign(e.values[k+1])
		own, cross, beside = own+w, cross+w*a*b, beside+w*b*b
		byOwn, byBeside = byOwn+w*a*v, byBeside+w*b*v
	}
	beside += own / 100 // An idle pattern cannot tell the two apart.
	return (byOwn*(beside-2*cross) + byBeside*(2*own-cross)) / (own*beside - cross*cross + tiny)
}
