package fsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// A branch is a symbol with the one before it in bit 2 and the one after it in bit 0, and a state is two.
	branches, states = 8, 4
	// pulseBT is the Gaussian filter that the transmitter is taken to have.
	pulseBT = 0.5
	// memory is how much of its phase reference a path keeps from one symbol to the next.
	memory = 0.85
)

// sequence detects the symbols of a window together, by the phase that runs on from each into the next. Every
// path has a phase reference of its own (Colavolpe and Raheli, "Noncoherent sequence detection of continuous
// phase modulations", 1999). It runs forwards and backwards, and joins the two at each symbol for a soft value.
type sequence struct {
	mem       *scratch
	perSymbol int
	// samples has a row for each of perSymbol times, evenly about a symbol's middle, and in it one for each symbol.
	samples []complex64
	eye     *eye
	// keeps is how much of its reference a path keeps past each symbol.
	keeps []float32
	// swing is the phase that a symbol adds, π times the modulation index, and drift what the carrier's
	// offset adds during each. Both are in radians.
	swing float64
	drift []float64
	// matches is each branch's correlation with each symbol, begun at phase 0, and turns what a branch adds.
	matches [branches][]complex64
	turns   [branches]complex64
	// metrics favour +1 where they are positive.
	metrics []float64
	work    []complex64
}

// newSequence takes the samples of an eye's symbols, and first estimates of swing and drift. Its metrics are the
// eye's values.
func newSequence(samples []complex64, e *eye, swing float64, drift []float64) *sequence {
	s := &sequence{
		mem: e.mem, perSymbol: e.perSymbol, samples: samples, eye: e, swing: swing, drift: drift,
		metrics: e.values, keeps: e.mem.reals.take(len(drift)),
		work: e.mem.samples.takeDirty((2*e.perSymbol + 3) * len(drift)),
	}
	for b := range s.matches {
		s.matches[b] = e.mem.samples.takeDirty(len(drift))
	}
	s.findGaps()
	s.correlate()
	return s
}

// refineSpans are in symbols. Short spans pull in from afar, and long ones are precise.
var refineSpans = []int{2, 4}

// detect finds the symbols, and with them the swing and the drift, in a round for each span. In a plain eye the
// slicer's symbols serve until the last.
func (s *sequence) detect(spans ...int) *sequence {
	for i, span := range spans {
		s.refine(span)
		s.correlate()
		if i == len(spans)-1 || !s.eye.plain() {
			s.search()
		}
	}
	return s
}

// measure is detect for symbols that are known. It returns their mean Es/N0.
func (s *sequence) measure() float64 {
	for _, span := range refineSpans {
		s.refine(span)
		s.correlate()
	}
	_, snr := s.likelihoods()
	return dsp.Mean(snr)
}

// symbolSamples returns a signal at the times that a sequence needs.
func symbolSamples(signal []complex64, e *eye) []complex64 {
	n, count := e.perSymbol, len(e.times)
	samples := e.mem.samples.take(n * count)
	for k, t := range e.times {
		i, a, b, c, d := cubic(t*float64(n)-float64(n-1)/2, len(signal)-n+1)
		for j := range n {
			x := signal[i+j : i+j+4]
			samples[j*count+k] = dsp.Scale(x[0], a) + dsp.Scale(x[1], b) + dsp.Scale(x[2], c) + dsp.Scale(x[3], d)
		}
	}
	return samples
}

// findGaps makes the paths forget their phase where the signal is missing, as under a click that was cut out.
// They could only guess it there, and would mend a wrong guess by turning a sound symbol beside the gap.
func (s *sequence) findGaps() {
	const gapShare, nearSymbols = 0.05, 8
	energies := s.mem.values.take(len(s.keeps))
	for row := range slices.Chunk(s.samples, len(energies)) {
		for k, x := range row {
			energies[k] += float64(dsp.Power(x))
		}
	}
	for k, usual := range s.mem.localMean(energies, evenly, nearSymbols) {
		if energies[k] >= gapShare*usual {
			s.keeps[k] = memory
		}
	}
}

// phaseShare returns how much of its swing a symbol has added at a time from its middle, in symbols.
func phaseShare(t float64) float64 {
	sigma := math.Sqrt(math.Ln2) / (2 * math.Pi * pulseBT)
	ramp := func(t float64) float64 {
		u := t / sigma
		return t*(1+math.Erf(u/math.Sqrt2))/2 + sigma*math.Exp(-u*u/2)/math.Sqrt(2*math.Pi)
	}
	return ramp(t+0.5) - ramp(t-0.5)
}

// phaseSteps divide a symbol so finely that every sample falls on one.
const phaseSteps = 16

// branchSwings holds the swings that each branch has added from its start to each step.
var branchSwings = func() (swings [branches][phaseSteps + 1]float64) {
	for branch := range swings {
		for step := range swings[branch] {
			for bit := range 3 {
				start := float64(bit) - 1.5
				added := phaseShare(start+float64(step)/phaseSteps) - phaseShare(start)
				swings[branch][step] += float64(2*(branch>>bit&1)-1) * added
			}
		}
	}
	return swings
}()

// correlate takes out the drift, and matches each symbol with each branch.
func (s *sequence) correlate() {
	const steadySymbols = 8
	n, count := s.perSymbol, len(s.drift)
	row := func(i int) []complex64 { return s.work[i*count:][:count] }
	carrier, steps, odd := row(2*n), row(2*n+1), vec.Floats(row(2*n+2))
	phase, step, turn := complex64(1), complex64(1), complex64(1)
	for k := range carrier {
		if k%steadySymbols == 0 {
			step, turn = dsp.Phasor(-s.drift[min(k+steadySymbols/2, count-1)]/float64(n)), 1
			for range n {
				turn = dsp.Mul(turn, step)
			}
		}
		carrier[k], steps[k], phase = phase, step, dsp.Mul(phase, turn)
	}
	// The first n rows are the samples without the carrier, and the next n are those a quarter turn back.
	for j := range n {
		vec.MulComplex(row(j), s.samples[j*count:], carrier, 1)
		vec.MulComplex(row(n+j), s.samples[j*count:], carrier, -1i)
		vec.MulComplex(carrier, carrier, steps, 1)
	}
	// A branch's opposite has the conjugate waveform, so half of them give all.
	cosines, sines := s.mem.reals.take(n), s.mem.reals.take(n)
	for b := range branches / 2 {
		for j := range n {
			shape := dsp.Phasor(s.swing * branchSwings[b][(2*j+1)*phaseSteps/(2*n)])
			cosines[j], sines[j] = real(shape), imag(shape)
		}
		s.turns[b] = dsp.Phasor(s.swing * branchSwings[b][phaseSteps])
		s.turns[branches-1-b] = dsp.Conj(s.turns[b])
		even := vec.Floats(s.matches[b])
		vec.Correlate(even, vec.Floats(s.work), cosines, 2*count)
		vec.Correlate(odd, vec.Floats(s.work[n*count:]), sines, 2*count)
		vec.AddScaled(vec.Floats(s.matches[branches-1-b]), even, odd, -1)
		vec.AddScaled(even, even, odd, 1)
	}
}

// survivor is the best path into a state. Its score leaves out the size of its reference.
type survivor struct {
	reference complex64
	score     float32
}

// fit returns the whole score of the best of some paths.
func fit(paths [states]survivor) float64 {
	var best float32
	for _, path := range paths {
		best = max(best, path.score+dsp.Magnitude(path.reference))
	}
	return float64(best)
}

// forward returns the best paths up to each symbol, and past the last.
func (s *sequence) forward() [][states]survivor {
	forward := s.mem.survivors.takeDirty(len(s.keeps) + 1)
	forward[0] = [states]survivor{}
	var sums [branches]complex64
	var sizes, scores [branches]float32
	for k, keep := range s.keeps {
		before, after := &forward[k], &forward[k+1]
		for b := range sums {
			path := &before[b>>1]
			sum := path.reference + s.matches[b][k]
			size := dsp.Magnitude(sum)
			sums[b], sizes[b], scores[b] = sum, size, path.score+size
		}
		for to := range after {
			b := (to | exceeds(scores[to|4], scores[to])<<2) & (branches - 1)
			after[to] = survivor{dsp.Scale(dsp.Mul(sums[b], s.turns[b]), keep), scores[b] - keep*sizes[b]}
		}
	}
	return forward
}

// search sets the metrics: the best path's score with each symbol +1, less that with it -1.
func (s *sequence) search() {
	forward := s.forward()
	s.metrics = s.mem.values.take(len(s.keeps))
	var backward [states]survivor
	var sums [branches]complex64
	var sizes, scores [branches]float32
	var joined [branches]int32
	for k := len(s.keeps) - 1; k >= 0; k-- {
		ahead, keep := &forward[k], s.keeps[k]
		for b := range sums {
			before, next := &ahead[b>>1], &backward[b&3]
			sum := dsp.MulConj(next.reference, s.turns[b]) + s.matches[b][k]
			size := dsp.Magnitude(sum)
			sums[b], sizes[b], scores[b] = sum, size, next.score+size
			// Scores are never negative, so their bits are in the same order, and compare faster.
			joined[b] = int32(math.Float32bits(before.score + next.score + dsp.Magnitude(before.reference+sum)))
		}
		low, high := max(joined[0], joined[1], joined[4], joined[5]), max(joined[2], joined[3], joined[6], joined[7])
		s.metrics[k] = float64(math.Float32frombits(uint32(high)) - math.Float32frombits(uint32(low)))
		for from := range backward {
			b := (2*from | exceeds(scores[2*from+1], scores[2*from])) & (branches - 1)
			backward[from] = survivor{dsp.Scale(sums[b], keep), scores[b] - keep*sizes[b]}
		}
	}
}

// exceeds returns 1 if a is greater than b, and otherwise 0. A branch on the data would be mispredicted half the time.
func exceeds(a, b float32) int { return int(math.Float32bits(b-a) >> 31) }
