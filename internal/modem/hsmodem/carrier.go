package hsmodem

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// The spectrogram has windows of so many symbols, which overlap by half.
	lineWindow, lineBins = 128, 256
	// The line must stand so far over the noise: in one transform of the whole capture, or
	// on average along its path through the spectrogram.
	minSteadyLine, minAgileLine = 12, 8
)

// carrierFinder finds the carrier's phase without knowing the data, by the line that the
// symbols' M-th power has (Viterbi and Viterbi, 1983). The phase is then known but for a
// turn of the constellation, and the frequency but for the symbol rate over M.
type carrierFinder struct {
	ffts              map[int]*dsp.FFT
	powered, spectrum []complex64
	scores            [2][lineBins]float32
	from              [][lineBins]uint8
	trellis           phaseTrellis
	steady            bool // whether the latest line was taken to be
}

// find sets the phase, and reports whether there is a line at all. Unless phaseNoise is set, it
// takes a line for steady if most of it is.
func (f *carrierFinder) find(
	to *carrierPhase, symbols []complex64, weights []float32, a *alphabet, phaseNoise bool,
) bool {
	f.raise(symbols, weights, a)
	cycles, radians, steady := f.steadyLine()
	middleCycles, agile := f.agileLine()
	to.resize(len(symbols))
	// Each measure of the line's share of the power, less what the search finds in noise.
	steadyShare, agileShare := (steady-1)/float64(len(symbols)), (agile-2)/lineWindow
	f.steady = !phaseNoise && steady >= minSteadyLine && (steadyShare > 0.5*agileShare || agile < minAgileLine)
	switch {
	case f.steady:
		for b := range to.radians {
			to.radians[b] = radians + 2*math.Pi*cycles*blockCentre(b)
		}
	case agile >= minAgileLine:
		f.trellis.follow(to, f.powered, middleCycles, agileShare)
	default:
		return false
	}
	for b := range to.radians {
		to.radians[b] /= float64(a.turns)
	}
	return true
}

// raise leaves the M-th powers at unit mean power. Each counts as its symbol's power, up to
// a limit: that leaves out 8APSK's zeros.
func (f *carrierFinder) raise(symbols []complex64, weights []float32, a *alphabet) {
	reference := dsp.Phasor(-float64(a.turns) * dsp.Angle(a.points[1]))
	f.powered = dsp.Resize(f.powered, len(symbols))
	for n, y := range symbols {
		power := dsp.Power(y)
		unit := dsp.Scale(y, 1/float32(math.Sqrt(float64(power)+1e-30)))
		z := dsp.Scale(reference, weights[n]*min(power, 2))
		for range a.turns {
			z = dsp.Mul(z, unit)
		}
		f.powered[n] = z
	}
	dsp.Normalise(f.powered)
}

func (f *carrierFinder) transform(x []complex64, size int) []complex64 {
	if f.ffts[size] == nil {
		f.ffts[size] = dsp.NewFFT(size)
	}
	f.spectrum = dsp.Resize(f.spectrum, size)
	clear(f.spectrum[copy(f.spectrum, x):])
	f.ffts[size].Forward(f.spectrum)
	return f.spectrum
}

// steadyLine returns the strongest line of one frequency, in cycles a symbol, with its
// phase at symbol 0 and its power over the noise.
func (f *carrierFinder) steadyLine() (cycles, radians, strength float64) {
	size := dsp.NextPowerOfTwo(2 * len(f.powered))
	spectrum, peak := f.transform(f.powered, size), 0
	for i, v := range spectrum {
		if dsp.Power(v) > dsp.Power(spectrum[peak]) {
			peak = i
		}
	}
	magnitude := func(i int) float64 { return math.Sqrt(float64(dsp.Power(spectrum[i&(size-1)]))) }
	offset := dsp.PeakOffset(magnitude(peak-1), magnitude(peak), magnitude(peak+1))
	cycles = math.Remainder((float64(peak)+offset)/float64(size), 1)
	// A bin's phase is right at the middle of the capture, whatever its error in frequency.
	radians = dsp.Angle(spectrum[peak]) - math.Pi*offset/float64(size)*float64(len(f.powered)-1)
	return cycles, radians, float64(dsp.Power(spectrum[peak])) / float64(len(f.powered))
}

// agileLine finds the best path through the spectrogram by Viterbi's algorithm, which follows
// drift and steps. It returns the middle of the path's range, and its mean power over the noise.
func (f *carrierFinder) agileLine() (cycles, strength float64) {
	const glideCost, jumpCost, maxGlide = 1, 12, 2
	windows := len(f.powered)/(lineWindow/2) - 1
	f.from = dsp.Resize(f.from, windows)
	scores, next, best := &f.scores[0], &f.scores[1], 0
	clear(scores[:])
	for w := range windows {
		spectrum, nextBest := f.transform(f.powered[w*lineWindow/2:][:lineWindow], lineBins), 0
		for bin, v := range spectrum {
			score, from := scores[best]-jumpCost, best
			for glide := -maxGlide; glide <= maxGlide; glide++ {
				if s := scores[uint8(bin+glide)] - float32(glideCost*glide*glide); s > score {
					score, from = s, bin+glide
				}
			}
			next[bin], f.from[w][bin] = score+dsp.Power(v)/lineWindow, uint8(from)
			if next[bin] > next[nextBest] {
				nextBest = bin
			}
		}
		scores, next, best = next, scores, nextBest
	}
	lowest, highest := math.Inf(1), math.Inf(-1)
	for w, bin := windows-1, uint8(best); w >= 0; w, bin = w-1, f.from[w][bin] {
		// The path may cross the edge of the spectrum, where the frequency must not wrap.
		cycles += math.Remainder(float64(bin)/lineBins-cycles, 1)
		lowest, highest = min(lowest, cycles), max(highest, cycles)
	}
	return (lowest + highest) / 2, float64(scores[best]) / float64(windows)
}
