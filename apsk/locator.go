package apsk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/excise"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// maxBinHz puts the carrier within a pilot rate or so. maxNarrowBinHz does for the narrow mode.
	maxBinHz, maxNarrowBinHz = 25, 6
	// The flat top of the signal, and the flanks that it must stand above, as
	// distances from its centre in symbol rates.
	topEdge, flankStart, flankEnd = 0.47, 0.52, 0.59
	// minContrastDB is under half of what the weakest mode shows.
	minContrastDB = 1.5
	// minSteepContrastDB is likewise for the one mode of the steep pulse.
	minSteepContrastDB = 7
	// Each of maxCentres costs a search; fewer would let neighbours hide the signal.
	maxCentres = 3
	// centreSpacing is about how far from a signal its pilots are still found, in symbol rates.
	centreSpacing = 0.1
	// lesserWeight is the share of the lesser flank in a score. More rejects the edge of
	// a filter; less finds a signal that has a close neighbour.
	lesserWeight = 0.8
)

// locator proposes centre frequencies, where the spectrum has a flat top
// of the right width. It works in decibels, with carriers and clicks taken out.
type locator struct {
	input       *dsp.History
	config      ReceiverConfig
	periodogram *dsp.Periodogram
	blanker     excise.Blanker
	// spectra caches periodograms of half-overlapping blocks, by block number.
	spectra     map[int64][]float64
	spare       [][]float64
	block       []complex64
	sum, scores []float64
	logs        []float32
}

func newLocator(input *dsp.History, config ReceiverConfig, binHz float64) *locator {
	size := dsp.NextPowerOfTwo(int(config.SampleRateHz / binHz))
	return &locator{
		input: input, config: config, periodogram: dsp.NewPeriodogram(size), spectra: map[int64][]float64{},
		block: make([]complex64, size), sum: make([]float64, size), scores: make([]float64, size),
	}
}

// centres returns the frequencies worth searching for a signal that fills the
// input from one position to another, best first, and how many of them the spectrum
// shows.
func (l *locator) centres(from, to float64, p pulse) (centres []float64, seen int) {
	symbolRateHz, leastDB := p.symbolRateHz, minContrastDB
	if p == steepPulse {
		leastDB = minSteepContrastDB
	}
	l.measure(from, to)
	size := len(l.sum)
	binHz, centreSpacingHz := l.config.SampleRateHz/float64(size), centreSpacing*symbolRateHz
	l.score(symbolRateHz/binHz, binHz)
	for len(centres) < maxCentres {
		best := l.first() + floats.MaxIdx(l.scores[l.first():])
		if !(l.scores[best] >= leastDB) {
			break
		}
		if rateBins := symbolRateHz / binHz; l.filled(best, rateBins) && (p != steepPulse || l.square(best, rateBins)) {
			centres = append(centres, float64(best-size/2)*binHz)
		}
		near := int(2 * centreSpacingHz / binHz)
		clear(l.scores[max(best-near, 0):min(best+near, size)])
	}
	// Neighbours, or a filter as narrow as the signal, can hide its flanks. The steep pulse would
	// not survive either, and the narrow one may lie anywhere in a channel.
	seen = len(centres)
	if p == steepPulse || p.narrow() {
		return centres, seen
	}
	nominalHz := l.config.nominalHz()
	if !slices.ContainsFunc(centres, func(hz float64) bool { return math.Abs(hz-nominalHz) < centreSpacingHz/2 }) {
		centres = append(centres, nominalHz)
	}
	return centres, seen
}

// filled reports whether both ends of a top hold power. One that hangs over the edge of a filter does not.
func (l *locator) filled(centre int, rateBins float64) bool {
	const endStart, emptyDB = 0.35, 18
	near, far := int(endStart*rateBins), int(topEdge*rateBins)
	mean := func(first, last int) float64 { return (l.sum[last] - l.sum[first-1]) / float64(last-first+1) }
	return min(mean(centre-far, centre-near), mean(centre+near, centre+far)) > mean(centre-far, centre+far)-emptyDB
}

// square reports whether a top holds its level right out to its edges, as noise from a rig's filter does not.
func (l *locator) square(centre int, rateBins float64) bool {
	const shoulderStart, shoulderEnd, droopDB = 0.455, 0.48, 3
	near, far := int(shoulderStart*rateBins), int(shoulderEnd*rateBins)
	if centre-far < 1 || centre+far >= len(l.sum) {
		return true
	}
	inner, all := l.sum[centre+near]-l.sum[centre-near-1], l.sum[centre+far]-l.sum[centre-far-1]
	return (all-inner)/float64(2*(far-near)) > inner/float64(2*near+1)-droopDB
}

// first returns the first bin that is looked at. Audio needs only the few below 0 Hz that a line or a top may reach.
func (l *locator) first() int {
	const belowZero = 8
	if l.config.Real {
		return max(len(l.sum)/2-belowZero, 0)
	}
	return 0
}

// measure leaves in sum the running total of the spectrum in decibels.
func (l *locator) measure(from, to float64) {
	hop := int64(len(l.block) / 2)
	clear(l.sum)
	sum := l.sum[l.first():]
	for n := int64(from)/hop + 1; (n+2)*hop <= int64(to); n++ {
		spectrum, ok := l.spectra[n]
		if !ok {
			spectrum = l.spectrumAt(n * hop)
			l.spectra[n] = spectrum
		}
		floats.Add(sum, spectrum[l.first():])
	}
	l.flattenLines()
	// The floor keeps the rounding noise of a clean signal from looking like more.
	floor := 1e-3*floats.Sum(sum)/float64(len(sum)) + 1e-300
	l.logs = dsp.Resize(l.logs, len(sum))
	for i, power := range sum {
		l.logs[i] = float32(1 + power/floor)
	}
	vec.Log(l.logs, l.logs)
	var total float64
	for i, log := range l.logs {
		total += 10 / math.Ln10 * float64(log)
		sum[i] = total
	}
}

// spectrumAt returns the periodogram of the block at an input position, without its clicks.
func (l *locator) spectrumAt(start int64) []float64 {
	// The input is not filtered, so a span may hold one independent sample, and audio
	// has twice the peak power. Weaker clicks hardly raise a block's spectrum.
	const spanSeconds, clickRatio = 0.0008, 30
	spectrum := l.empty()
	l.input.Read(l.block, start)
	l.periodogram.Add(spectrum, l.block)
	power := dsp.Normalise(l.block)
	gaps := l.blanker.Find(l.block, int(math.Ceil(spanSeconds*l.config.SampleRateHz)), clickRatio)
	if len(gaps) == 0 {
		return spectrum
	}
	// Blanking the peak of a strong neighbour would spread it, so each bin takes the lesser.
	excise.Blank(l.block, gaps)
	blanked := l.empty()
	l.periodogram.Add(blanked, l.block)
	for i, p := range blanked {
		spectrum[i] = min(spectrum[i], p*power)
	}
	l.spare = append(l.spare, blanked)
	return spectrum
}

// flattenLines cuts carriers down to the spectrum beside them. One in a flank would hide it.
func (l *locator) flattenLines() {
	// A line is this many bins wide on each side, and this many times what lies beyond.
	const reach, ratio = 4, 4
	for i := l.first() + reach; i < len(l.sum)-reach; i++ {
		if l.sum[i] > ratio*l.sum[i-reach] && l.sum[i] > ratio*l.sum[i+reach] && l.sum[i] >= l.sum[i+1] {
			for k := 1 - reach; k < reach; k++ {
				side := l.sum[i+reach]
				if k < 0 {
					side = l.sum[i-reach]
				}
				l.sum[i+k] = min(l.sum[i+k], side)
			}
		}
	}
}

func (l *locator) empty() []float64 {
	if n := len(l.spare); n > 0 {
		spectrum := l.spare[n-1]
		l.spare = l.spare[:n-1]
		clear(spectrum)
		return spectrum
	}
	return make([]float64, len(l.block))
}

// forget drops the spectra of blocks that start before an input position.
func (l *locator) forget(before int64) {
	for n, spectrum := range l.spectra {
		if n*int64(len(l.block)/2) < before {
			l.spare = append(l.spare, spectrum)
			delete(l.spectra, n)
		}
	}
}

// score rates every bin as a centre, for a symbol rate given in bins.
func (l *locator) score(rateBins, binHz float64) {
	size := len(l.sum)
	top, near, far := int(topEdge*rateBins), int(math.Ceil(flankStart*rateBins)), int(flankEnd*rateBins)
	lowest := 1
	if l.config.Real {
		lowest = size / 2
	}
	// mean is NaN for a flank that lies wholly outside the input's band.
	mean := func(first, last int) float64 {
		first, last = max(first, lowest), min(last, size-1)
		if first > last {
			return math.NaN()
		}
		return (l.sum[last] - l.sum[first-1]) / float64(last-first+1)
	}
	clear(l.scores)
	for bin := lowest + top; bin < size-top; bin++ {
		if !l.config.covers(float64(bin-size/2) * binHz) {
			continue
		}
		level := mean(bin-top, bin+top)
		below, above := level-mean(bin-far, bin-near), level-mean(bin+near, bin+far)
		if math.IsNaN(below) {
			below = above / 2
		} else if math.IsNaN(above) {
			above = below / 2
		}
		score := lesserWeight*min(below, above) + (1-lesserWeight)*max(below, above)
		if score > 0 {
			l.scores[bin] = score
		}
	}
}
