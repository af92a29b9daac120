package dslwp

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// The square of the signal has two lines, half the symbol rate above and below
// twice the carrier (de Buda, IEEE Trans. Commun. 20(3), 1972). Their power shows
// the carrier's frequency, and the angle between them the symbol clock.
const (
	// Squares are summed into cells, whose spectra have bins of squareBinHz.
	cellRateHz, spectrumBins = 250.0, 512
	squareBinHz              = cellRateHz / spectrumBins

	segmentCells   = 256
	segmentSeconds = segmentCells / cellRateHz
	// surveyBins reach 35 Hz each side of the drifting carrier, and markerBins
	// cover the error of a marker's frequency.
	surveyBins, markerBins = 144, 20
	// A frequency step must win this much line power, in units of the noise.
	surveyStepCost = 8.0

	maxDriftHzPerS, driftStepHzPerS = 5.0, 0.5
	maxClockError, clockStep        = 900e-6, 5e-6
)

// survey is a frame's coarse carrier and its symbol clock.
type survey struct {
	offsetHz, driftHzPerS    float64
	delaySymbols, clockError float64
	// lineSNR is the power of both lines over the noise, in a second.
	lineSNR float64
}

// position is where a symbol begins, in nominal symbols from the expected start.
func (s survey) position(symbol int) float64 {
	return s.delaySymbols + float64(symbol)*(1+s.clockError)
}

// linePair is the upper line and the lower.
type linePair [2]complex64

// segmentSpectrum holds the bins from -surveyBins up, at unit noise power.
type segmentSpectrum [2*surveyBins + 1]linePair

// ridge is the lines' way through the segments of a frame.
type ridge struct {
	score float64
	bins  []int
	lines []linePair
}

// survey measures the frame in baseband, without needing its carrier's phase.
func (w *waveform) survey(baseband []complex64) survey {
	cells := w.lineCells(baseband)
	fft := dsp.NewFFT(spectrumBins)
	spectra := make([]segmentSpectrum, len(cells)/segmentCells)
	var best ridge
	var found survey
	for drift := -maxDriftHzPerS; drift <= maxDriftHzPerS; drift += driftStepHzPerS {
		for i := range spectra {
			spectra[i].measure(fft, cells, i*segmentCells, drift)
		}
		if r := strongestRidge(spectra); r.score > best.score {
			best, found.driftHzPerS = r, drift
		}
	}
	if best.bins != nil {
		found.lineSNR = (best.score/float64(len(spectra)) - 2) / segmentSeconds
		found.offsetHz = float64(slices.Min(best.bins)+slices.Max(best.bins)) / 2 * squareBinHz / 2
		found.delaySymbols, found.clockError = fitClock(best.lines, segmentSeconds*w.baud)
	}
	return found
}

// lineCells squares the filtered signal, and brings each line down to 0 Hz.
func (w *waveform) lineCells(baseband []complex64) []linePair {
	taps := matchedKernel.Taps()
	filtered := dsp.Filter(nil, baseband[padSymbols*samplesPerSymbol-len(taps)/2:], taps)
	var turns [2 * samplesPerSymbol]complex64
	for i := range turns {
		turns[i] = dsp.Phasor(math.Pi * float64(i) / samplesPerSymbol)
	}
	cellSamples := samplesPerSymbol * w.cellSymbols()
	cells := make([]linePair, w.frameSymbols()/w.cellSymbols())
	for i, y := range filtered[:len(cells)*cellSamples] {
		square, turn := dsp.Mul(y, y), turns[i%len(turns)]
		cells[i/cellSamples][0] += dsp.MulConj(square, turn)
		cells[i/cellSamples][1] += dsp.Mul(square, turn)
	}
	return cells
}

// measure takes the spectrum of the segment that begins at a cell, less a drift.
func (s *segmentSpectrum) measure(fft *dsp.FFT, cells []linePair, first int, driftHzPerS float64) {
	var work [2][spectrumBins]complex64
	energy := math.SmallestNonzeroFloat32
	for i, cell := range cells[first : first+segmentCells] {
		seconds := float64(first+i) / cellRateHz
		turn := dsp.Phasor(-2 * math.Pi * driftHzPerS * seconds * seconds)
		work[0][i], work[1][i] = dsp.Mul(cell[0], turn), dsp.Mul(cell[1], turn)
		energy += cell.power() / 2
	}
	gain := float32(1 / math.Sqrt(energy))
	for line := range work {
		fft.Forward(work[line][:])
		for i := range s {
			s[i][line] = dsp.Scale(work[line][(i-surveyBins+spectrumBins)%spectrumBins], gain)
		}
	}
}

func (p linePair) power() float64 { return float64(dsp.Power(p[0]) + dsp.Power(p[1])) }

func power(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }

// strongestRidge is a Viterbi search for the way of most power, which starts near
// the marker's frequency, and moves by a bin at a time or else steps.
func strongestRidge(spectra []segmentSpectrum) ridge {
	const width, moveCost = len(segmentSpectrum{}), 1.0
	var scores [width]float64
	for i := range scores {
		if i < surveyBins-markerBins || i > surveyBins+markerBins {
			scores[i] = -surveyStepCost
		}
	}
	origins := make([][width]int16, len(spectra))
	for n := range spectra {
		before, top := scores, argMax(scores[:])
		for i := range scores {
			origin, score := top, before[top]-surveyStepCost
			for j := max(i-1, 0); j <= min(i+1, width-1); j++ {
				if s := before[j] - moveCost*float64((i-j)*(i-j)); s > score {
					origin, score = j, s
				}
			}
			origins[n][i], scores[i] = int16(origin), score+spectra[n][i].power()
		}
	}
	at := argMax(scores[:])
	r := ridge{scores[at], make([]int, len(spectra)), make([]linePair, len(spectra))}
	for n := len(spectra) - 1; n >= 0; n-- {
		r.bins[n], r.lines[n] = at-surveyBins, spectra[n][at]
		at = int(origins[n][at])
	}
	return r
}

func argMax[T float32 | float64](values []T) int { return slices.Index(values, slices.Max(values)) }

// fitClock fits a straight line to the angles between the lines, which turn once
// for each symbol of delay.
func fitClock(lines []linePair, segmentSymbols float64) (delaySymbols, clockError float64) {
	best := 0.0
	for trial := -maxClockError; trial <= maxClockError; trial += clockStep {
		var sum complex128
		for n, pair := range lines {
			slip := trial * segmentSymbols * (float64(n) + 0.5)
			sum += complex128(dsp.MulConj(pair[1], pair[0])) * cmplx.Rect(1, -2*math.Pi*slip)
		}
		if power(sum) > best {
			best, delaySymbols, clockError = power(sum), cmplx.Phase(sum)/(2*math.Pi), trial
		}
	}
	return delaySymbols, clockError
}
