package pluto

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// attribute is the daemon's way to address a setting: device, any channel, and name.
type attribute string

const (
	phy = "ad9361-phy"

	calibrationMode attribute = phy + " calib_mode"
	duplexMode      attribute = phy + " ensm_mode"
	clockRate       attribute = phy + " INPUT voltage0 sampling_frequency"
	gainMode        attribute = phy + " INPUT voltage0 gain_control_mode"
	firConfig       attribute = phy + " filter_fir_config"
	firEnabled      attribute = phy + " INPUT out voltage_filter_fir_en"
	// firEnabledOnDevice is where some versions of the daemon have firEnabled.
	firEnabledOnDevice attribute = phy + " in_out_voltage_filter_fir_en"
)

// Clocks and oscillators read back a little off what was asked, by their PLLs' steps: up to 5 Hz
// in the higher bands.
const frequencyToleranceHz = 8

// direction names what the receiver and the transmitter each have.
type direction struct {
	name, device                                string
	frequency, powerDown, gain, bandwidth, rate attribute
	// lossBit is the direction's flag in statusRegister.
	lossBit uint32
}

var (
	receiver    = newDirection("receiver", "cf-ad9361-lpc", "INPUT", "altvoltage0", 4)
	transmitter = newDirection("transmitter", "cf-ad9361-dds-core-lpc", "OUTPUT", "altvoltage1", 1)
)

func newDirection(name, device, way, oscillator string, lossBit uint32) *direction {
	return &direction{
		name: name, device: device, lossBit: lossBit,
		frequency: attribute(phy + " OUTPUT " + oscillator + " frequency"),
		powerDown: attribute(phy + " OUTPUT " + oscillator + " powerdown"),
		gain:      attribute(phy + " " + way + " voltage0 hardwaregain"),
		bandwidth: attribute(phy + " " + way + " voltage0 rf_bandwidth"),
		rate:      attribute(device + " " + way + " voltage0 sampling_frequency"),
	}
}

// setting is an attribute and the value that it should have.
type setting struct {
	attribute
	value string
	// tolerance is how far a number may read back from value.
	tolerance float64
}

func word(a attribute, value string) setting { return setting{attribute: a, value: value} }

func number(a attribute, value float64) setting {
	return word(a, strconv.FormatFloat(value, 'f', -1, 64))
}

func hertz(a attribute, hz float64) setting {
	s := number(a, math.Round(hz))
	s.tolerance = frequencyToleranceHz
	return s
}

// firstWord drops what follows a value, such as its unit.
func firstWord(reading string) string {
	first, _, _ := strings.Cut(reading, " ")
	return first
}

func (s setting) matches(reading string) bool {
	want, err := strconv.ParseFloat(s.value, 64)
	if err != nil {
		return firstWord(reading) == s.value
	}
	got, err := strconv.ParseFloat(firstWord(reading), 64)
	return err == nil && math.Abs(got-want) <= s.tolerance
}

// holds reports whether all the settings are in force.
func (c *conn) holds(settings ...setting) (bool, error) {
	for _, s := range settings {
		if reading, err := c.read(s.attribute); err != nil || !s.matches(reading) {
			return false, err
		}
	}
	return true, nil
}

// ensure writes, in order, those settings that are not in force, and reads them back.
// Some writes halt the chip and radiate even if they change nothing.
func (c *conn) ensure(settings ...setting) error {
	for _, s := range settings {
		// A setting that cannot be read is still worth writing: it may be the gain.
		if held, _ := c.holds(s); held {
			continue
		}
		if err := c.write(s.attribute, s.value); err != nil {
			return err
		}
		reading, err := c.read(s.attribute)
		if err != nil {
			return err
		}
		if !s.matches(reading) {
			return fmt.Errorf("%s reads %+.40q after being set to %s", s.attribute, reading, s.value)
		}
	}
	return nil
}

// tune moves an oscillator, unless hz is 0, and returns where it is.
func (c *conn) tune(way *direction, hz float64) (float64, error) {
	if hz != 0 {
		if err := c.ensure(hertz(way.frequency, hz)); isRefusal(err) {
			return 0, cannotTune(hz, err)
		} else if err != nil {
			return 0, err
		}
	}
	reading, err := c.read(way.frequency)
	if err != nil {
		return 0, err
	}
	actualHz, err := strconv.ParseUint(reading, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("reading %s: %w", way.frequency, unexpected(reading))
	}
	return float64(actualHz), nil
}
