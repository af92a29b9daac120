package fsk

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// An eye that never reaches plainOpening is read as a faint one, if its framing has a code.
	plainOpening = 12
	// patience is how many times longer everything is averaged in a faint eye.
	patience = 4
	// What is more than loudRatio times as strong as a faint signal is noise.
	loudRatio = 1.3
	// A line of this strength gives the time to 0.03 symbols.
	goodLine     = 16
	windowBlocks = windowSymbols / blockSymbols
	// keptBlocks of the clock's line are remembered beside a window.
	keptBlocks = 2 * hopSymbols / blockSymbols
	// rateBins hold a window and what is kept, and give the rate to 60 ppm.
	rateBins = 1024
)

// flywheel finds and holds the clock of a signal whose eye is nearly shut. Such an eye cannot be told from noise,
// so the clock's own line shows that there is a signal.
type flywheel struct {
	fft *dsp.FFT
	// blocks is the line in the windows that were last read, from block number first.
	blocks []complex128
	first  int
}

// newFlywheel returns nil unless a waveform is coded.
func newFlywheel(w Waveform) *flywheel {
	if !w.Coded {
		return nil
	}
	return &flywheel{fft: dsp.NewFFT(rateBins)}
}

func (f *flywheel) forget() {
	if f != nil {
		f.blocks = f.blocks[:0]
	}
}

// turning reports whether the flywheel, which may be nil, has read a window beside this one.
func (f *flywheel) turning(w window) bool {
	first := w.firstBlock()
	return f != nil && len(f.blocks) > 0 && f.first+len(f.blocks) >= first && f.first <= first+windowBlocks
}

// sequencer returns the sequence of a window's signal at the times of an eye, given the deviation that it shows.
type sequencer func(e *eye, deviation float64) *sequence

// look takes a second look at the best eye of a window, and returns nil unless that holds a signal. One that
// reaches leastPeak does. The flywheel may be nil.
func (f *flywheel) look(e *eye, w window, leastPeak float64, sequenceAt sequencer) *eye {
	if f != nil {
		if faint := f.follow(e, w, sequenceAt); faint != nil {
			return faint
		}
	}
	if e.peak < leastPeak {
		return nil
	}
	return e.sharpened()
}

// follow returns a faint eye, or nil if the eye is plain or has no clock.
func (f *flywheel) follow(e *eye, w window, sequenceAt sequencer) *eye {
	// Noise passes newLine once in some 200 windows.
	const newLine, knownLine = 10, 4
	steady := *e
	steady.faint, steady.weights = true, e.faintWeights()
	weights := e.nominal(steady.weights)
	l := f.measure(e.mem, e.edges.blocks(weights), w)
	if e.peak >= plainOpening {
		f.blocks, f.first = append(f.blocks[:0], l.blocks...), l.first
		return nil
	}
	middle := e.mem.localMean(e.nominal(e.middle), weights, patience*levelSymbols)
	// Audio's noise would come here in every window, but that of I/Q does not pass the locator.
	if l.strength < goodLine && (e.peak >= leastOpening || e.envelope != nil || f.turning(w)) {
		grid := steady
		grid.weights, grid.middle = weights, middle
		other := f.measure(e.mem, trellisLine(grid, steady.deviation(), sequenceAt), w)
		if other.strength > l.strength {
			l = other
		}
	}
	if !w.presumed && l.strength+likelyRate(l.rateError) < newLine && (!f.turning(w) || l.strength < knownLine) {
		return nil
	}
	f.blocks, f.first = append(f.blocks[:0], l.blocks...), l.first
	followed := followFaint(e.mem, l.blocks, l.rateError)[w.firstBlock()-l.first:][:windowBlocks]
	steady.slice(e.edges.timesOf(followed, l.rateError), weights, middle)
	for k, t := range steady.times {
		steady.weights[k] = weights[int(t)]
	}
	return &steady
}

// faintWeights returns weights for a signal that an eye can hardly tell from noise, unless the noise is louder, as
// a discriminator's is.
func (e *eye) faintWeights() []float64 {
	const leastWeight = 0.05
	weights, powers := e.mem.localMean(e.weights, evenly, levelSymbols), localPower(e.mem, e.values)
	loud := loudRatio*weightedMean(powers, e.weights) + tiny
	for k, power := range powers {
		share := min(loud/(power+tiny), 1)
		weights[k] = (weights[k] + leastWeight) * share * share
	}
	return weights
}

func localPower(m *scratch, values []float64) []float64 {
	const powerSymbols = 16
	return m.localMean(floats.MulTo(m.values.take(len(values)), values, values), evenly, powerSymbols)
}

// faintLikelihoods averages for long, so it must keep the noise beside a burst out, and turn that noise down.
func (e *eye) faintLikelihoods(values []float64) []float64 {
	size, variance := spread(e.mem, values, e.weights, patience*openingSymbols)
	ratios := localPower(e.mem, values)
	for k, power := range ratios {
		share := min(loudRatio*(size[k]*size[k]+variance[k])/(power+tiny), 1)
		ratios[k] = bound(2 * share * size[k] * values[k] / (variance[k] + tiny))
	}
	return ratios
}

// trellisLine returns the clock's line in how well a sequence fits the signal at each of several timings. Below a
// discriminator's threshold that is far stronger than the line in its output. The eye's weights and middle are for
// nominal symbols.
func trellisLine(grid eye, deviation float64, sequenceAt sequencer) []complex128 {
	const timings = 4
	blocks := grid.mem.lines.take(windowBlocks)
	grid.times = grid.mem.values.take(windowSymbols)
	for i := range timings {
		timing := float64(i) / timings
		for k := range grid.times {
			grid.times[k] = float64(k) + timing
		}
		paths, turn := sequenceAt(&grid, deviation).forward(), cmplx.Rect(1, -2*math.Pi*(timing+0.5))
		// The first and the last block reach beyond the window.
		for b := 1; b < len(blocks)-1; b++ {
			k := b * blockSymbols
			blocks[b] += turn * complex(grid.weights[k]*(fit(paths[k+blockSymbols])-fit(paths[k])), 0)
		}
	}
	return blocks
}

// line is the clock's, in a window and in the blocks that are kept beside it.
type line struct {
	// blocks begin with number first.
	blocks    []complex128
	first     int
	rateError float64
	// strength is the window's own: its power at that rate over the mean of noise's.
	strength float64
}

// measure scales a window's blocks to unit power, and finds their line.
func (f *flywheel) measure(m *scratch, own []complex128, w window) (l line) {
	scale := complex(math.Sqrt(windowBlocks/linePower(own)), 0)
	for b := range own {
		own[b] *= scale
	}
	l.blocks, l.first = f.surround(m, own, w)
	l.rateError = f.rate(m, l.blocks)
	turn := cmplx.Rect(1, 2*math.Pi*blockSymbols*l.rateError)
	var sum complex128
	for _, block := range own {
		sum = sum*turn + block
	}
	l.strength = square(sum) / windowBlocks
	return l
}

// linePower returns the summed power of blocks, as it is near the nominal rate.
func linePower(blocks []complex128) float64 {
	power := tiny
	for b := 1; b < len(blocks); b++ {
		power += square(blocks[b-1]+blocks[b]) / 2
	}
	return power
}

// surround returns a window's blocks among those that are kept, and the number of the first.
func (f *flywheel) surround(m *scratch, own []complex128, w window) (all []complex128, from int) {
	first := w.firstBlock()
	from, to := first, first+len(own)
	if f.turning(w) {
		from, to = min(from, max(f.first, from-keptBlocks)), max(to, min(f.first+len(f.blocks), to+keptBlocks))
	}
	all = m.lines.take(to - from)
	for i, block := range f.blocks {
		if b := f.first + i; b >= from && b < to {
			all[b-from] = block
		}
	}
	copy(all[first-from:], own)
	return all, from
}

// likelyRate is the logarithm of the odds that are given to a rate beforehand. Most are near their nominal one.
func likelyRate(rateError float64) float64 {
	const near, odds = 0.0006, 3
	if math.Abs(rateError) < near {
		return odds
	}
	return 0
}

// rate returns the likeliest error of the symbol rate.
func (f *flywheel) rate(m *scratch, blocks []complex128) (rateError float64) {
	spectrum := m.samples.take(rateBins)
	noise := linePower(blocks)
	for i, block := range blocks {
		spectrum[i] = complex64(block)
	}
	f.fft.Forward(spectrum)
	step := 1 / float64(blockSymbols*len(spectrum))
	var best float64
	for i := range 2*int(1.05*maxRateError/step) + 1 {
		bin := dsp.Zigzag(i)
		score := float64(dsp.Power(spectrum[bin&(len(spectrum)-1)]))/noise + likelyRate(float64(bin)*step)
		if score > best {
			best, rateError = score, float64(bin)*step
		}
	}
	return rateError
}

// followFaint smooths a line for long, but for where a short while shows it well: the next burst may have
// another phase.
func followFaint(m *scratch, blocks []complex128, rateError float64) []complex128 {
	short, long := m.lines.take(len(blocks)), m.lines.take(len(blocks))
	powers, noise := m.lines.take(len(blocks)), m.lines.take(len(blocks))
	for b, block := range blocks {
		powers[b] = complex(square(block), 0)
	}
	follow(short, blocks, rateError, clockBlocks)
	follow(long, blocks, rateError, patience*clockBlocks)
	follow(noise, powers, 0, clockBlocks/2)
	for b := range long {
		if square(short[b]) > goodLine*real(noise[b]) {
			long[b] = short[b]
		}
	}
	return long
}

func square(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }
