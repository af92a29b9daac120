package emission

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// analyser examines the samples of a channel, whose frequencies count from its centre.
type analyser struct {
	rateHz       float64
	ffts         map[int]*dsp.FFT
	periodograms map[int]*dsp.Periodogram
	block        []complex64
	powers, sums []float32
	track        []float32
}

func newAnalyser(rateHz float64) analyser {
	return analyser{rateHz: rateHz, ffts: map[int]*dsp.FFT{}, periodograms: map[int]*dsp.Periodogram{}}
}

func (a *analyser) samples(seconds float64) int { return int(math.Round(seconds * a.rateHz)) }

func (a *analyser) last(x []complex64, seconds float64) []complex64 {
	return x[max(len(x)-a.samples(seconds), 0):]
}

func (a *analyser) fft(size int) *dsp.FFT {
	if a.ffts[size] == nil {
		a.ffts[size] = dsp.NewFFT(size)
	}
	return a.ffts[size]
}

// transform returns the spectrum of some samples padded to a size, valid until the next call.
func (a *analyser) transform(x []complex64, size int) []complex64 {
	a.block = dsp.Resize(a.block, size)
	clear(a.block[copy(a.block, x):])
	a.fft(size).Forward(a.block)
	return a.block
}

// fineSpectrum has 0 Hz in its middle.
type fineSpectrum struct {
	powers []float64
	binHz  float64
}

// welch returns a mean spectrum whose bins are at most so wide.
func (a *analyser) welch(x []complex64, binHz float64) fineSpectrum {
	size := dsp.NextPowerOfTwo(int(a.rateHz / binHz))
	if a.periodograms[size] == nil {
		a.periodograms[size] = dsp.NewPeriodogram(size)
	}
	return fineSpectrum{a.periodograms[size].Welch(x), a.rateHz / float64(size)}
}

// about returns the bins within reach of a frequency, and the frequency of the first.
func (s fineSpectrum) about(hz, reachHz float64) (powers []float64, firstHz float64) {
	bin := func(hz float64) int { return min(max(int(math.Round(hz/s.binHz))+len(s.powers)/2, 0), len(s.powers)-1) }
	return s.powers[bin(hz-reachHz) : bin(hz+reachHz)+1], float64(bin(hz-reachHz)-len(s.powers)/2) * s.binHz
}

// tone returns the strongest frequency near a line, and the share of the line's power that is within reach of it.
func (s fineSpectrum) tone(lineCentreHz, reachHz float64) (hz, share float64) {
	const noiseReachHz = 300
	around, _ := s.about(lineCentreHz, noiseReachHz)
	noise := slices.Sorted(slices.Values(around))[len(around)/2]
	over := func(powers []float64) float64 { return (dsp.Mean(powers) - noise) * float64(len(powers)) }
	whole, firstHz := s.about(lineCentreHz, lineHz/2)
	hz = firstHz + float64(slices.Index(whole, slices.Max(whole)))*s.binHz
	near, _ := s.about(hz, reachHz)
	return hz, over(near) / over(whole)
}

// keepsPitch reports whether a keyed line comes back to one frequency, as no harmonic of a voice does.
func (a *analyser) keepsPitch(x []complex64, hz float64) bool {
	const binHz, reachHz, leastShare = 5, 18, 0.75
	_, share := a.welch(x, binHz).tone(hz, reachHz)
	return share > leastShare
}

// isCarrier reports whether a line is one tone, which may drift.
func (a *analyser) isCarrier(x []complex64, hz float64) bool {
	const parts, partSeconds, binHz, reachHz, stepHz, leastShare = 4, 0.65, 4, 6, 8, 0.7
	x = a.last(x, parts*partSeconds)
	var lastHz float64
	for i := range parts {
		toneHz, share := a.welch(x[i*len(x)/parts:(i+1)*len(x)/parts], binHz).tone(hz, reachHz)
		if !(share > leastShare) || i > 0 && math.Abs(toneHz-lastHz) > stepHz {
			return false
		}
		lastHz = toneHz
	}
	return true
}

// findMSK returns the centre of KG-STV, whose frames all begin in MSK at 1200 baud. The square of that has two equal
// lines, as far apart as the symbol rate (de Buda, "Coherent demodulation of frequency-shift keying with low deviation
// ratio", 1972).
func (a *analyser) findMSK(x []complex64) (centreHz float64, ok bool) {
	const (
		seconds, binHz, symbolRateHz, searchHz = 2.6, 12, 1200, 350
		besideHz, leastRatio, balance          = 150, 2.2, 3
	)
	x = a.last(x, seconds)
	a.block = dsp.Resize(a.block, len(x))
	vec.MulComplex(a.block, x, x, 1)
	squared := a.welch(a.block, binHz)
	line := func(hz float64) (power, ratio float64) {
		near, _ := squared.about(hz, squared.binHz/2)
		around, _ := squared.about(hz, besideHz)
		return slices.Max(near), slices.Max(near) / dsp.Mean(around)
	}
	best := float64(leastRatio)
	for hz := -2.0 * searchHz; hz <= 2*searchHz; hz += squared.binHz / 2 {
		low, lowRatio := line(hz - symbolRateHz/2)
		high, highRatio := line(hz + symbolRateHz/2)
		if ratio := min(lowRatio, highRatio); ratio > best && max(low, high) < balance*min(low, high) {
			best, centreHz, ok = ratio, hz/2, true
		}
	}
	return centreHz, ok
}
