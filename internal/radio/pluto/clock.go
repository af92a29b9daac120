package pluto

import (
	"errors"
	"fmt"
	"math"
)

// The FPGA is never asked to divide the clock: only ADI's own firmware is sure to do so, and
// the driver reports the divided rate whatever the FPGA does.
const (
	// minPlainClockHz is the chip's lowest rate without its FIR.
	minPlainClockHz = 2_083_334
	minClockHz      = minPlainClockHz/firFactor + 1
	// Below minClockHz the chip runs at twice the rate, and we resample.
	minRateHz = minClockHz / 2
	maxRateHz = 7_680_000
	// stagingClockHz is a rate at which the FIR can be switched either way.
	stagingClockHz = 3_000_000
)

// What USB has been seen to carry (analogdevicesinc/plutosdr-fw, issue 61): 20 MB/s from the
// Pluto and 17 MB/s to it. Both ways at once, it is taken to carry the first in all.
const (
	usbReceiveHz  = 5_000_000
	usbTransmitHz = 4_250_000
	usbDuplexHz   = usbReceiveHz / 2
)

// clock is the chip's sample rate in Hz, which serves both directions.
type clock int64

func checkRate(rateHz float64) error {
	if rateHz >= minRateHz && rateHz <= maxRateHz && rateHz == math.Trunc(rateHz) {
		return nil
	}
	return fmt.Errorf("cannot run at %.10g S/s: use a whole rate of %d to %d", rateHz, minRateHz, maxRateHz)
}

func clockFor(rateHz float64) clock {
	if rateHz < minClockHz {
		return clock(2 * rateHz)
	}
	return clock(rateHz)
}

func (k clock) gives(rateHz float64) bool { return math.Mod(float64(k), rateHz) == 0 }

func (k clock) needsFIR() bool { return k < minPlainClockHz }

// usbWarning is empty if USB can be trusted with the clock.
func (k clock) usbWarning(limit clock, doing string) string {
	if k <= limit {
		return ""
	}
	return fmt.Sprintf("Over USB a Pluto carries about %g MS/s when %s, so expect gaps at %g MS/s. Use a lower rate.",
		float64(limit)/1e6, doing, float64(k)/1e6)
}

// modes come before any other setting, or each of those runs a calibration, which radiates.
var modes = []setting{word(calibrationMode, "manual_tx_quad"), word(duplexMode, "fdd")}

// chipSettings are those that halt both directions when written. They depend on the wider
// stream alone, so that the second direction to open finds nothing to change. The FIR's switch
// comes after the rate, because it cannot be switched off at the low rates that it allows.
func chipSettings(widestHz float64, fir attribute) []setting {
	k := clockFor(widestHz)
	firState := number(fir, 0)
	if k.needsFIR() {
		firState = number(fir, 1)
	}
	return []setting{
		hertz(clockRate, float64(k)), firState,
		hertz(receiver.bandwidth, widestHz), hertz(transmitter.bandwidth, widestHz),
	}
}

// firSwitch returns the name by which this daemon knows the FIR's switch.
func (c *conn) firSwitch() (attribute, error) {
	_, err := c.read(firEnabled)
	if errors.Is(err, noChannel) || errors.Is(err, noAttribute) {
		return firEnabledOnDevice, nil
	}
	return firEnabled, err
}

// runsAt reports whether the chip is as setClock leaves it.
func (c *conn) runsAt(widestHz float64) (bool, error) {
	fir, err := c.firSwitch()
	if err != nil {
		return false, err
	}
	return c.holds(append(chipSettings(widestHz, fir), modes...)...)
}

func (c *conn) setClock(widestHz float64) error {
	fir, err := c.firSwitch()
	if err == nil {
		err = c.ensure(modes...)
	}
	if err == nil && clockFor(widestHz).needsFIR() {
		err = c.loadFIR(fir)
	}
	if err != nil {
		return err
	}
	return c.ensure(chipSettings(widestHz, fir)...)
}
