package emission

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// costas describes the sync of FT8 or FT4.
type costas struct {
	symbolSeconds float64
	tones         int
	// Each pattern is one array, or two that begin period symbols apart.
	patterns [][][]int
	period   int
	// The pattern's tones must have meanShare of the power of all, and each but one at least leastShare.
	meanShare, leastShare float32
}

// FT4's arrays are too short to be told from noise singly.
var syncs = []costas{
	{symbolSeconds: 0.16, tones: 8, patterns: [][][]int{{{3, 1, 4, 0, 6, 5, 2}}}, meanShare: 0.48, leastShare: 0.2},
	{
		symbolSeconds: 0.048, tones: 4, period: 33, meanShare: 0.7, leastShare: 0.4,
		patterns: [][][]int{{{0, 1, 3, 2}, {1, 0, 2, 3}}, {{1, 0, 2, 3}, {2, 3, 1, 0}}, {{2, 3, 1, 0}, {3, 2, 0, 1}}},
	},
}

const stepsPerSymbol = 4

// findCostas returns the centre of a signal between two frequencies that has the sync of FT8 or FT4.
func (a *analyser) findCostas(x []complex64, lowHz, highHz float64) (centreHz float64, ok bool) {
	const marginHz, reachHz = 40, 1500
	lowHz, highHz = max(lowHz-marginHz, -reachHz), min(highHz+marginHz, reachHz)
	for _, c := range syncs {
		if hz, ok := a.findSync(c, x, lowHz, highHz); ok {
			return hz, true
		}
	}
	return 0, false
}

// toneGrid is a spectrogram whose rows are a step apart.
type toneGrid struct {
	// sums are those of all the tones, for a signal whose lowest is in each bin.
	powers, sums []float32
	bins         int
	// offsets are the bins of the tones, from that of the lowest.
	offsets []int
}

func (a *analyser) findSync(c costas, x []complex64, lowHz, highHz float64) (centreHz float64, ok bool) {
	length := a.samples(c.symbolSeconds)
	size := dsp.NextPowerOfTwo(2 * length)
	binHz := a.rateHz / float64(size)
	first := int(lowHz / binHz)
	grid := toneGrid{powers: a.powers[:0], bins: int(highHz/binHz) - first}
	for tone := range c.tones {
		grid.offsets = append(grid.offsets, int(math.Round(float64(tone)/c.symbolSeconds/binHz)))
	}
	steps := 0
	for start := 0; start+length <= len(x); start = a.samples(float64(steps) * c.symbolSeconds / stepsPerSymbol) {
		spectrum := a.transform(x[start:][:length], size)
		for bin := range grid.bins {
			grid.powers = append(grid.powers, dsp.Power(spectrum[(first+bin)&(size-1)]))
		}
		steps++
	}
	grid.sums = dsp.Resize(a.sums, max(len(grid.powers)-grid.offsets[c.tones-1], 0))
	clear(grid.sums)
	for _, offset := range grid.offsets {
		vec.AddScaled(grid.sums, grid.sums, grid.powers[min(offset, len(grid.powers)):][:len(grid.sums)], 1)
	}
	a.powers, a.sums = grid.powers, grid.sums
	for _, pattern := range c.patterns {
		symbols := (len(pattern)-1)*c.period + len(pattern[0])
		for step := range steps - stepsPerSymbol*(symbols-1) {
			for bin := range grid.bins - grid.offsets[c.tones-1] {
				if grid.matches(&c, pattern, step, bin) {
					return float64(first+bin)*binHz + float64(c.tones-1)/2/c.symbolSeconds, true
				}
			}
		}
	}
	return 0, false
}

func (g *toneGrid) matches(c *costas, pattern [][]int, step, bin int) bool {
	var sum float32
	misses := 0
	for i, array := range pattern {
		for k, tone := range array {
			at := (step+stepsPerSymbol*(i*c.period+k))*g.bins + bin
			share := g.powers[at+g.offsets[tone]] / g.sums[at]
			misses += count(!(share >= c.leastShare))
			if misses > 1 {
				return false
			}
			sum += share
		}
	}
	return sum > c.meanShare*float32(len(pattern)*len(pattern[0]))
}
