package satgen

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
)

const mobitexBlockBytes = 18

// mobitexFrame is Mobitex as D-STAR ONE sends it, or TU Berlin's Mobitex-NX.
type mobitexFrame struct {
	nx bool
	// callSign is "" if none is sent, and blocks is 0 if c0 counts them.
	callSign string
	blocks   int
}

func mobitexParity(b byte) (parity byte) {
	for _, column := range []byte{0x5, 0x6, 0x9, 0xA, 0x7, 0xB, 0xD, 0xE} {
		parity, b = parity^(b&1)*column, b>>1
	}
	return parity
}

// mobitexBlocks returns the channel bits of whole blocks of data.
func mobitexBlocks(data []byte) (bits []byte) {
	const words, wordBits = 20, 12
	for block := range slices.Chunk(data, mobitexBlockBytes) {
		block = crcX25.protect(block)
		for k := range words * wordBits {
			b := block[k%words]
			word := uint16(b)<<4 | uint16(mobitexParity(b))
			bits = append(bits, byte(word>>(wordBits-1-k/words)&1))
		}
	}
	for i, s := range nineStageSequence(len(bits), 5) {
		bits[i] ^= s
	}
	return bits
}

// encode returns the bits that follow the sync word, and what a receiver should deliver.
func (m mobitexFrame) encode(c0, c1 byte, data []byte) (bits, delivered []byte) {
	var call []byte
	if m.callSign != "" {
		call = crcXMODEM.protect([]byte(m.callSign))
	}
	header := append([]byte{c0, c1, mobitexParity(c0)<<4 | mobitexParity(c1)}, call...)
	return append(fec.Unpack(header), mobitexBlocks(data)...),
		slices.Concat([]byte{c0, c1}, call, data, []byte{0xAA, 0, 0, 0, 0, 0xBB})
}

func (m mobitexFrame) form(name string, options ...string) Form {
	return packetForm(name, options, func(random *rand.Rand) (levels, delivered []byte) {
		lead, c0, c1 := append(bytes.Repeat([]byte{0xCC}, 6), 0x57, 0x65), byte(random.Uint32()), byte(0x06)
		if m.nx {
			// Telemetry, in 25 to 32 blocks.
			lead, c0, c1 = append(bytes.Repeat([]byte{0xAA}, 100), 0x0E, 0xF0), 0x38|c0&7, 0x0E
		}
		blocks := cmp.Or(m.blocks, int(c0&0x1F)+1)
		bits, delivered := m.encode(c0, c1, randomBytes(random, blocks*mobitexBlockBytes))
		levels = append(fec.Unpack(lead), bits...)
		for i := range levels {
			levels[i] ^= 1 // A 1 is the lower frequency.
		}
		return levels, delivered
	})
}
