package downconv

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	flatShare     = 0.4 // of the lower rate, on each side, is flat and free of aliases
	maxDecimation = 10000
)

// Converter moves one signal to 0 Hz and lowers the sample rate. It is not safe for
// concurrent use.
type Converter struct {
	inputHz   float64
	ramp      *Ramp
	resampler *dsp.Resampler
	mixed     []complex64
}

// NewConverter returns a converter between two sample rates.
func NewConverter(inputHz, outputHz float64) (*Converter, error) {
	if !(inputHz > 0 && inputHz <= maxInputHz && outputHz*maxDecimation >= inputHz && outputHz <= maxInputHz) {
		return nil, fmt.Errorf(
			"cannot convert from %g to %g S/s: rates must be positive, at most %g MS/s, and fall by at most %d times",
			inputHz, outputHz, maxInputHz/1e6, maxDecimation)
	}
	resampler, err := dsp.NewResampler(inputHz, outputHz, flatShare*min(inputHz, outputHz))
	return &Converter{inputHz: inputHz, ramp: NewRamp(inputHz), resampler: resampler}, err
}

// Process appends the output for samples in which the signal is at signalHz. A change
// of that makes no jump in phase, and outside the input it gives silence.
func (c *Converter) Process(dst, in []complex64, signalHz float64) []complex64 {
	return c.Follow(dst, in, signalHz, signalHz)
}

// Follow is Process for samples through which the signal goes evenly from one frequency to another.
func (c *Converter) Follow(dst, in []complex64, fromHz, toHz float64) []complex64 {
	c.mixed = dsp.Resize(c.mixed, len(in))
	if !(math.Abs(toHz) <= c.inputHz/2) {
		clear(c.mixed) // Mixing would wrap round to another station.
		return c.resampler.Process(dst, c.mixed)
	}
	c.ramp.Mix(c.mixed, in, fromHz, toHz)
	return c.resampler.Process(dst, c.mixed)
}

// Flush appends the output that is still held back, at the end of the input.
func (c *Converter) Flush(dst []complex64) []complex64 { return c.resampler.Flush(dst) }
