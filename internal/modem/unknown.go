package modem

import (
	"fmt"
	"math"
)

// Sighting is a signal that was recognised by its waveform, but gave no frame.
type Sighting struct {
	// Modulation is FSK, AFSK, BPSK and so on.
	Modulation   string
	SymbolRateHz float64
	// FreqHz is its centre within the input, unless InAudio is set: an FM radio's audio has no centre.
	FreqHz  float64
	InAudio bool
	// Seconds is when it was plainest, and CN0dB its level then.
	Seconds, CN0dB float64
	// Weak is set if a known framing might have failed at that level too.
	Weak bool
}

// Moved returns the sighting as it lies in an input of which the receiver's is a part, about some frequency.
func (s Sighting) Moved(hz float64) Sighting {
	if !s.InAudio {
		s.FreqHz += hz
	}
	return s
}

// String describes it for an operator.
func (s Sighting) String() string {
	place := fmt.Sprintf("at %+.1f kHz", math.Round(s.FreqHz/100)/10+0)
	if s.InAudio {
		place = "in an FM radio's audio"
	}
	why := "in a framing that is not known"
	if s.Weak {
		why = "too weak to decode, or " + why
	}
	return fmt.Sprintf("%g baud %s %s, %s", s.SymbolRateHz, s.Modulation, place, why)
}
