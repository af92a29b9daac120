package emission

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
)

const (
	// The floor is what is left of cells of cellHz when all that is narrower than twice floorReachHz is cut off.
	cellHz, floorReachHz = 250, 4000
	// A patch has a bin that stands seedSigmas over the floor, and reaches as far as three stand edgeSigmas over it.
	seedSigmas, edgeSigmas = 6.5, 3
	// It ends at a valley that is valleyRatio under the peaks on both sides, and is at most widestHz wide.
	valleyRatio, widestHz = 10, 3300
	// It is in the shadow of one within shadowHz whose peak is shadowRatio times its own.
	shadowHz, shadowRatio = 1500, 30
)

// patch is a stretch of the spectrum that stands over the noise.
type patch struct {
	// Its bins are from low up to but not including high.
	low, high, peak int
	// core holds nine tenths of its power, whose centroid is centreHz.
	core                   channeliser.Span
	centreHz, power, cn0dB float64
	// shadowed marks what may be only the skirt of a neighbour.
	shadowed bool

	// The rest is known once it has been measured, from fromSeconds on.
	fromSeconds float64
	envelope
	// shiftHz is set for two lines that take turns. lineCentreHz is between them, or that of a lone one.
	shiftHz, lineCentreHz float64
	keyed                 bool
}

func (p *patch) widthHz() float64 { return p.core.HighHz - p.core.LowHz }

func (p *patch) isLine() bool { return p.widthHz() <= lineHz }

// speaks reports whether a patch is wide, and comes in syllables.
func (p *patch) speaks() bool {
	const leastWidthHz, leastSyllables, mostSteadyShare = 450, 4, 0.3
	return p.widthHz() > leastWidthHz && p.cn0dB > wideCN0dB && !p.keyed && p.syllables >= leastSyllables &&
		p.steadyShare < mostSteadyShare && p.steadyWindows < 3 && p.lasts()
}

// suits reports whether a patch has the width and the envelope of a kind.
func (p *patch) suits(kind Kind) bool {
	const leastDataCN0dB = 24
	switch kind {
	case CW:
		return p.keyed && p.lasts()
	case Carrier:
		return p.isLine() && p.constant
	default:
		return !p.keyed && p.constant && p.cn0dB > leastDataCN0dB && (p.isLine() || p.cn0dB > wideCN0dB)
	}
}

// find returns the patches of a spectrum, in rising order.
func (w *Watch) find(spectrum channeliser.Spectrum) (patches []*patch) {
	w.powers = dsp.Resize(w.powers, len(spectrum.Powers))
	for i, p := range spectrum.Powers {
		w.powers[i] = p / float32(spectrum.Blocks)
	}
	sigma := float32(1 / math.Sqrt(0.95*float64(spectrum.Blocks)))
	w.measureFloor(sigma)
	raised := func(bin int) bool {
		return w.powers[bin-1]+w.powers[bin]+w.powers[bin+1] > 3*(1+edgeSigmas*sigma)*w.floors[bin]
	}
	first, end := max(w.bin(w.view.Within.LowHz), 1), w.bin(w.view.Within.HighHz)
	for bin := first; bin < end; bin++ {
		if !(w.powers[bin] > (1+seedSigmas*sigma)*w.floors[bin]) {
			continue
		}
		low, high := bin, bin+1
		for low > first && raised(low-1) {
			low--
		}
		for high < end && raised(high) {
			high++
		}
		patches, first, bin = w.split(patches, low, high), high, high-1
	}
	w.shade(patches)
	return patches
}

// measureFloor is a morphological opening, which follows the slopes of an SDR's filter and the transponder's edges.
func (w *Watch) measureFloor(sigma float32) {
	const reach = floorReachHz / cellHz
	cellBins := int(math.Round(cellHz / w.bank.BinHz()))
	cells, lowest := make([]float32, len(w.powers)/cellBins), make([]float32, len(w.powers)/cellBins)
	for i := range cells {
		for _, p := range w.powers[i*cellBins:][:cellBins] {
			cells[i] += p / float32(cellBins)
		}
	}
	about := func(x []float32, i int) []float32 { return x[max(i-reach, 0):min(i+reach+1, len(x))] }
	for i := range cells {
		lowest[i] = slices.Min(about(cells, i))
	}
	// The lowest of so many cells of noise lies about this far under their mean.
	bias := 1 + sigma
	w.floors = dsp.Resize(w.floors, len(w.powers))
	for i := range cells {
		floor, end := bias*slices.Max(about(lowest, i)), (i+1)*cellBins
		if i == len(cells)-1 {
			end = len(w.floors)
		}
		for bin := i * cellBins; bin < end; bin++ {
			w.floors[bin] = floor
		}
	}
}

// split appends a run of raised bins, cut at its deep valleys.
func (w *Watch) split(patches []*patch, low, high int) []*patch {
	run := w.powers[low:high]
	above := make([]float32, len(run)+1) // the highest from each bin up
	for i, p := range slices.Backward(run) {
		above[i] = max(above[i+1], p)
	}
	valley, depth, below := 0, float32(1), float32(0)
	for i, p := range run {
		below = max(below, p)
		if d := min(below, above[i]) / p; d > depth {
			valley, depth = i, d
		}
	}
	if valley > 0 && (depth > valleyRatio || float64(len(run))*w.bank.BinHz() > widestHz) {
		return w.split(w.split(patches, low, low+valley), low+valley, high)
	}
	if p := w.patch(low, high); p.power > 0 {
		patches = append(patches, p)
	}
	return patches
}

func (w *Watch) excess(bin int) float64 { return float64(max(w.powers[bin]-w.floors[bin], 0)) }

func (w *Watch) patch(low, high int) *patch {
	const tailShare = 0.05
	p := &patch{low: low, high: high, peak: low}
	var moment, sum float64
	for bin := low; bin < high; bin++ {
		p.power, moment = p.power+w.excess(bin), moment+w.excess(bin)*float64(bin)
		if w.powers[bin] > w.powers[p.peak] {
			p.peak = bin
		}
	}
	for bin := low; bin < high; bin++ {
		if sum <= tailShare*p.power {
			p.core.LowHz = w.hz(float64(bin) - 0.5)
		}
		if sum < (1-tailShare)*p.power {
			p.core.HighHz = w.hz(float64(bin) + 0.5)
		}
		sum += w.excess(bin)
	}
	p.centreHz, p.cn0dB = w.hz(moment/p.power), dsp.DB(p.power/float64(w.floors[p.peak])*w.bank.BinHz())
	p.lineCentreHz = p.centreHz
	return p
}

func (w *Watch) shade(patches []*patch) {
	reach := int(shadowHz / w.bank.BinHz())
	for _, p := range patches {
		about := w.powers[max(p.low-reach, 0):min(p.high+reach, len(w.powers))]
		p.shadowed = slices.Max(about) > shadowRatio*w.powers[p.peak]
	}
}

// measure takes a patch's envelope since its place last gave frames. It reports false if there is nothing to judge.
func (w *Watch) measure(p *patch) bool {
	const afterFramesSeconds, leastShare = 0.1, 0.15
	now := w.bank.Seconds()
	p.fromSeconds = max(now-pastSeconds, w.scene.DecodedUntil(p.centreHz)+afterFramesSeconds, 0)
	if now-p.fromSeconds < leastSeconds {
		return false
	}
	p.envelope = w.envelope(w.bin(p.core.LowHz), w.bin(p.core.HighHz)+1, p.fromSeconds)
	p.keyed = p.isLine() && w.line(p.peak, p.fromSeconds).isKeyed(w.bank.BlockSeconds())
	return p.highest > leastShare*p.power
}

// join makes one patch of neighbours that are parts of one signal: tones that take turns, or a voice's formants.
func (w *Watch) join(patches []*patch) (joined []*patch) {
	const turnsHz, turnsCorrelation, formantGapHz, voiceHz = 1300, -0.4, 1200, 2800
	for _, p := range patches {
		if len(joined) == 0 {
			joined = append(joined, p)
			continue
		}
		last := joined[len(joined)-1]
		wholeHz := p.core.HighHz - last.core.LowHz
		turns := wholeHz < turnsHz && correlation(last.powers, p.powers, 0) < turnsCorrelation
		formants := wholeHz < voiceHz && p.core.LowHz-last.core.HighHz < formantGapHz &&
			last.mayBeSpeech() && p.mayBeSpeech()
		if !turns && !formants {
			joined = append(joined, p)
			continue
		}
		both := w.patch(last.low, p.high)
		if !w.measure(both) {
			joined = append(joined, p)
			continue
		}
		both.shadowed = last.shadowed && p.shadowed
		if turns && last.keyed && p.keyed && last.shiftHz == 0 {
			both.keyed, both.shiftHz, both.lineCentreHz = true, p.centreHz-last.centreHz, (p.centreHz+last.centreHz)/2
		}
		joined[len(joined)-1] = both
	}
	return joined
}

func (p *patch) mayBeSpeech() bool { return !p.keyed && p.steadyShare < 0.5 && p.syllables > 0 }

// steadyAbout reports whether a patch and all that SSTV could have beside it keep a constant power together.
func (w *Watch) steadyAbout(p *patch) bool {
	const reachHz = 900
	return w.envelope(w.bin(p.centreHz-reachHz), w.bin(p.centreHz+reachHz), p.fromSeconds).steadyWindows > 0
}
