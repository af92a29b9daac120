package downconv

import "fmt"

const (
	defaultSearchHz = 250e3
	minLockRateHz   = 8000
	maxInputHz      = 100e6
)

// Config describes a Band. Frequencies are counted from the input's centre.
type Config struct {
	InputHz float64
	// Lock makes the band follow the beacon, whose nominal place is BeaconHz.
	Lock     bool
	BeaconHz float64
	// SearchHz is how far from BeaconHz+ErrorHz the beacon may be; 0 means 250 kHz.
	SearchHz float64
	// ErrorHz is the LNB's error, as assumed until the beacon is found.
	ErrorHz float64
}

func (c Config) check() error {
	if !(c.InputHz >= minLockRateHz && c.InputHz <= maxInputHz) {
		return fmt.Errorf("beacon lock needs a sample rate of at least %d S/s, and at most %g MS/s",
			minLockRateHz, maxInputHz/1e6)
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
