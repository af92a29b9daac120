package apsk

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// maxBinHz puts the carrier within a pilot rate or so. maxNarrowBinHz does for the narrow mode.
	maxBinHz, maxNarrowBinHz = 25, 6
	// The flat top of the signal, and the flanks that it must stand above, as
	// distances from its centre in symbol rates.
	topEdge, flankStart, flankEnd = 0.47, 0.52, 0.59
	// endStart is where the ends of the top begin.
	endStart = 0.35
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
	survey
	config ReceiverConfig
	*locatorScratch
}

// locatorScratch is a locator's part of the workbench.
type locatorScratch struct {
	// totals[i] is the sum of the spectrum in decibels, up to and including bin i.
	totals  []float64
	tops    []top
	centres []float64
}

// top is a bin that may be the centre of a signal.
type top struct {
	bin     int
	scoreDB float64
}

func newLocator(input *dsp.History, config ReceiverConfig, binHz float64) *locator {
	size := dsp.NextPowerOfTwo(int(config.SampleRateHz / binHz))
	return &locator{
		survey: survey{input: input, inputHz: config.SampleRateHz, audio: config.Real, size: size}, config: config,
	}
}

// locate returns the frequencies worth searching for a signal that fills the
// input from one position to another, best first, and how many of them the spectrum
// shows. The next call overwrites them.
func (l *locator) locate(from, to float64, p pulse) (centres []float64, seen int) {
	l.integrate(l.measure(from, to))
	binHz, centreSpacingHz := l.inputHz/float64(l.size), centreSpacing*p.symbolRateHz
	rateBins, near := p.symbolRateHz/binHz, int(2*centreSpacingHz/binHz)
	l.centres = dsp.Resize(l.centres, maxCentres+1)
	centres = l.centres[:0]
	for tops := l.findTops(p, binHz); len(tops) > 0 && len(centres) < maxCentres; {
		best := slices.MaxFunc(tops, func(a, b top) int { return cmp.Compare(a.scoreDB, b.scoreDB) }).bin
		if l.filled(best, rateBins) && (p != steepPulse || l.square(best, rateBins)) {
			centres = append(centres, float64(best-l.size/2)*binHz)
		}
		tops = slices.DeleteFunc(tops, func(t top) bool { return t.bin >= best-near && t.bin <= best+near })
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

// mean returns the mean level of a run of bins, as far as it lies within the input's band. If none does, that is NaN.
func (l *locator) mean(first, last int) float64 {
	first, last = max(first, l.lowest()), min(last, l.size-1)
	if first > last {
		return math.NaN()
	}
	return (l.totals[last] - l.totals[first-1]) / float64(last-first+1)
}

// lowest returns the first bin that may be part of a top or a flank.
func (l *locator) lowest() int {
	if l.audio {
		return l.size / 2
	}
	return 1
}

// filled reports whether both ends of a top hold power. One that hangs over the edge of a filter does not.
func (l *locator) filled(centre int, rateBins float64) bool {
	const emptyDB = 18
	near, far := int(endStart*rateBins), int(topEdge*rateBins)
	return min(l.mean(centre-far, centre-near), l.mean(centre+near, centre+far)) > l.mean(centre-far, centre+far)-emptyDB
}

// square reports whether a top holds its level right out to its edges, as noise from a rig's filter does not.
func (l *locator) square(centre int, rateBins float64) bool {
	const shoulderStart, shoulderEnd, droopDB = 0.455, 0.48, 3
	near, far := int(shoulderStart*rateBins), int(shoulderEnd*rateBins)
	if centre-far <= l.first() || centre+far >= l.size {
		return true
	}
	inner, all := l.totals[centre+near]-l.totals[centre-near-1], l.totals[centre+far]-l.totals[centre-far-1]
	return (all-inner)/float64(2*(far-near)) > inner/float64(2*near+1)-droopDB
}

// seamless reports whether the spectrum runs on level through the place where a signal would end, on one side of a
// centre: -1 or 1. A neighbour leaves a step or a dip there. What does not is a part of something wider, most often
// a filter's noise.
func (l *locator) seamless(centre, side int, rateBins float64, p pulse) bool {
	// Noise scatters the level of half a flank by a third of stepDB. A filter's noise tilts by less than tiltDB.
	const stepDB, tiltDB = 2, 3
	level := func(from, to float64) float64 {
		a, b := centre+side*int(math.Round(from*rateBins)), centre+side*int(math.Round(to*rateBins))
		return l.mean(min(a, b), max(a, b))
	}
	end, middle := level(endStart, topEdge), level(-0.25, 0.25)
	if !p.narrow() && level(1.1, 1.3) > middle-tiltDB {
		return false // There is room for a neighbour, which may overlap enough to fill the dip.
	}
	return math.Abs(level(0.49, 0.54)-end) < stepDB && math.Abs(level(0.54, flankEnd)-end) < stepDB &&
		math.Abs(end-middle) < tiltDB
}

// integrate fills l.totals from a spectrum, which it overwrites.
func (l *locator) integrate(powers []float32) {
	flattenLines(powers)
	// The floor keeps the rounding noise of a clean signal from looking like more.
	floor := 1e-3*vec.Total(powers)/float32(len(powers)) + 1e-30
	vec.Plane(powers, powers, powers, 1/floor, 0, 1)
	vec.Log(powers, powers)
	l.totals = dsp.Resize(l.totals, l.size)
	totals, total := l.totals[l.first():][:len(powers)], 0.0
	for i, log := range powers {
		total += 10 / math.Ln10 * float64(log)
		totals[i] = total
	}
}

// flattenLines cuts carriers down to the spectrum beside them. One in a flank would hide it.
func flattenLines(powers []float32) {
	// A line is this many bins wide on each side, and this many times what lies beyond.
	const reach, ratio = 4, 4
	for i := reach; i < len(powers)-reach; i++ {
		if powers[i] > ratio*powers[i-reach] && powers[i] > ratio*powers[i+reach] && powers[i] >= powers[i+1] {
			for k := 1 - reach; k < reach; k++ {
				side := powers[i+reach]
				if k < 0 {
					side = powers[i-reach]
				}
				powers[i+k] = min(powers[i+k], side)
			}
		}
	}
}

// findTops returns the bins about which the spectrum stands over its flanks as a pulse's would.
func (l *locator) findTops(p pulse, binHz float64) []top {
	rateBins, leastDB := p.symbolRateHz/binHz, minContrastDB
	if p == steepPulse {
		leastDB = minSteepContrastDB
	}
	edge, near, far := int(topEdge*rateBins), int(math.Ceil(flankStart*rateBins)), int(flankEnd*rateBins)
	totals, lowest := l.totals, l.lowest()
	perTop, perFlank := 1/float64(2*edge+1), 1/float64(far-near+1)
	// In a range that holds only one centre, a seamless top is all that shows of a signal just outside it.
	tight := l.config.SearchHz > 0 && l.config.SearchHz < 2*centreSpacing*p.symbolRateHz
	l.tops = l.tops[:0]
	for bin := lowest + edge; bin < l.size-edge; bin++ {
		level := (totals[bin+edge] - totals[bin-edge-1]) * perTop
		if bin-far >= lowest && bin+far < l.size && level-(totals[bin-near]-totals[bin-far-1])*perFlank < leastDB &&
			level-(totals[bin+far]-totals[bin+near-1])*perFlank < leastDB {
			continue // Nearly every bin ends here, at little cost.
		}
		below, above := level-l.mean(bin-far, bin-near), level-l.mean(bin+near, bin+far)
		if math.IsNaN(below) {
			below = above / 2
		} else if math.IsNaN(above) {
			above = below / 2
		}
		lesser, greater, side := below, above, -1
		if above < below {
			lesser, greater, side = above, below, 1
		}
		score := lesserWeight*lesser + (1-lesserWeight)*greater
		if score >= leastDB && l.config.covers(float64(bin-l.size/2)*binHz) &&
			(lesser >= minContrastDB || tight || !l.seamless(bin, side, rateBins, p)) {
			l.tops = append(l.tops, top{bin, score})
		}
	}
	return l.tops
}
