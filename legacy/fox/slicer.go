package fox

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// maxRateError is how far off the bit rate may be, as a share.
	maxRateError = 0.02
	// The mean, and the levels of signal and noise, are taken over so many bits to each side. The line
	// code has no mean of its own.
	meanBits, levelBits = 32, 24
	// The equaliser has two taps a bit, over so many bits to each side.
	equaliserBits = 5
	equaliserTaps = 4*equaliserBits + 1
	// leastNoise keeps a clean signal's likelihoods finite.
	leastNoise = 1e-3
)

// clock places the bits in a window, in samples: the middle of the first, and the step to the next.
type clock struct{ first, step float64 }

func (c clock) sample(bit float64) float64 { return c.first + bit*c.step }

func (c clock) bitAt(sample float64) int { return int(math.Round((sample - c.first) / c.step)) }

// softBits is what a window holds.
type softBits struct {
	clock clock
	// levels would be ±1 but for noise, of which noise is the variance near each.
	levels, noise []float64
	llr           []float32
}

// slice reads the bits of a window that was heard through several channels. Each bit comes mostly from the
// channel that is cleanest at its time. The windows are overwritten.
func slice(windows [][]float64) (bits softBits) {
	strongest := -1.0
	for i := range windows {
		windows[i] = condition(windows[i])
		if c, strength := findClock(windows[i]); strength > strongest {
			bits.clock, strongest = c, strength
		}
	}
	n := bits.clock.bitAt(float64(len(windows[0])))
	bits.levels, bits.llr = make([]float64, n), make([]float32, n)
	weights := make([]float64, n)
	for _, window := range windows {
		levels := equalise(window, bits.clock, n)
		for i, noise := range noiseAround(levels) {
			weight := 1 / (noise * noise * noise)
			bits.levels[i] += weight * levels[i]
			weights[i] += weight
		}
	}
	for i, weight := range weights {
		bits.levels[i] /= weight
	}
	bits.noise = noiseAround(bits.levels)
	for i, level := range bits.levels {
		// A level far past ±1 is a burst of noise, and no surer for that.
		bits.llr[i] = float32(2 * min(max(level, -1.2), 1.2) / bits.noise[i])
	}
	return bits
}

// condition takes the carrier's offset and drift out of x, matches it to the bits, and holds it at unit
// power, so that the roar of a radio between bursts counts for no more than the signal.
func condition(x []float64) []float64 {
	for i, mean := range smooth(x, meanBits*samplesPerBit) {
		x[i] -= mean
	}
	x = runningMean(x, samplesPerBit/2-1)
	power := make([]float64, len(x))
	for i, v := range x {
		power[i] = v * v
	}
	for i, p := range smooth(power, levelBits*samplesPerBit) {
		x[i] /= math.Sqrt(p)
		if !(math.Abs(x[i]) < levelBits) {
			x[i] = 0 // Silence.
		}
	}
	return x
}

// smooth is a mean under a triangle that reaches so far to each side.
func smooth(x []float64, reach int) []float64 { return runningMean(runningMean(x, reach/2), reach/2) }

func runningMean(x []float64, reach int) []float64 {
	sums, means := make([]float64, len(x)+1), make([]float64, len(x))
	for i, v := range x {
		sums[i+1] = sums[i] + v
	}
	for i := range x {
		from, to := max(i-reach, 0), min(i+reach+1, len(x))
		means[i] = (sums[to] - sums[from]) / float64(to-from)
	}
	return means
}

// bitPhasors turn once in a nominal bit.
var bitPhasors = func() (phasors [samplesPerBit]complex128) {
	for i := range phasors {
		phasors[i] = cmplx.Rect(1, -2*math.Pi*float64(i)/samplesPerBit)
	}
	return phasors
}()

// findClock finds the line at the bit rate in the square of x (Oerder and Meyr, 1988). One rate and phase serve
// the whole window, so the clock cannot slip in a fade.
func findClock(x []float64) (best clock, strength float64) {
	// The coarse step is half a cycle over a window.
	const groupBits, coarseStep = 8, 0.5 * samplesPerBit / reachSamples
	const groupSamples = groupBits * samplesPerBit
	groups := make([]complex128, len(x)/groupSamples)
	for i, v := range x[:len(groups)*groupSamples] {
		groups[i/groupSamples] += complex(v*v, 0) * bitPhasors[i%samplesPerBit]
	}
	best = clock{0, samplesPerBit}
	var bestError float64
	search := func(centre, reach, step float64) {
		for rateError := centre - reach; rateError <= centre+reach; rateError += step {
			halfTurn := cmplx.Rect(1, -math.Pi*rateError*groupBits)
			phasor, turn := halfTurn, halfTurn*halfTurn
			var line complex128
			for _, group := range groups {
				line, phasor = line+group*phasor, phasor*turn
			}
			if size := cmplx.Abs(line); size > strength {
				bit := samplesPerBit / (1 + rateError)
				best, bestError, strength = clock{bit * (0.5 - cmplx.Phase(-line)/(2*math.Pi)), bit}, rateError, size
			}
		}
	}
	search(0, maxRateError, coarseStep)
	search(bestError, coarseStep, coarseStep/8)
	return best, strength
}

// equalise returns the levels of n bits through the filter that best fits its own decisions, by weighted least
// squares. That undoes a radio's de-emphasis and high-pass, and notches a hum.
func equalise(x []float64, c clock, n int) []float64 {
	halves := make([]float64, 2*n+equaliserTaps)
	for i := range halves {
		if at := c.sample(float64(i)/2 - equaliserBits); at >= 0 && int(at)+1 < len(x) {
			whole, part := math.Modf(at)
			halves[i] = (1-part)*x[int(whole)] + part*x[int(whole)+1]
		}
	}
	levels := make([]float64, n)
	for i := range levels {
		levels[i] = halves[2*(i+equaliserBits)]
	}
	const rounds = 3
	for range rounds {
		taps := fitTaps(halves, levels)
		for i := range levels {
			levels[i] = 0
			for k, tap := range taps {
				levels[i] += real(tap) * halves[2*i+k]
			}
		}
	}
	return levels
}

// fitTaps returns the filter that takes halves, two to a bit, nearest to the signs of levels.
func fitTaps(halves, levels []float64) []complex128 {
	var products [equaliserTaps][equaliserTaps]float64
	taps := make([]complex128, equaliserTaps)
	for i, noise := range noiseAround(levels) {
		row := halves[2*i:][:equaliserTaps]
		for j, v := range row {
			v /= noise
			taps[j] += complex(v*math.Copysign(1, levels[i]), 0)
			sums := products[j][:j+1]
			for k, w := range row[:j+1] {
				sums[k] += v * w
			}
		}
	}
	// The filter ahead leaves part of the band empty, where the taps would be free to grow.
	ridge := 1 + 1e-3*products[0][0]
	var solver dsp.Cholesky
	if !solver.Factor(equaliserTaps, func(row, column int) complex128 {
		if row == column {
			return complex(products[row][column]+ridge, 0)
		}
		return complex(products[row][column], 0)
	}) {
		return nil
	}
	solver.Solve(taps)
	return taps
}

// noiseAround returns the mean square of the levels' distance from ±1, near each.
func noiseAround(levels []float64) []float64 {
	squares := make([]float64, len(levels))
	for i, level := range levels {
		miss := math.Abs(level) - 1
		squares[i] = miss*miss + leastNoise
	}
	return smooth(squares, levelBits)
}
