// Package excise takes interference out of a window of samples: clicks and mutes in
// time, and carriers in frequency. Do so ahead of the matched filter, which would
// spread a click, gross gaps first with a [Blanker], then carriers with a [Canceller], then the rest.
//
// No call depends on an earlier one; the types only keep their buffers, and their zero
// values are ready. None is safe for concurrent use. Samples must be at a level whose
// square fits a float32, as they are after dsp.Normalise.
package excise

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// Gap is a run of samples, From up to but not including To, that holds no usable signal.
type Gap struct {
	From, To int
	// Mute is set if the samples are far too weak. Otherwise they are a click.
	Mute bool
}

// Powers, as ratios to the window's median.
const (
	// ClickRatio is reached by Gaussian noise about once in a million independent samples,
	// over a span that holds two or three. Less finds weaker clicks, and blanks good peaks.
	ClickRatio = 8
	// muteRatio is under the innermost points of any constellation.
	muteRatio = 1.0 / 50
	// A true click or mute passes these in the signal's own band too.
	confirmedClickRatio, confirmedMuteRatio = 5, 0.3
)

// Blanker finds clicks and mutes by their power against the median of the window, so
// they may be of any level and rhythm while they fill less than half of it.
type Blanker struct {
	powers []float32
	// sums has the sum of the powers over a short span from each sample, and is empty for a long one.
	sums []float32
	span int
	gaps []Gap
}

// Find returns the gaps in x, in order. The power is averaged over span samples, which
// should be about two symbols, and is a click from clickRatio times the median. A mute
// must last two spans. The next call overwrites the result.
func (b *Blanker) Find(x []complex64, span int, clickRatio float32) []Gap {
	return b.find(x, span, clickRatio, muteRatio)
}

// FindGross is Find for a window that may still hold carriers. It finds only the gaps that
// would spoil their fit, and does not take a carrier's coming and going for one.
func (b *Blanker) FindGross(x []complex64, span int) []Gap {
	const clickRatio, muteRatio = 60, 1e-3
	return b.find(x, span, clickRatio, muteRatio)
}

func (b *Blanker) find(x []complex64, span int, clickRatio, muteRatio float32) []Gap {
	level := b.measure(x, span)
	b.gaps = b.gaps[:0]
	guard := (span + 1) / 2 // for the edges, which an earlier filter has rounded
	click, mute := clickRatio*level*float32(span), muteRatio*level*float32(2*span)
	// Spans overlap by half. Each is summed afresh, as a running sum would keep a click's rounding.
	for from := 0; from+span <= len(x); from += guard {
		for sums := b.sums; from+guard < len(sums) && sums[from] <= click && sums[from] >= mute; {
			from += guard // Nearly every span is sound, and this passes those over at less cost.
		}
		power := b.spanPower(from)
		if power > click {
			b.add(Gap{From: max(from-guard, 0), To: min(from+span+guard, len(x))})
		} else if to := from + 2*span; power < mute && to <= len(x) && power+b.spanPower(from+span) < mute {
			b.add(Gap{From: max(from-guard, 0), To: min(to+guard, len(x)), Mute: true})
		}
	}
	return b.gaps
}

func (b *Blanker) add(gap Gap) {
	if last := len(b.gaps) - 1; last >= 0 && b.gaps[last].Mute == gap.Mute && b.gaps[last].To >= gap.From {
		b.gaps[last].To = gap.To
	} else {
		b.gaps = append(b.gaps, gap)
	}
}

// Confirm keeps the gaps that also show in filtered, which is the window in the signal's
// own band, less its first skipped samples. The others are the peaks and pauses of a
// neighbour, and blanking them would only spread it. Gaps beyond filtered are kept.
func (b *Blanker) Confirm(gaps []Gap, filtered []complex64, skipped, span int) []Gap {
	level := b.measure(filtered, span)
	return slices.DeleteFunc(gaps, func(gap Gap) bool {
		from, to := gap.From-skipped, gap.To-skipped
		if from < 0 || to > len(filtered) {
			return false
		}
		powers := b.powers[from:to]
		if gap.Mute {
			middle := powers[len(powers)/4 : len(powers)-len(powers)/4]
			return vec.Total(middle) > confirmedMuteRatio*level*float32(len(middle))
		}
		return slices.Max(powers) < confirmedClickRatio*level
	})
}

// Blank zeroes the gaps of x.
func Blank(x []complex64, gaps []Gap) {
	for _, gap := range gaps {
		clear(x[gap.From:gap.To])
	}
}

// measure leaves the power of each sample in b.powers, and returns the median of its
// means over blocks of two spans, to within a tenth.
func (b *Blanker) measure(x []complex64, span int) float32 {
	b.powers, b.sums, b.span = dsp.Resize(b.powers, len(x)), b.sums[:0], span
	vec.SquaredSizes(b.powers, x)
	if span <= len(shortSpan) && span <= len(x) {
		b.sums = dsp.Resize(b.sums, len(x)-span+1)
		vec.Correlate(b.sums, b.powers, shortSpan[:span], 1)
	}
	block := 2 * span
	// The leading bits of a float count quarter octaves, which makes a histogram without sorting.
	const shift = 21
	var counts [1 << (32 - shift)]int32
	for from := 0; from+block <= len(x); from += block {
		if len(b.sums) > 0 {
			counts[math.Float32bits(b.sums[from]+b.sums[from+span])>>shift]++
		} else {
			counts[math.Float32bits(vec.Total(b.powers[from:from+block]))>>shift]++
		}
	}
	left := int32(len(x) / block / 2)
	for bin, count := range counts[:] {
		left -= count
		if left < 0 {
			return math.Float32frombits(uint32(bin)<<shift|1<<(shift-1)) / float32(block)
		}
	}
	return 0
}

// shortSpan has the taps that sum a span, up to the length at which that stops paying.
var shortSpan = slices.Repeat([]float32{1}, 16)

// spanPower returns the sum of the powers over the span from a sample.
func (b *Blanker) spanPower(from int) float32 {
	if from < len(b.sums) {
		return b.sums[from]
	}
	return vec.Total(b.powers[from : from+b.span])
}
