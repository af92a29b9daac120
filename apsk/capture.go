package apsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/excise"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/pilots"
)

const (
	// slackSamples is how far a frame's start may move and stay within its capture.
	slackSamples = 4
	// frameMargin is how many samples the estimator and the equaliser need past each end of a frame.
	frameMargin = pilots.Margin + centreTap
)

// capture is one frame ahead of the matched filter, with its clicks and mutes blanked
// and its carriers subtracted.
type capture struct {
	at      syncParams
	samples []complex64
	gaps    []excise.Gap
	tones   []excise.Tone
	// lost is the share of each output's matched filter that fell in gaps, or empty for none.
	lost []float32
	// power is that of the last output, in the units of the tones.
	power float64

	shifted, filtered []complex64
}

// take captures a frame from the input.
func (c *capture) take(at syncParams) {
	const margin = frameMargin + slackSamples
	f := at.front
	f.tune(at.start-margin*f.step, int(math.Ceil((at.end()-at.start)/f.step))+2*margin, at.centreHz)
	c.at, c.gaps = at, append(c.gaps[:0], f.blankGross()...)
	c.tones = f.canceller.Subtract(f.tuned, c.gaps)
	c.gaps = merge(append(c.gaps, f.blankRest()...))
	c.samples = append(c.samples[:0], f.tuned...)
	c.measureLoss()
}

// merge joins the gaps that touch. A blanked click is found again as a mute, but stays a click.
func merge(gaps []excise.Gap) []excise.Gap {
	slices.SortFunc(gaps, func(a, b excise.Gap) int { return a.From - b.From })
	merged := gaps[:0]
	for _, gap := range gaps {
		if last := len(merged) - 1; last >= 0 && merged[last].To >= gap.From {
			merged[last].To, merged[last].Mute = max(merged[last].To, gap.To), merged[last].Mute && gap.Mute
		} else {
			merged = append(merged, gap)
		}
	}
	return merged
}

func (c *capture) measureLoss() {
	c.lost = c.lost[:0]
	if len(c.gaps) == 0 {
		return
	}
	taps := c.at.front.matched
	mask, squares := make([]float32, len(c.samples)), make([]float32, len(taps))
	for _, gap := range c.gaps {
		for i := gap.From; i < gap.To; i++ {
			mask[i] = 1.0 / pilots.SamplesPerSymbol // the inverse of the taps' energy
		}
	}
	vec.Mul(squares, taps, taps)
	c.lost = dsp.Resize(c.lost, len(mask)-len(taps)+1)
	vec.Correlate(c.lost, mask, squares, 1)
}

// serves reports whether a frame can be had from this capture. Only fitting carriers costs
// enough for that to be worth the resampler's droop off its centre.
func (c *capture) serves(at syncParams) bool {
	const reachHz = 400
	return len(c.tones) > 0 && at.front == c.at.front && math.Abs(at.centreHz-c.at.centreHz) < reachHz &&
		math.Abs(at.start-c.at.start) < slackSamples*at.front.step
}

// filter returns a frame's samples at unit power, from frameMargin before the sample
// nearest its start, and the input position of that one. The next call overwrites them.
func (c *capture) filter(at syncParams) (samples []complex64, origin float64) {
	f := at.front
	late := int(math.Round((at.start - c.at.start) / f.step))
	source := c.samples[slackSamples+late : len(c.samples)-slackSamples+late]
	if at.centreHz != c.at.centreHz {
		c.shifted = dsp.Resize(c.shifted, len(source))
		f.mixer.Reset(pilots.SamplesPerSymbol*f.symbolRateHz, c.at.centreHz-at.centreHz)
		f.mixer.Mix(c.shifted, source)
		source = c.shifted
	}
	c.filtered = f.filter.Filter(c.filtered, source)
	c.power = dsp.Normalise(c.filtered) / (pilots.SamplesPerSymbol * pilots.SamplesPerSymbol)
	return c.filtered, c.at.start + float64(late)*f.step
}

// appendTrust appends a weight for each symbol of a frame, or none if there is no gap. What
// a gap takes from a symbol becomes ISI, which is weighed against the noise at the mode's threshold.
func (c *capture) appendTrust(weights []float32, at syncParams) []float32 {
	if len(c.lost) == 0 {
		return weights
	}
	noise := float32(at.mode.thresholdNoise())
	first := frameMargin + slackSamples + (at.start-c.at.start)/at.front.step
	for n := range pilots.FrameSymbols {
		lost := min(c.lost[int(first+float64(n)*at.symbolStep/at.front.step+0.5)], 1)
		weights = append(weights, noise*(1-lost)/(noise*(1-lost)+lost))
	}
	return weights
}

// count returns how many clicks and mutes have their middle within the frame.
func (c *capture) count() (clicks, mutes int) {
	margin := frameMargin + slackSamples + pilots.SamplesPerSymbol*c.at.front.halfSpan
	for _, gap := range c.gaps {
		switch middle := (gap.From + gap.To) / 2; {
		case middle < margin || middle >= len(c.samples)-margin:
		case gap.Mute:
			mutes++
		default:
			clicks++
		}
	}
	return clicks, mutes
}
