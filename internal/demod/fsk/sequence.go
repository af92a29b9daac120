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
		work: e.mem.samples.take((2*e.perSymbol + 3) * len(drift)),
	}
	for b := range s.matches {
		s.matches[b] = e.mem.samples.take(len(drift))
	}
	s.findGaps()
	s.correlate()
	return s
}

// refineSpans are in symbols. Short spans pull in from afar, and long ones are precise.
var refineSpans = []int{2, 4}

// detect finds the symbols, and with them the swing and the drift, in a round for each span.
func (s *sequence) detect(spans ...int) *sequence {
	for _, span := range spans {
		s.refine(span)
		s.correlate()
		s.search()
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
			radians := -s.drift[min(k+steadySymbols/2, count-1)]
			step, turn = dsp.Phasor(radians/float64(n)), dsp.Phasor(radians)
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
		best = max(best, path.score+magnitude(path.reference))
	}
	return float64(best)
}

// forward returns the best paths up to each symbol, and past the last.
func (s *sequence) forward() [][states]survivor {
	forward := s.mem.survivors.take(len(s.keeps) + 1)
	for k := range s.keeps {
		for to := range states {
			a, b := forward[k][to>>1], forward[k][to>>1|2]
			matchA, matchB := s.matches[to][k], s.matches[to|4][k]
			forward[k+1][to] = extend(a, b, matchA, matchB, s.turns[to], s.turns[to|4], s.keeps[k])
		}
	}
	return forward
}

// search sets the metrics: the best path's score with each symbol +1, less that with it -1.
func (s *sequence) search() {
	forward := s.forward()
	s.metrics = s.mem.values.take(len(s.keeps))
	var backward [states]survivor
	for k := len(s.keeps) - 1; k >= 0; k-- {
		var after [branches]survivor
		best := [2]float32{-math.MaxFloat32, -math.MaxFloat32}
		for b := range branches {
			before, next := forward[k][b>>1], backward[b&3]
			after[b] = survivor{dsp.MulConj(next.reference, s.turns[b]), next.score}
			score := before.score + next.score + magnitude(before.reference+s.matches[b][k]+after[b].reference)
			best[b>>1&1] = max(best[b>>1&1], score)
		}
		s.metrics[k] = float64(best[1] - best[0])
		for from := range states {
			a, b := 2*from, 2*from+1
			backward[from] = extend(after[a], after[b], s.matches[a][k], s.matches[b][k], 1, 1, s.keeps[k])
		}
	}
}

// extend adds a match to each of two paths, and returns the better, turned and aged by a symbol.
func extend(a, b survivor, matchA, matchB, turnA, turnB complex64, keep float32) survivor {
	sum, other := a.reference+matchA, b.reference+matchB
	size, otherSize := magnitude(sum), magnitude(other)
	if b.score+otherSize > a.score+size {
		a, sum, size, turnA = b, other, otherSize, turnB
	}
	return survivor{dsp.Scale(dsp.Mul(sum, turnA), keep), a.score + (1-keep)*size}
}
