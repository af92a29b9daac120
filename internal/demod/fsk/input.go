package fsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// reading is what the detectors made of a window. Its slices have an element for each symbol.
type reading struct {
	eye *eye
	// ratios holds each detector's log-likelihood ratios. Those that are nil or missing are taken from the first.
	ratios [][]float64
	// sure is set if the first leaves no doubt about the signal.
	sure bool
	// freqHz is the carrier's, and snr is Es/N0.
	freqHz, snr []float64
}

// window is a stretch of the input.
type window struct {
	// It begins offset samples into input, and start nominal symbols into the whole.
	input         []complex64
	offset, start float64
	// presumed is set if it lies beside one that had a faint signal. It is then read as that was, signal or not.
	presumed bool
}

func (w window) firstBlock() int { return int(w.start) / blockSymbols }

// frontEnd reads the windows of one kind of input.
type frontEnd interface {
	// riskShares has one for each detector. They add up to 1.
	riskShares() []float64
	// read returns nil if a window holds no signal. A reading lasts until the next window that is not presumed.
	read(w window) *reading
}

// sampler brings a window to a whole number of samples in each nominal symbol.
type sampler struct {
	mem       *scratch
	perSymbol int
	// step is in input samples.
	step     float64
	filter   *dsp.Interpolator
	toneTaps []float32
	// flywheel is nil unless the waveform is coded.
	flywheel *flywheel
}

func newSampler(w Waveform, rateHz float64, perSymbol int) sampler {
	const pass, stop = 0.35, 0.65
	outHz := w.SymbolRateHz * float64(perSymbol)
	lowerHz := min(rateHz, outHz)
	return sampler{
		mem: new(scratch), perSymbol: perSymbol, step: rateHz / outHz, toneTaps: lowPassTaps(toneCutoff, perSymbol),
		filter: dsp.NewInterpolator(dsp.LowPass(rateHz, pass*lowerHz, stop*lowerHz)), flywheel: newFlywheel(w),
	}
}

// sample returns the window at unit power.
func (s sampler) sample(input []complex64, offset float64) []complex64 {
	samples := s.mem.samples.takeDirty(windowSymbols * s.perSymbol)
	s.filter.Read(samples, input, offset, s.step)
	dsp.Normalise(samples)
	return samples
}

// angle is dsp.Angle to 0.005 radians, and several times as fast (Rajan and others, "Efficient approximations
// for the arctangent function", 2006).
func angle(z complex64) float32 {
	x, y := math.Abs(float64(real(z))), math.Abs(float64(imag(z)))
	t := (y - x) / (y + x + tiny)
	fromImaginary := math.Pi/4 - t*(math.Pi/4+0.273*(1-math.Abs(t)))
	return float32(math.Copysign(math.Pi/2-math.Copysign(fromImaginary, float64(real(z))), float64(imag(z))))
}
