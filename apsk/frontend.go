package apsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/excise"
	"github.com/qomodem/qomodem/pilots"
)

// frontEnd tunes, resamples, cleans and matched-filters any stretch of the input, for
// one symbol rate. No stretch depends on the one before, so the receiver is
// free to go back and try another frequency.
type frontEnd struct {
	input   *dsp.History
	inputHz float64
	pulse
	step      float64 // input samples for each output
	decimator *dsp.Interpolator
	matched   []float32
	filter    *dsp.FastFilter // with those taps, from the workbench

	// equaliser is the one for this symbol rate. It lasts from frame to frame.
	equaliser equaliser

	lanes []lane // the latest first
	*stretchScratch
}

func newFrontEnd(input *dsp.History, inputHz float64, mode *Mode) *frontEnd {
	outputHz, edgeHz := pilots.SamplesPerSymbol*mode.symbolRateHz, mode.BandwidthHz()/2
	return &frontEnd{
		input: input, inputHz: inputHz, pulse: mode.pulse, step: inputHz / outputHz,
		decimator: dsp.NewInterpolator(dsp.LowPass(inputHz, edgeHz, min(inputHz, outputHz)-edgeHz)),
		matched:   mode.kernel(pilots.SamplesPerSymbol).Taps(),
	}
}

// symbols converts a time in symbols to input samples.
func (f *frontEnd) symbols(n float64) float64 { return n * pilots.SamplesPerSymbol * f.step }

// reach is how many input samples are read past each end of a stretch, the
// equaliser's share included.
func (f *frontEnd) reach() float64 {
	return f.symbols(float64(f.halfSpan+equaliserReach)) + slackSamples*f.step + float64(f.decimator.Reach()+2)
}

// tune fills f.tuned for count outputs of the matched filter, the first at input position start.
func (f *frontEnd) tune(start float64, count int, centreHz float64) {
	f.tuned = dsp.Resize(f.tuned, count+len(f.matched)-1)
	f.resample(f.tuned, start-f.symbols(float64(f.halfSpan)), centreHz)
	dsp.Normalise(f.tuned)
}

// resample fills dst from an input position on, with a centre moved to 0 Hz. The mixer's phase goes by
// the position, so stretches join.
func (f *frontEnd) resample(dst []complex64, from, centreHz float64) {
	const runSamples = 1024 // A run's input stays in the cache.
	reach := f.decimator.Reach() + 1
	for run := range slices.Chunk(dst, runSamples) {
		first := math.Floor(from) - float64(reach)
		f.mixed = dsp.Resize(f.mixed, int(float64(len(run))*f.step)+2*reach+1)
		f.input.Read(f.mixed, int64(first))
		f.mixer.ResetAt(f.inputHz, -centreHz, int64(first))
		f.mixer.Mix(f.mixed, f.mixed)
		f.decimator.Read(run, f.mixed, from-first, f.step)
		from += runSamples * f.step
	}
}

// gapSpan is how many samples' power tells a click or a mute.
const gapSpan = 2 * pilots.SamplesPerSymbol

// blankGross zeroes the worst clicks and mutes of f.tuned, and blankRest those that show once
// the carriers are gone. Both return them, until the next call of either.
func (f *frontEnd) blankGross() []excise.Gap { return f.blank(f.blanker.FindGross(f.tuned, gapSpan)) }

func (f *frontEnd) blankRest() []excise.Gap {
	return f.blank(f.blanker.Find(f.tuned, gapSpan, excise.ClickRatio))
}

func (f *frontEnd) blank(gaps []excise.Gap) []excise.Gap {
	if len(gaps) > 0 {
		f.ready = f.filter.Filter(f.ready, f.tuned)
	}
	return f.confirm(gaps)
}

// confirm blanks the gaps that show in f.ready too, and returns them.
func (f *frontEnd) confirm(gaps []excise.Gap) []excise.Gap {
	if len(gaps) > 0 {
		gaps = f.blanker.Confirm(gaps, f.ready, len(f.matched)/2, gapSpan)
		excise.Blank(f.tuned, gaps)
	}
	return gaps
}

// skim returns count samples of unit power, the first at input position start, and whether it found carriers.
// They are rid of interference well enough to search in. The next call overwrites them.
func (f *frontEnd) skim(start float64, count int, centreHz float64) (_ []complex64, notched bool) {
	f.tuneLane(start, count, centreHz)
	clean := len(f.blanker.Find(f.tuned, gapSpan, excise.ClickRatio)) == 0
	if !clean {
		f.blankGross()
	}
	notched = f.canceller.Notch(f.tuned)
	f.ready = dsp.Resize(f.ready, count)
	f.filter.FilterSpectrum(f.ready, f.canceller.Notched())
	if (notched || !clean) && len(f.confirm(f.blanker.Find(f.tuned, gapSpan, excise.ClickRatio))) > 0 {
		f.ready = f.filter.Filter(f.ready, f.tuned)
	}
	dsp.Normalise(f.ready)
	return f.ready, notched
}
