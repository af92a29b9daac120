package pluto

import (
	"fmt"
	"math"
	"strings"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	firTaps   = 128
	firFactor = 4
	// passband is the part of the sample rate, on each side of 0 Hz, that is flat and free of
	// aliases. It is about the most that firTaps allow.
	passband = 0.43
	// firSum is what the taps add up to. The chip takes 32768 for 1, so this makes up for the zeros
	// that the transmitter puts between samples, and the receiver's -12 dB take it out again.
	firSum = firFactor * 32768
)

// designFIR returns the low-pass that the chip runs both ways. The chip wants a multiple of 16
// taps, so the kernel is sampled between whole times.
func designFIR() (taps [firTaps]int16) {
	kernel := dsp.LowPass(firFactor, passband, 1-passband)
	for i := range taps {
		if t := float64(i) - (firTaps-1)/2.0; math.Abs(t) <= kernel.HalfSpan {
			taps[i] = int16(math.Round(firSum * kernel.At(t)))
		}
	}
	return taps
}

// firText is the filter as ad9361_parse_fir reads it.
func firText() string {
	var text strings.Builder
	fmt.Fprintf(&text, "RX 3 GAIN -12 DEC %d\nTX 3 GAIN 0 INT %[1]d\n", firFactor)
	for _, tap := range designFIR() {
		fmt.Fprintf(&text, "%d,%[1]d\n", tap)
	}
	return text.String() + "\n"
}

// loadFIR leaves our filter running, at stagingClockHz.
func (c *conn) loadFIR(fir attribute) error {
	if err := c.ensure(hertz(clockRate, stagingClockHz), number(fir, 0)); err != nil {
		return err
	}
	if err := c.store(firConfig, firText()); err != nil {
		return fmt.Errorf("loading the chip's filter, which rates under %d S/s need: %w", minPlainClockHz, err)
	}
	return c.ensure(number(fir, 1))
}

// converter resamples between the chip's clock and a stream that runs at a fraction of it.
type converter struct {
	resampler *dsp.Resampler // nil if the rates are equal
	out       []complex64
}

func newConverter(inHz, outHz float64) (c converter, err error) {
	if inHz != outHz {
		c.resampler, err = dsp.NewResampler(inHz, outHz, passband*min(inHz, outHz))
	}
	return c, err
}

// convert returns samples that last until the next call.
func (c *converter) convert(in []complex64) []complex64 {
	if c.resampler == nil {
		return in
	}
	c.out = c.resampler.Process(c.out[:0], in)
	return c.out
}

// flush returns what convert has held back.
func (c *converter) flush() []complex64 {
	if c.resampler == nil {
		return nil
	}
	return c.resampler.Flush(c.out[:0])
}
