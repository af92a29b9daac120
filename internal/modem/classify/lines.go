package classify

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// edgeWidth, in symbol rates, is what is taken about each edge of a band.
	edgeWidth = 0.6
	// noiseReach, in symbol rates, is how far on each side of the clock's line its noise is measured.
	noiseReach = 0.12
	// A line's strength is its power over the noise in a bin, so exponential with a mean of 1 in
	// noise. The clock's needs minClock, and each of MSK's two minPair.
	minClock, minPair = 18, 9
	// A line is sought in windows of at least this many symbols, then in windowStep times as many, and so on.
	minWindowSymbols, windowStep = 350, 4
	// levelRun is how many samples share one gain.
	levelRun = 32
	// What has less than silentShare of the mean power is not raised to the level of the rest, and a
	// window's noise is never taken for less than leastShare of that level. So silence shows nothing.
	silentShare, leastShare = 1e-4, 0.05
)

// lineFinder looks for the spectral lines that a product of a signal with itself has.
type lineFinder struct {
	ffts                 transforms
	upper, lower, window []complex64
	powers               []float32
}

// clock measures how far the two edges of a band, a symbol rate apart, carry the same data
// (Gardner, "Exploitation of spectral redundancy in cyclostationary signals", 1991). Their product
// then has a line at the error of the rate, whatever the carrier does.
func (f *lineFinder) clock(s *spectrum, centreHz, symbolRateHz float64) float64 {
	var rateHz float64
	f.upper, rateHz = s.extract(f.upper, f.ffts, centreHz+symbolRateHz/2, edgeWidth*symbolRateHz, 1, true)
	f.lower, _ = s.extract(f.lower, f.ffts, centreHz-symbolRateHz/2, edgeWidth*symbolRateHz, 1, true)
	// Adding pairs halves the rate, and leaves what is near the line.
	product := f.upper[:len(f.upper)/2]
	for i := range product {
		product[i] = dsp.MulConj(f.upper[2*i], f.lower[2*i]) + dsp.MulConj(f.upper[2*i+1], f.lower[2*i+1])
	}
	return f.bestWindow(product, rateHz/2/symbolRateHz, noiseReach, func(strengths []float32, perRate float64) float32 {
		middle, reach := len(strengths)/2, int(rateTolerance*perRate)
		return slices.Max(strengths[middle-reach : middle+reach+1])
	})
}

// mskPair returns the strength of the weaker of two lines a symbol rate apart in the square of a band (de Buda,
// "Coherent demodulation of frequency-shift keying with low deviation ratio", 1972). They show
// in a far weaker signal than its clock does.
func (f *lineFinder) mskPair(s *spectrum, centreHz, symbolRateHz float64) float64 {
	const width, reach = 1.6, 0.8 // in symbol rates
	var rateHz float64
	f.upper, rateHz = s.extract(f.upper, f.ffts, centreHz, width*symbolRateHz, 1.5, true)
	vec.MulComplex(f.upper, f.upper, f.upper, 1)
	return f.bestWindow(f.upper, rateHz/symbolRateHz, reach, func(strengths []float32, perRate float64) float32 {
		// The noise falls away from the middle, so each line is held against that near it.
		apart := int(math.Round(perRate))
		var best float32
		for i := range len(strengths) - apart {
			if strengths[i] > minPair/2 && strengths[i+apart] > minPair/2 {
				best = max(best, min(contrast(strengths, i), contrast(strengths, i+apart)))
			}
		}
		return best
	})
}

func contrast(strengths []float32, i int) float32 {
	const near, far = 6, 80
	var sum, count float32
	for j := max(i-far, 0); j < min(i+far+1, len(strengths)); j++ {
		if j < i-near || j > i+near {
			sum, count = sum+strengths[j], count+1
		}
	}
	return strengths[i] * count / (sum + 1e-6)
}

// bestWindow returns the highest score among the spectra of half-overlapping windows of x, short ones for bursts and
// long ones for weak signals. Each spans reach symbol rates on both sides of 0 Hz, at perRate points
// to a symbol rate.
func (f *lineFinder) bestWindow(x []complex64, perSymbol, reach float64,
	score func(strengths []float32, perRate float64) float32,
) (best float64) {
	if len(x) < levelRun {
		return 0
	}
	// At one level throughout, clicks and the loud noise between FM bursts weigh no more than the signal.
	floor := silentShare*real(vec.DotConj(x, x))*levelRun/float32(len(x)) + 1e-20
	for run := range slices.Chunk(x, levelRun) {
		floats := vec.Floats(run)
		vec.Plane(floats, floats, floats, float32(1/math.Sqrt(float64(real(vec.DotConj(run, run))+floor))), 0, 0)
	}
	for size := dsp.NextPowerOfTwo(int(minWindowSymbols * perSymbol)); ; size *= windowStep {
		size = min(size, len(x))
		symbols := float64(size) / perSymbol
		for start := 0; start+size <= len(x); start += size / 2 {
			best = max(best, float64(score(f.strengths(x[start:start+size], int(reach*symbols)), 2*symbols)))
		}
		if size == len(x) {
			return best
		}
	}
}

// strengths returns the power of x within reach bins of 0 Hz, at every half bin, over the mean of
// all but the highest line.
func (f *lineFinder) strengths(x []complex64, reach int) []float32 {
	f.window = append(f.window[:0], x...)
	f.ffts.forward(f.window)
	f.powers = dsp.Resize(f.powers, 4*reach+2)
	var sum, peak float32
	for i := range 2*reach + 1 {
		bin, next := f.window[(i-reach)&(len(x)-1)], f.window[(i-reach+1)&(len(x)-1)]
		// A line between two bins is in both, with opposite signs.
		on, between := dsp.Power(bin), dsp.Power(bin-next)/2
		f.powers[2*i], f.powers[2*i+1], sum = on, between, sum+on
		if on > peak {
			peak = on
		}
	}
	rest := sum - peak + 1e-6*sum + leastShare*float32(2*reach*len(x))/levelRun
	vec.Plane(f.powers, f.powers, f.powers, float32(2*reach)/rest, 0, 0)
	return f.powers
}
