package hsmodem

import (
	"encoding/binary"

	"github.com/qomodem/qomodem/internal/fec"
)

const (
	// FrameBytes is the size of a frame: its two header bytes and its payload.
	FrameBytes = 221
	// wordBytes adds the CRC and the parity, and airBytes the sync word.
	wordBytes = FrameBytes + 2 + fec.RSParityBytes
	airBytes  = len(syncWord) + wordBytes
)

var syncWord = [...]byte{0x53, 0xe1, 0xa6}

var code = fec.NewRSCode(120, 1)

// scrambler has no known generator.
const scrambler = "" +
	"\x82\xef\xdf\x13\x92\xfe\x0c\x56\x6a\x44\x4d\xd5\xf3\xd8\x66\xe3\x6c\x71\xe5\x59\x1a\x40\x8a\xd8\xe1" +
	"\x79\xc2\x89\x98\x40\x33\xaf\x44\xc8\x25\x68\xf7\x44\xc1\x32\x13\x0e\xc4\x51\x04\xec\xbf\xf9\x53\x19" +
	"\xa1\xab\xa7\x1d\x21\x8b\x07\x98\xe6\x90\x7d\xce\x22\xec\x70\x4e\xdb\x22\xb5\xa1\x07\x2d\xc6\xeb\x3e" +
	"\x73\xc2\x64\xd1\x5f\xba\xa1\x35\x0a\x6e\xf6\x7a\xf6\xcf\xc2\xb2\x3f\xe8\x5d\x9e\xea\xe7\x49\xd6\x40"

// scramble is its own inverse.
func scramble(word []byte) {
	for i := range word {
		word[i] ^= scrambler[i%len(scrambler)]
	}
}

// checksum is CRC-16/MCRF4XX, which is X.25's without the final inversion.
func checksum(frame []byte) uint16 { return ^fec.CRC16X25(frame) }

func checksumHolds(word []byte) bool {
	return checksum(word[:FrameBytes]) == binary.BigEndian.Uint16(word[FrameBytes:])
}

// onAir returns the bytes that carry a frame, which it pads with zeros.
func onAir(frame []byte) []byte {
	air := make([]byte, airBytes)
	word := air[copy(air, syncWord[:]):]
	copy(word[:FrameBytes], frame)
	binary.BigEndian.PutUint16(word[FrameBytes:], checksum(word[:FrameBytes]))
	copy(word[FrameBytes+2:], code.Parity(word[:FrameBytes+2]))
	scramble(word)
	return air
}
