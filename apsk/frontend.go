package apsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

// frontEnd tunes, resamples and matched-filters any stretch of the input, for one
// symbol rate. No call depends on the one before, so the receiver is
// free to go back and try another frequency.
type frontEnd struct {
	input        *dsp.History
	inputHz      float64
	symbolRateHz float64
	step         float64 // input samples for each output
	decimator    *dsp.Interpolator
	matched      []float32

	// equaliser is the one for this symbol rate. It lasts from frame to frame.
	equaliser equaliser

	mixer                   dsp.Mixer
	mixed, decimated, ready []complex64
}

func newFrontEnd(input *dsp.History, inputHz float64, mode *Mode) *frontEnd {
	outputHz, edgeHz := pilots.SamplesPerSymbol*mode.symbolRateHz, mode.BandwidthHz()/2
	return &frontEnd{
		input: input, inputHz: inputHz, symbolRateHz: mode.symbolRateHz, step: inputHz / outputHz,
		decimator: dsp.NewInterpolator(dsp.LowPass(inputHz, edgeHz, min(inputHz, outputHz)-edgeHz)),
		matched:   dsp.RootRaisedCosine(rollOff, pilots.SamplesPerSymbol, pulseHalfSpan).Taps(),
	}
}

// symbols converts a time in symbols to input samples.
func (f *frontEnd) symbols(n float64) float64 { return n * pilots.SamplesPerSymbol * f.step }

// reach is how many input samples are read past each end of a stretch, the
// equaliser's share included.
func (f *frontEnd) reach() float64 {
	return f.symbols(pulseHalfSpan+equaliserReach) + float64(f.decimator.Reach()+2)
}

// extract returns count samples of unit power, the first at input position start.
// The next call overwrites them.
func (f *frontEnd) extract(start float64, count int, centreHz float64) []complex64 {
	first := math.Floor(start - f.reach())
	f.mixed = dsp.Resize(f.mixed, int(float64(count)*f.step+2*f.reach())+1)
	f.input.Read(f.mixed, int64(first))
	f.mixer.Reset(f.inputHz, -centreHz)
	f.mixer.Mix(f.mixed, f.mixed)

	offset := start - f.symbols(pulseHalfSpan) - first
	f.decimated = dsp.Resize(f.decimated, count+len(f.matched)-1)
	for i := range f.decimated {
		f.decimated[i] = f.decimator.At(f.mixed, offset+float64(i)*f.step)
	}
	f.ready = dsp.Filter(f.ready, f.decimated, f.matched)
	dsp.Normalise(f.ready)
	return f.ready
}
