package psk

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	minBinsPerSymbolRate = 24
	// lineBins is the most that a carrier takes up in the spectrum.
	lineBins = 7
	// Each view of the spectrum proposes up to peaksPerView centres. All but the
	// first must stand minContrast above the noise.
	peaksPerView = 3
	minContrast  = 1.2
)

// locator proposes centre frequencies, where the matched filter would pass
// the most power.
type locator struct {
	config      format.Config
	rateHz      float64 // of symbols
	periodogram *dsp.Periodogram
	response    []float32 // the filter's, in power, by bin
	guardBins   int       // at each end of audio
	block       []complex64
	// halves are the spectra of the two halves of the window.
	halves                 [2][]float64
	padded, eroded, scores []float32
}

func newLocator(w Waveform, config format.Config) *locator {
	size := dsp.NextPowerOfTwo(int(minBinsPerSymbolRate * config.SampleRateHz / w.SymbolRateHz))
	l := &locator{
		config: config, rateHz: w.SymbolRateHz, periodogram: dsp.NewPeriodogram(size), block: make([]complex64, size),
		halves: [2][]float64{make([]float64, size), make([]float64, size)}, scores: make([]float32, size),
	}
	taps := w.pulse(clockSamples).Taps()
	half := int(w.BandwidthHz() / 2 / l.binHz())
	for bin := -half; bin <= half; bin++ {
		var sum complex64
		for i, tap := range taps {
			sum += dsp.Scale(dsp.Phasor(2*math.Pi*float64(bin*i)*l.binHz()/(clockSamples*w.SymbolRateHz)), tap)
		}
		l.response = append(l.response, dsp.Power(sum))
	}
	l.guardBins = int(w.imageGuardHz() / l.binHz())
	l.padded = make([]float32, size+2*half)
	return l
}

func (l *locator) binHz() float64 { return l.config.SampleRateHz / float64(len(l.block)) }

// centres returns the frequencies worth trying in the next window, best first.
func (l *locator) centres(w *window) []float64 {
	l.halves[0], l.halves[1] = l.halves[1], l.halves[0]
	clear(l.halves[1])
	size := int64(len(l.block))
	for at := int64((w.start + hopSymbols) * w.perSym); at+size <= int64((w.start+windowSymbols)*w.perSym); at += size {
		w.input.Read(l.block, at)
		l.periodogram.Add(l.halves[1], l.block)
	}
	total := floats.Sum(l.halves[0]) + floats.Sum(l.halves[1])
	if total == 0 {
		return nil
	}
	spectrum := l.padded[len(l.response)/2:][:size]
	for bin := range spectrum {
		spectrum[bin] = float32((l.halves[0][bin] + l.halves[1][bin]) / total)
	}
	// Idle patterns are all lines, but so are the carriers that draw a search
	// away. So look both with the lines and without.
	withLines := l.peaks()
	l.eroded = append(l.eroded[:0], spectrum...)
	for bin := range spectrum {
		spectrum[bin] = slices.Min(l.eroded[max(bin-lineBins/2, 0):min(bin+lineBins/2+1, len(spectrum))])
	}
	centres := l.peaks()
	for _, hz := range withLines {
		if !slices.ContainsFunc(centres, func(other float64) bool { return math.Abs(hz-other) < 0.1*l.rateHz }) {
			centres = append(centres, hz)
		}
	}
	return centres
}

// peaks returns the highest local peaks of the power that the filter would pass.
func (l *locator) peaks() []float64 {
	vec.Correlate(l.scores, l.padded, l.response, 1)
	middle := len(l.scores) / 2
	first, last := 0, len(l.scores)-1
	if l.config.Real {
		first, last = middle+l.guardBins, last-l.guardBins
	}
	if l.config.SearchHz > 0 {
		first = min(max(first, middle+int(math.Floor((l.config.CentreHz-l.config.SearchHz)/l.binHz()))), last)
		last = max(min(last, middle+int(math.Ceil((l.config.CentreHz+l.config.SearchHz)/l.binHz()))), first)
	}
	const peakSpacing = 0.3 // symbol rates; closer peaks are one signal's
	near := int(peakSpacing * l.rateHz / l.binHz())
	var peaks []int
	for bin := first; bin <= last; bin++ {
		around := l.scores[max(bin-near, first) : min(bin+near, last)+1]
		score := l.scores[bin]
		if score > 0 && !slices.ContainsFunc(around, func(other float32) bool { return other > score }) {
			peaks = append(peaks, bin)
			bin += near
		}
	}
	slices.SortFunc(peaks, func(a, b int) int { return cmp.Compare(l.scores[b], l.scores[a]) })
	var centres []float64
	for i, bin := range peaks[:min(len(peaks), peaksPerView)] {
		if i == 0 || l.scores[bin] > minContrast*l.floorBeside(bin) {
			centres = append(centres, float64(bin-middle)*l.binHz())
		}
	}
	return centres
}

// floorBeside returns the lower of the scores one signal's width to each side.
func (l *locator) floorBeside(bin int) float32 {
	return min(l.scores[max(bin-len(l.response), 0)], l.scores[min(bin+len(l.response), len(l.scores)-1)])
}
