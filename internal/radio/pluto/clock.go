package pluto

import (
	"errors"
	"fmt"
	"math"
)

const (
	// minClockHz is the chip's lowest rate without its FIR, which we never use.
	minClockHz = 2_083_334
	maxClockHz = 61_440_000
	// fpgaFactor is by how much the FPGA can divide the clock, for each direction alone.
	fpgaFactor = 8
	minRateHz  = minClockHz/fpgaFactor + 1
	// maxRateHz is already 31 MB/s, about all that USB 2 carries.
	maxRateHz = maxClockHz / fpgaFactor
)

// clock is the chip's sample rate in Hz, which serves both directions.
type clock float64

func checkRate(rateHz float64) error {
	if rateHz >= minRateHz && rateHz <= maxRateHz && rateHz == math.Trunc(rateHz) {
		return nil
	}
	return fmt.Errorf("cannot run at %.10g S/s: use a whole rate of %d to %d", rateHz, minRateHz, maxRateHz)
}

func clockFor(rateHz float64) clock {
	if rateHz >= minClockHz {
		return clock(rateHz)
	}
	return clock(rateHz * fpgaFactor)
}

func (k clock) gives(rateHz float64) bool {
	return rateHz == float64(k) || rateHz*fpgaFactor == float64(k)
}

// widestRateHz is the highest rate that either direction may ask of this clock.
func (k clock) widestRateHz() float64 {
	if k > maxRateHz {
		return float64(k) / fpgaFactor
	}
	return float64(k)
}

// settings are those that halt both directions when written. They depend on the clock
// alone, so that the second direction to open finds nothing to change.
func (k clock) settings() []setting {
	return []setting{
		// First, or each of the others runs a calibration, which radiates.
		word(calibrationMode, "manual_tx_quad"),
		word(duplexMode, "fdd"),
		hertz(clockRate, float64(k)),
		hertz(receiver.bandwidth, k.widestRateHz()),
		hertz(transmitter.bandwidth, k.widestRateHz()),
	}
}

// wantedSettings adds the FIR, under the name that this daemon knows. It comes after
// the rate, because it cannot be switched off at the low rates that it allows.
func (k clock) wantedSettings(c *conn) ([]setting, error) {
	fir := firEnabled
	_, err := c.read(fir)
	if errors.Is(err, noChannel) || errors.Is(err, noAttribute) {
		fir, err = firEnabledOnDevice, nil
	}
	return append(k.settings(), number(fir, 0)), err
}
