package settings

import "github.com/qomodem/qomodem/legacy"

// DownlinkHz returns where to listen: the frequency if it is set, or else that of
// the first satellite of the mode to receive, or else 0.
func (s Settings) DownlinkHz() float64 {
	if mode, ok := legacy.ModeByName(s.Receive.Mode); ok && s.FrequencyHz == 0 && len(mode.Satellites) > 0 {
		return mode.Satellites[0].DownlinkHz
	}
	return s.FrequencyHz
}

// LNBHz returns how far the downlink lies above the SDR's frequency. A downlink
// below the LNB's oscillator cannot be coming through it.
func (s Settings) LNBHz() float64 {
	if s.DownlinkHz() < s.Receive.ConverterHz {
		return 0
	}
	return s.Receive.ConverterHz
}
