package apsk

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// ReceiverConfig describes a Receiver's input, and what to look for in it.
type ReceiverConfig struct {
	SampleRateHz float64
	// Real marks audio, whose imaginary parts are all zero.
	Real bool
	// The receiver looks for a signal centred within SearchHz of CentreHz. If
	// SearchHz is 0 it searches the whole input.
	CentreHz, SearchHz float64
	// Modes are those to receive; none means all that the sample rate holds.
	Modes []*Mode
}

// usableModes checks the configuration.
func (c ReceiverConfig) usableModes() ([]*Mode, error) {
	if slices.Contains(c.Modes, nil) {
		return nil, errors.New("a mode to receive is nil")
	}
	for _, mode := range c.Modes {
		if err := checkSampleRate(c.SampleRateHz, c.Real, mode); err != nil {
			return nil, err
		}
	}
	usable := c.Modes
	if len(usable) == 0 {
		usable = slices.DeleteFunc(Modes(), func(m *Mode) bool {
			return checkSampleRate(c.SampleRateHz, c.Real, m) != nil
		})
	}
	// A rate that holds the narrow mode alone is more likely a mistake than meant.
	if len(c.Modes) == 0 && !slices.ContainsFunc(usable, func(m *Mode) bool { return !m.narrow() }) {
		return nil, checkSampleRate(c.SampleRateHz, c.Real, mode32APSK)
	}
	if !(c.SearchHz >= 0) {
		return nil, fmt.Errorf("a search range of %g Hz is not zero or more", c.SearchHz)
	}
	if !(math.Abs(c.CentreHz) <= c.SampleRateHz/2) || c.Real && c.CentreHz < 0 {
		return nil, fmt.Errorf("a centre of %g Hz lies outside an input sampled at %g Hz", c.CentreHz, c.SampleRateHz)
	}
	return usable, nil
}

// nominalHz is where the signal most likely is.
func (c ReceiverConfig) nominalHz() float64 {
	if c.Real && c.CentreHz == 0 {
		return AudioCentreHz
	}
	return c.CentreHz
}

// covers reports whether a centre frequency is within the search.
func (c ReceiverConfig) covers(hz float64) bool {
	return c.SearchHz == 0 || math.Abs(hz-c.nominalHz()) <= c.SearchHz+maxBinHz
}
