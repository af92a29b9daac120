package fsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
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
	// samples has perSymbol for each symbol, evenly about its middle.
	samples []complex64
	weights []float64
	// keeps is how much of its reference a path keeps past each symbol.
	keeps []float32
	// swing is the phase that a symbol adds, π times the modulation index, and drift what the carrier's
	// offset adds during each. Both are in radians.
	swing float64
	drift []float64
	// matches is each symbol's correlation with each branch, begun at phase 0, and turns what a branch adds.
	matches [][branches]complex64
	turns   [branches]complex64
	// metrics favour +1 where they are positive.
	metrics []float64
}

// detectSequence takes a signal whose frequency the eye shows, and first estimates of swing and drift.
func detectSequence(signal []complex64, e *eye, swing float64, drift []float64) *sequence {
	n := e.perSymbol
	s := &sequence{
		mem: e.mem, perSymbol: n, samples: e.mem.samples.take(n * len(e.times))[:0], weights: e.weights,
		swing: swing, drift: drift, matches: e.mem.matches.take(len(e.times)), metrics: e.values,
	}
	for _, t := range e.times {
		for j := range n {
			i, a, b, c, d := cubic(t*float64(n)+float64(j)-float64(n-1)/2, len(signal))
			x := signal[i : i+4]
			s.samples = append(s.samples, dsp.Scale(x[0], a)+dsp.Scale(x[1], b)+dsp.Scale(x[2], c)+dsp.Scale(x[3], d))
		}
	}
	s.findGaps()
	s.correlate()
	// Short spans pull in from afar, and long ones are precise.
	for _, span := range []int{2, 4} {
		s.refine(span)
		s.correlate()
		s.search()
	}
	return s
}

// findGaps makes the paths forget their phase where the signal is missing, as under a click that was cut out.
// They could only guess it there, and would mend a wrong guess by turning a sound symbol beside the gap.
func (s *sequence) findGaps() {
	const gapShare, nearSymbols = 0.05, 8
	energies := s.mem.values.take(len(s.matches))
	for k := range energies {
		symbol := s.samples[k*s.perSymbol:][:s.perSymbol]
		for _, x := range symbol {
			energies[k] += float64(dsp.Power(x))
		}
	}
	s.keeps = s.mem.reals.take(len(energies))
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

// branchPhase returns the swings that a branch has added from its start to a time from its middle.
func branchPhase(branch int, t float64) (swings float64) {
	for bit := range 3 {
		lead := float64(bit - 1)
		swings += float64(2*(branch>>bit&1)-1) * (phaseShare(t+lead) - phaseShare(lead-0.5))
	}
	return swings
}

// correlate takes out the drift, and matches each symbol with each branch.
func (s *sequence) correlate() {
	n := s.perSymbol
	// A branch's opposite has the conjugate waveform, so half of them give all.
	shapes := make([][branches / 2]complex64, n)
	for b := range branches {
		s.turns[b] = dsp.Phasor(s.swing * branchPhase(b, 0.5))
		for j := 0; j < n && b < branches/2; j++ {
			shapes[j][b] = dsp.Phasor(s.swing * branchPhase(b, (float64(j)+0.5)/float64(n)-0.5))
		}
	}
	const steadySymbols = 8
	carrier, step := complex64(1), complex64(1)
	for k := range s.matches {
		if k%steadySymbols == 0 {
			step = dsp.Phasor(-s.drift[min(k+steadySymbols/2, len(s.drift)-1)] / float64(n))
		}
		var even, odd [branches / 2]complex64
		for j, x := range s.samples[k*n:][:n] {
			x, carrier = dsp.Mul(x, carrier), dsp.Mul(carrier, step)
			for b, shape := range &shapes[j] {
				even[b] += dsp.Scale(x, real(shape))
				odd[b] += dsp.Scale(x, imag(shape))
			}
		}
		for b := range even {
			across := complex(imag(odd[b]), -real(odd[b]))
			s.matches[k][b], s.matches[k][branches-1-b] = even[b]+across, even[b]-across
		}
	}
}

// survivor is the best path into a state. Its score leaves out the size of its reference.
type survivor struct {
	reference complex64
	score     float32
}

// search sets the metrics: the best path's score with each symbol +1, less that with it -1.
func (s *sequence) search() {
	forward := s.mem.survivors.take(len(s.matches) + 1)
	for k := range s.matches {
		for to := range states {
			match, from := &s.matches[k], &forward[k]
			a, b := from[to>>1], from[to>>1|2]
			forward[k+1][to] = extend(a, b, match[to], match[to|4], s.turns[to], s.turns[to|4], s.keeps[k])
		}
	}
	s.metrics = s.mem.values.take(len(s.matches))
	var backward [states]survivor
	for k := len(s.matches) - 1; k >= 0; k-- {
		var after [branches]survivor
		best := [2]float32{-math.MaxFloat32, -math.MaxFloat32}
		for b := range branches {
			before, next := forward[k][b>>1], backward[b&3]
			after[b] = survivor{dsp.MulConj(next.reference, s.turns[b]), next.score}
			score := before.score + next.score + magnitude(before.reference+s.matches[k][b]+after[b].reference)
			best[b>>1&1] = max(best[b>>1&1], score)
		}
		s.metrics[k] = float64(best[1] - best[0])
		for from := range states {
			a, b := 2*from, 2*from+1
			backward[from] = extend(after[a], after[b], s.matches[k][a], s.matches[k][b], 1, 1, s.keeps[k])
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
