package psk

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	segmentSymbols = 64
	segmentHop     = segmentSymbols / 2
	segmentBins    = 2 * segmentSymbols
	// binPenalty is what moving one bin between segments costs a path, in units
	// of the noise power in a bin. More steadies a weak carrier; less follows a fast drift.
	binPenalty = 0.8
	// lockedScore is a mean power along the best path that noise does not reach.
	lockedScore = 4

	// The phase is averaged until it has phaseSNR, within these limits on each side.
	phaseSNR                         = 25
	minPhaseSymbols, maxPhaseSymbols = 10, 96
)

// carrier recovers frequency and phase from symbols raised to the power that takes
// their modulation off (Viterbi and Viterbi, "Nonlinear estimation of PSK-modulated
// carrier phase with application to burst digital transmission", 1983). The
// frequency is the best path through their spectrogram, by dynamic programming, so
// it may drift or step.
type carrier struct {
	smoother
	fft      *dsp.FFT
	segment  [segmentBins]complex64
	stripped []complex64
	spectra  [][segmentBins]float64
	previous [][segmentBins]uint8 // where the best path to each bin came from
	// By segment: the frequency of stripped in cycles a symbol, and the power there.
	cycles, weights []float64
	phases          []float64
}

// carrierFit describes the carrier of a window. Frequencies are in cycles a symbol.
type carrierFit struct {
	locked       bool
	mean, latest float64
}

// recover turns symbols of unit power onto the real axis, or onto the diagonals.
func (c *carrier) recover(symbols []complex64, w Waveform) carrierFit {
	c.strip(symbols, w.Quadrature)
	c.measureSpectra()
	c.findPath()
	score := floats.Sum(c.weights) / float64(len(c.weights))
	fit := carrierFit{
		locked: score > lockedScore,
		mean:   c.frequencyNear(0, math.Inf(1)) / w.order(), latest: c.frequencyNear(len(c.cycles)-1, 4) / w.order(),
	}

	c.phases = dsp.Resize(c.phases, len(symbols))
	var phase, cycles float64
	for n := range symbols {
		if n%(segmentHop/2) == 0 {
			cycles = c.frequencyAt(float64(n+segmentHop/4)/segmentHop - 1)
		}
		phase += 2 * math.Pi * cycles
		c.phases[n], c.stripped[n] = phase, dsp.Mul(c.stripped[n], dsp.Phasor(-phase))
	}
	snr := max(score-1, 1e-3) / max(segmentSymbols-score, 1)
	c.smooth(c.stripped, int(min(max(phaseSNR/snr, minPhaseSymbols), maxPhaseSymbols)))
	var rest unwrapper
	for n := range symbols {
		if n%2 == 0 {
			rest.next(c.stripped[n])
		}
		symbols[n] = dsp.Mul(symbols[n], dsp.Phasor(-(c.phases[n]+rest.radians)/w.order()))
	}
	return fit
}

// strip leaves in stripped the symbols without their modulation. Keeping the square of
// the magnitude for QPSK too is nearly the best weighting.
func (c *carrier) strip(symbols []complex64, quadrature bool) {
	c.stripped = dsp.Resize(c.stripped, len(symbols))
	for n, s := range symbols {
		c.stripped[n] = dsp.Mul(s, s)
		if quadrature {
			symbols[n] = dsp.Mul(s, eighthTurns[n%len(eighthTurns)])
			square := dsp.Mul(symbols[n], symbols[n])
			c.stripped[n] = dsp.Scale(dsp.Mul(square, square), -1/(dsp.Power(s)+1e-12))
		}
	}
}

var eighthTurns = func() (turns [8]complex64) {
	for n := range turns {
		turns[n] = dsp.Phasor(-math.Pi / 4 * float64(n))
	}
	return turns
}()

// measureSpectra scales the spectrogram so that noise has a mean of 1.
func (c *carrier) measureSpectra() {
	if c.fft == nil {
		c.fft = dsp.NewFFT(segmentBins)
	}
	scale := 1 / (segmentSymbols*dsp.MeanPower(c.stripped) + 1e-30)
	c.spectra = dsp.Resize(c.spectra, len(c.stripped)/segmentHop-1)
	work := c.segment[:]
	for s := range c.spectra {
		clear(work[copy(work, c.stripped[s*segmentHop:][:segmentSymbols]):])
		c.fft.Forward(work)
		for bin, v := range work {
			c.spectra[s][(bin+segmentBins/2)%segmentBins] = scale * float64(dsp.Power(v))
		}
	}
}

func (c *carrier) findPath() {
	segments := len(c.spectra)
	c.previous = dsp.Resize(c.previous, segments)
	c.cycles, c.weights = dsp.Resize(c.cycles, segments), dsp.Resize(c.weights, segments)
	var total [segmentBins]float64
	for s := range c.spectra {
		// With a cost linear in the distance, one sweep each way finds the best origin.
		from := &c.previous[s]
		for bin := range from {
			from[bin] = uint8(bin)
			if bin > 0 && total[bin-1]-binPenalty > total[bin] {
				total[bin], from[bin] = total[bin-1]-binPenalty, from[bin-1]
			}
		}
		for bin := segmentBins - 2; bin >= 0; bin-- {
			if total[bin+1]-binPenalty > total[bin] {
				total[bin], from[bin] = total[bin+1]-binPenalty, from[bin+1]
			}
		}
		floats.Add(total[:], c.spectra[s][:])
	}
	for s, bin := segments-1, floats.MaxIdx(total[:]); s >= 0; s, bin = s-1, int(c.previous[s][bin]) {
		power := &c.spectra[s]
		below, above := power[max(bin-1, 0)], power[min(bin+1, segmentBins-1)]
		fraction := dsp.PeakOffset(math.Sqrt(below), math.Sqrt(power[bin]), math.Sqrt(above))
		c.cycles[s], c.weights[s] = (float64(bin-segmentBins/2)+fraction)/segmentBins, power[bin]
	}
}

// frequencyNear averages the path about a segment, with weights that halve some
// segments away.
func (c *carrier) frequencyNear(segment int, halving float64) float64 {
	sum, total := 0.0, 1e-30
	for s, cycles := range c.cycles {
		away := float64(s-segment) / halving
		weight := c.weights[s] * c.weights[s] / (1 + away*away*away*away)
		sum, total = sum+weight*cycles, total+weight
	}
	return sum / total
}

// frequencyAt reads the path between segments, over the two nearest on each side.
func (c *carrier) frequencyAt(segment float64) float64 {
	sum, total := 0.0, 1e-30
	for s := max(int(segment)-1, 0); s <= min(int(segment)+2, len(c.cycles)-1); s++ {
		weight := c.weights[s] * max(2-math.Abs(float64(s)-segment), 0.01)
		sum, total = sum+weight*c.cycles[s], total+weight
	}
	return sum / total
}
