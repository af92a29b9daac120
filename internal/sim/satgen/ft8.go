package satgen

import (
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"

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

// FT8Standard returns a message of the standard type. Its call signs have their digit second, and three letters
// after it; to may be CQ. The extra is a locator's square, a report such as -07 or R+02, RR73 or 73.
func FT8Standard(to, from, extra string) (payload ft8.Payload) {
	const cq, firstCall, squares, zeroReport = 2, 6257896, 32400, 32435
	bits := new(big.Int)
	put := func(value int, width uint) { bits.Or(bits.Lsh(bits, width), big.NewInt(int64(value))) }
	for _, call := range []string{to, from} {
		n := cq
		if call != "CQ" {
			n = 10*(10+int(call[0]-'A')) + int(call[1]-'0')
			for _, letter := range call[2:] {
				n = 27*n + 1 + int(letter-'A')
			}
			n += firstCall
		}
		put(n<<1, 29)
	}
	report, roger := strings.CutPrefix(extra, "R")
	switch dB, err := strconv.Atoi(report); {
	case extra == "73":
		put(squares+4, 16)
	case err != nil:
		put((18*int(extra[0]-'A')+int(extra[1]-'A'))*100+10*int(extra[2]-'0')+int(extra[3]-'0'), 16)
	case roger:
		put(1<<15|(zeroReport+dB), 16)
	default:
		put(zeroReport+dB, 16)
	}
	put(1<<3, 6)
	bits.FillBytes(payload[:])
	return payload
}
