package settings

import "slices"

// DownlinkHz returns where to listen: the frequency if it is set, or else the satellite's, or else the usual one
// of the mode to receive, or else 0.
func (s Settings) DownlinkHz() float64 {
	if s.FrequencyHz != 0 {
		return s.FrequencyHz
	}
	if all := s.Downlinks(); all.Satellite != nil {
		return slices.Concat(all.List, all.Satellite.Receivable(""), all.Satellite.Downlinks)[0].FrequencyHz
	}
	return s.ReceiveMode().UsualHz()
}

// DialHz returns the centre of the wanted signal on the air, for a tuned input.
func (s Settings) DialHz() float64 {
	if s.Receive.CentreHz == nil {
		return s.DownlinkHz()
	}
	return s.DownlinkHz() + *s.Receive.CentreHz
}

// maxLNBOutputHz is the top of the band that LNBs put out.
const maxLNBOutputHz = 2150e6

// LNB relates frequencies on the air to the SDR's. The zero value is no LNB.
type LNB struct {
	OscillatorHz float64
	// Inverts is set if the oscillator lies above the signal, which reverses the spectrum.
	Inverts bool
}

// SDRHz returns where a frequency on the air reaches the SDR.
func (l LNB) SDRHz(airHz float64) float64 {
	if l.Inverts {
		return l.OscillatorHz - airHz
	}
	return airHz - l.OscillatorHz
}

// AirHz is the inverse of SDRHz.
func (l LNB) AirHz(sdrHz float64) float64 {
	if l.Inverts {
		return l.OscillatorHz - sdrHz
	}
	return l.OscillatorHz + sdrHz
}

// LNB returns what the downlink comes through. One far below the oscillator, such
// as a 70 cm satellite's, cannot be coming through the LNB.
func (s Settings) LNB() LNB {
	downlinkHz, oscillatorHz := s.DownlinkHz(), s.Receive.ConverterHz
	if oscillatorHz-downlinkHz > min(downlinkHz, maxLNBOutputHz) {
		return LNB{}
	}
	return LNB{OscillatorHz: oscillatorHz, Inverts: oscillatorHz > downlinkHz}
}
