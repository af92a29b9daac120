package apsk

import (
	"math"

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

	// equaliser is the one for this symbol rate. It lasts from frame to frame.
	equaliser equaliser

	mixer     dsp.Mixer
	blanker   excise.Blanker
	canceller excise.Canceller
	// The stretch in hand: mixed to 0 Hz, resampled, and matched-filtered.
	mixed, tuned, ready []complex64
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
	first := math.Floor(start - f.reach())
	f.mixed = dsp.Resize(f.mixed, int(float64(count)*f.step+2*f.reach())+1)
	f.input.Read(f.mixed, int64(first))
	f.mixer.Reset(f.inputHz, -centreHz)
	f.mixer.Mix(f.mixed, f.mixed)

	offset := start - f.symbols(float64(f.halfSpan)) - first
	f.tuned = dsp.Resize(f.tuned, count+len(f.matched)-1)
	for i := range f.tuned {
		f.tuned[i] = f.decimator.At(f.mixed, offset+float64(i)*f.step)
	}
	dsp.Normalise(f.tuned)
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
		f.ready = dsp.Filter(f.ready, f.tuned, f.matched)
		gaps = f.blanker.Confirm(gaps, f.ready, len(f.matched)/2, gapSpan)
		excise.Blank(f.tuned, gaps)
	}
	return gaps
}

// skim returns count samples of unit power, the first at input position start. They are
// rid of interference well enough to search in. The next call overwrites them.
func (f *frontEnd) skim(start float64, count int, centreHz float64) []complex64 {
	f.tune(start, count, centreHz)
	f.blankGross()
	f.canceller.Notch(f.tuned)
	f.blankRest()
	f.ready = dsp.Filter(f.ready, f.tuned, f.matched)
	dsp.Normalise(f.ready)
	return f.ready
}
