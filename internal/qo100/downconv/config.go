package downconv

import (
	"fmt"
	"math"
)

const (
	defaultSearchHz = 250e3
	minLockRateHz   = 8000
	maxInputHz      = 100e6
	maxDecimation   = 10000
)

// Config describes a Converter. Frequencies are counted from the input's centre.
type Config struct {
	// The output is flat and free of aliases over ±0.4 of the lower rate.
	InputHz, OutputHz float64
	// SignalHz is the nominal place of the wanted signal.
	SignalHz float64
	// Lock makes the converter follow the beacon, whose nominal place is BeaconHz.
	Lock     bool
	BeaconHz float64
	// SearchHz is how far from BeaconHz+ErrorHz the beacon may be; 0 means 250 kHz.
	SearchHz float64
	// ErrorHz is the LNB's error, as assumed until the beacon is found.
	ErrorHz float64
}

func (c Config) check() error {
	if !(c.InputHz > 0 && c.InputHz <= maxInputHz && c.OutputHz*maxDecimation >= c.InputHz && c.OutputHz <= maxInputHz) {
		return fmt.Errorf("cannot convert from %g to %g S/s: rates must be positive, at most %g MS/s, and fall by at most %d times",
			c.InputHz, c.OutputHz, maxInputHz/1e6, maxDecimation)
	}
	reachHz := c.InputHz / 2
	if c.Lock {
		if err := c.checkLock(); err != nil {
			return err
		}
		reachHz += c.SearchHz
	}
	if hz := c.SignalHz + c.ErrorHz; !(math.Abs(hz) <= reachHz) {
		return fmt.Errorf("a signal %.0f Hz from the centre lies outside an input of %.0f S/s", hz, c.InputHz)
	}
	return nil
}

func (c Config) checkLock() error {
	if min(c.InputHz, c.OutputHz) < minLockRateHz {
		return fmt.Errorf("beacon lock needs sample rates of at least %d S/s", minLockRateHz)
	}
	if !(c.SearchHz > 0) {
		return fmt.Errorf("a beacon search range of %g Hz is not zero or more", c.SearchHz)
	}
	if lowHz, highHz := c.searchRange(); !(lowHz < highHz) {
		return fmt.Errorf("a beacon within %.0f Hz of %.0f Hz from the centre lies outside an input of %.0f S/s",
			c.SearchHz, c.BeaconHz+c.ErrorHz, c.InputHz)
	}
	return nil
}

// searchRange returns where the beacon may be, as far as the input holds it.
func (c Config) searchRange() (lowHz, highHz float64) {
	edgeHz, centreHz := c.InputHz/2-guardHighHz-2*maxBinHz, c.BeaconHz+c.ErrorHz
	return max(centreHz-c.SearchHz-maxBinHz, -edgeHz), min(centreHz+c.SearchHz+maxBinHz, edgeHz)
}
