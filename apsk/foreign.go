package apsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/pilots"
)

// foreign reports whether the frame in hand cannot be ours, however well its pilots match.
// The odds of a chance match hold for white, circular symbols. A narrow signal, a bursty or
// a BPSK one has fewer degrees of freedom, and matches far more often.
func (d *demodulator) foreign() bool {
	symbols := d.estimator.Symbols()
	const speechKurtosis = 2.6 // Ours stays under the 2 of noise, but for its gaps.
	return narrow(symbols, 1) || kurtosis(symbols) > speechKurtosis || d.onOneAxis(symbols)
}

// unlikeOurs reports whether a stretch of the front end's output is too narrow or too bursty
// to be worth searching.
func unlikeOurs(samples []complex64) bool {
	const mostKurtosis = 3.2                          // This allows for silence before a frame, and what a notch leaves.
	part := samples[len(samples)/2:][:len(samples)/8] // It clears most stretches at an eighth of the cost.
	return narrow(part, pilots.SamplesPerSymbol) && narrow(samples, pilots.SamplesPerSymbol) ||
		kurtosis(samples) > mostKurtosis
}

// narrow reports whether samples fill much less than the band of a signal, by their autocorrelation.
func narrow(samples []complex64, samplesPerSymbol int) bool {
	// A signal that fills a share s of the band has squared correlations that sum to
	// (1/s-1)/2. This is s = 2/3: a lower limit would turn away ours behind a narrow filter.
	const lags, mostCorrelation = 8, 0.25
	energy := dsp.MeanPower(samples) * float64(len(samples))
	var sum float64
	for lag := 1; lag <= lags; lag++ {
		sum += float64(dsp.Power(vec.DotConj(samples[lag*samplesPerSymbol:], samples)))
	}
	return sum > mostCorrelation*energy*energy
}

// onOneAxis reports whether symbols are BPSK on any carrier, whose square has a line.
func (d *demodulator) onOneAxis(symbols []complex64) bool {
	// The line's power over the mean. The squares of QPSK are BPSK, which stays under 20.
	const lineRatio = 60
	d.means = dsp.Resize(d.means, len(symbols))
	vec.MulComplex(d.means, symbols, symbols, 1)
	d.spectrum.measure(d.means)
	least := lineRatio * dsp.MeanPower(d.means)
	for bin := range d.spectrum.bins {
		if d.spectrum.mean(bin, 0) > least {
			return true
		}
	}
	return false
}

// gaussian reports whether symbols look like noise by their kurtosis, whatever their
// carrier. Noise has 2, give or take 0.05, and the weakest signal about 1.7.
func gaussian(symbols []complex64) bool { return kurtosis(symbols) > gaussianKurtosis }

// A lower gaussianKurtosis or a higher clockKurtosis spares more work on noise, and drops more weak frames.
const gaussianKurtosis, clockKurtosis = 1.92, 0.06

// onTime reports whether the frame in hand has our symbol clock: it is less Gaussian at its
// symbols than between them, by 0.2 at the weakest. Another clock gives 0, give or take 0.04.
func (d *demodulator) onTime() bool {
	d.means = d.estimator.Apply(d.means, d.samples, 0.5)
	return kurtosis(d.means)-kurtosis(d.estimator.Symbols()) > clockKurtosis
}

// clockSieve anticipates gaussian and onTime on the samples of a search, at a tenth of the cost of
// capturing a frame and locking to it. It knows no timing, and so tries each quarter of a symbol.
type clockSieve struct {
	between []complex64
	powers  []float32
}

// The least kurtosis at any timing is over noiseKurtosis for two thirds of noise, and over faintKurtosis for nine
// tenths. A frame whose pilots are under likelyCoherence and that still decodes is one of QPSK, and stays
// under the first. Under sievedCoherence it stays under the second, even through a rig's filter or slight clicks.
const noiseKurtosis, faintKurtosis = 1.935, 1.89

// halfSample are the taps that read midway between samples, at two a symbol.
var halfSample = func() (taps [8]float32) {
	kernel := dsp.LowPass(pilots.SamplesPerSymbol, 0.45, 1.55)
	for i := range taps {
		taps[i] = float32(kernel.At(float64(i) - float64(len(taps)-1)/2))
	}
	return taps
}()

// passes reports whether the samples may be those of a frame. What a notch leaves of keyed carriers raises
// the kurtosis, so then only the clock counts.
func (s *clockSieve) passes(samples []complex64, notched bool) bool {
	clocked, least := s.measure(samples)
	return clocked && (notched || least < faintKurtosis)
}

// measure reports whether the kurtosis varies with the timing, and the least that it is.
func (s *clockSieve) measure(samples []complex64) (clocked bool, least float64) {
	s.between = dsp.Filter(s.between, samples, halfSample[:])
	on, off := s.alternateKurtoses(samples)
	early, late := s.alternateKurtoses(s.between)
	return math.Hypot(on-off, early-late) > clockKurtosis, min(on, off, early, late)
}

// alternateKurtoses returns the kurtosis of the even samples, and of the odd ones.
func (s *clockSieve) alternateKurtoses(samples []complex64) (even, odd float64) {
	pairs := len(samples) / 2
	s.powers = dsp.Resize(s.powers, 2*pairs)
	vec.SquaredSizes(s.powers, samples)
	evens, odds := alternateTotals(s.powers)
	vec.Mul(s.powers, s.powers, s.powers)
	evenSquares, oddSquares := alternateTotals(s.powers)
	return float64(pairs) * evenSquares / (evens * evens), float64(pairs) * oddSquares / (odds * odds)
}

// alternateTotals returns the sum of the even values, and of the odd ones. There are as many of each, and no more
// than a search has samples.
func alternateTotals(x []float32) (even, odd float64) {
	var columns [totalsWidth]float32
	rows := len(x) / totalsWidth
	vec.Correlate(columns[:], x, totalsOnes[:rows], totalsWidth)
	rest := x[rows*totalsWidth:]
	vec.AddScaled(columns[:len(rest)], columns[:], rest, 1)
	for i := 0; i < totalsWidth; i += 2 {
		even, odd = even+float64(columns[i]), odd+float64(columns[i+1])
	}
	return even, odd
}

const totalsWidth = 64

var totalsOnes = slices.Repeat([]float32{1}, searchSamples/totalsWidth)

func kurtosis(symbols []complex64) float64 {
	var fourth float64
	var powers [512]float32
	for run := range slices.Chunk(symbols, len(powers)) {
		vec.SquaredSizes(powers[:len(run)], run)
		fourth += vec.Energy(powers[:len(run)])
	}
	power := dsp.MeanPower(symbols)
	return fourth / (power * power * float64(len(symbols)))
}
