package satgen

import (
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/demod/ft8"
)

// ft8Generators send a standard message in each slot. The tones are the receiver's own, which its tests hold to
// those of WSJT-X.
func ft8Generators(p *ft8.Protocol, slotSeconds float64) []Generator {
	return []Generator{{
		RateHz: 8000, Real: true, CentreHz: 1500, BatchFrames: 25,
		Burst: func(random *rand.Rand, rateHz float64, frames int) (signal []complex64, sent [][]byte) {
			for range frames {
				payload, slot := FT8Payload(random), make([]complex64, int(slotSeconds*rateHz))
				copy(slot, p.Signal(p.Tones(payload), rateHz))
				signal, sent = append(signal, slot...), append(sent, payload[:])
			}
			return signal, sent
		},
	}}
}

// FT8Payload returns a random message of the standard type.
func FT8Payload(random *rand.Rand) (payload ft8.Payload) {
	for valid := false; !valid; {
		copy(payload[:], randomBytes(random, len(payload)))
		payload[9] = payload[9]&0xc0 | 1<<3
		_, valid = new(ft8.Calls).Read(payload)
	}
	return payload
}
