package apsk

import (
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
	const mostKurtosis = 3.2 // This allows for silence before a frame, and what a notch leaves.
	return narrow(samples, pilots.SamplesPerSymbol) || kurtosis(samples) > mostKurtosis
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
func gaussian(symbols []complex64) bool {
	const minKurtosis = 1.92 // Lower spares more work on noise, and drops more weak frames.
	return kurtosis(symbols) > minKurtosis
}

// onTime reports whether the frame in hand has our symbol clock: it is less Gaussian at its
// symbols than between them, by 0.2 at the weakest. Another clock gives 0, give or take 0.04.
func (d *demodulator) onTime() bool {
	const least = 0.06
	d.means = d.estimator.Apply(d.means, d.samples, 0.5)
	return kurtosis(d.means)-kurtosis(d.estimator.Symbols()) > least
}

func kurtosis(symbols []complex64) float64 {
	var fourth float64
	for _, symbol := range symbols {
		fourth += float64(dsp.Power(symbol) * dsp.Power(symbol))
	}
	power := dsp.MeanPower(symbols)
	return fourth / (power * power * float64(len(symbols)))
}
