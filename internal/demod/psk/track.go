package psk

import (
	"math"
	"sort"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// Each window gives its middle half, where both sides of a symbol are known.
	emitUntil = 3 * windowSymbols / 4
	// stepWindows is how many windows the symbol rate is averaged over.
	stepWindows = 8
	// markSymbols is the distance between marks.
	markSymbols = 64
)

// track joins the estimates of one signal, window after window, into one stream of
// symbols. Its times are in nominal symbols from the start of the input.
type track struct {
	deframer Deframer
	centreHz float64 // expected in the next window
	step     float64 // time between symbols
	// locks counts the windows in which the signal was seen, and misses those since.
	locks, misses int
	jammed        bool        // whether carriers were cancelled when it was last seen
	lastTime      float64     // of the last symbol that was pushed
	pushed        int64       // symbols so far
	overlap       []complex64 // the symbols after those, as the last window had them
	marks         []mark
}

// mark is what was measured at one symbol.
type mark struct {
	index         int64
	time, freqHz  float64
	signal, noise float64
}

// knownStep returns the step once it is better than one window can measure.
func (t *track) knownStep() float64 {
	if t.locks < 2 {
		return 0
	}
	return t.step
}

// extend pushes the new symbols of an estimate, and returns the frames they
// complete. A track's first estimate gives all from the start of its window.
func (t *track) extend(e *estimate, w *window, locked bool) []Found {
	first, end := 0, sort.SearchFloat64s(e.times, emitUntil)
	if t.pushed > 0 {
		first = sort.SearchFloat64s(e.times, t.lastTime-w.start+t.step/2)
		align(e.soft[first:], t.overlap, w.Quadrature)
	}
	if locked {
		t.learnStep(e.times[first:end], w.start)
		t.locks, t.misses, t.jammed = t.locks+1, 0, e.interferer != nil
	} else {
		t.misses++
	}
	if e.locked {
		t.centreHz = e.latestHz
	}
	for n := first; n < end; n += markSymbols {
		t.marks = append(t.marks, mark{
			index: t.pushed + int64(n-first), time: w.start + e.times[n], freqHz: e.centreHz,
			signal: float64(e.signal[n]), noise: float64(e.noise[n]),
		})
	}
	t.marks = t.marks[max(len(t.marks)-MaxLagSymbols/markSymbols, 0):]
	t.lastTime, t.pushed, t.overlap = w.start+e.times[end-1], t.pushed+int64(end-first), e.soft[end:]
	return t.locate(t.deframer.Push(e.soft[first:end]), w)
}

// learnStep takes the times of the symbols that are about to be pushed.
func (t *track) learnStep(times []float64, start float64) {
	last := times[len(times)-1]
	measured := (last - times[0]) / float64(len(times)-1)
	const changed = 1e-3
	if t.locks == 0 || math.Abs(measured-t.step) > changed && t.misses == 0 {
		t.step, t.locks = measured, min(t.locks, 1)
	} else if t.misses == 0 {
		// From one window's end to the next, the errors of the ends cancel in time.
		measured = (start + last - t.lastTime) / float64(len(times))
		t.step += (measured - t.step) / float64(min(t.locks+1, stepWindows))
	}
}

// align turns symbols by the constellation's symmetry, to agree with an earlier
// estimate of the first of them.
func align(symbols, earlier []complex64, quadrature bool) {
	var sum complex64
	for n := range min(len(symbols), len(earlier), markSymbols) {
		sum += dsp.MulConj(earlier[n], symbols[n])
	}
	turn := complex(float32(math.Copysign(1, float64(real(sum)))), 0)
	if quadrature && imag(sum)*imag(sum) > real(sum)*real(sum) {
		turn = complex(0, float32(math.Copysign(1, float64(imag(sum)))))
	}
	for n, s := range symbols {
		symbols[n] = dsp.Mul(s, turn)
	}
}

// locate fills in the time, frequency and C/N0 of frames.
func (t *track) locate(found []Found, w *window) []Found {
	for i := range found {
		f := &found[i]
		from := max(sort.Search(len(t.marks), func(m int) bool { return t.marks[m].index > f.First })-1, 0)
		f.StartSeconds = max(t.marks[from].time+float64(f.First-t.marks[from].index)*t.step, 0) / w.SymbolRateHz
		to := sort.Search(len(t.marks), func(m int) bool { return t.marks[m].index >= f.First+int64(f.Symbols) })
		f.FreqHz, f.CN0dB = summarise(t.marks[from:max(to, from+1)], w.SymbolRateHz)
	}
	return found
}

func summarise(marks []mark, symbolRateHz float64) (freqHz, cn0dB float64) {
	signal, noise := 1e-30, 1e-30
	for _, m := range marks {
		signal, noise, freqHz = signal+m.signal, noise+m.noise, freqHz+m.signal*m.freqHz
	}
	return freqHz / signal, dsp.DB(signal / noise * symbolRateHz)
}

// view describes a track that an estimate has just extended.
func (t *track) view(e *estimate, w *window) format.State {
	state := format.State{Locked: true, Ideal: w.ideal(), Interferer: e.interferer}
	state.FreqHz, state.CN0dB = summarise(t.marks[max(len(t.marks)-hopSymbols/markSymbols, 0):], w.SymbolRateHz)
	scale := float32(1)
	if w.Quadrature {
		scale = math.Sqrt2
	}
	for n := windowSymbols / 4; n < min(emitUntil, len(e.soft)); n++ {
		state.Symbols = append(state.Symbols, dsp.Scale(e.soft[n], scale*e.noise[n]/(4*e.signal[n]+1e-9)))
	}
	return state
}

func (w Waveform) ideal() []complex64 {
	if w.Quadrature {
		return []complex64{eighthTurns[1], eighthTurns[3], eighthTurns[5], eighthTurns[7]}
	}
	return []complex64{1, -1}
}
