package satgen

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
)

// The generators of the BPSK AX.25 modes, which send frames of 100 bytes.
var (
	AX25BPSK1200 = []Generator{
		ax25Generator("g3ruh", 1200, 1500, 50, G3RUH), ax25Generator("plain", 1200, 1500, 50, NRZI),
	}
	AX25BPSK2400 = []Generator{
		ax25Generator("g3ruh", 2400, 3000, 50, G3RUH), ax25Generator("plain", 2400, 3000, 50, NRZI),
	}
	AX25BPSK4800 = []Generator{
		ax25Generator("g3ruh", 4800, 6000, 50, G3RUH), ax25Generator("plain", 4800, 6000, 50, NRZI),
	}
	AX25BPSK9600 = []Generator{
		ax25Generator("g3ruh", 9600, 12000, 100, G3RUH), ax25Generator("plain", 9600, 12000, 100, NRZI),
	}
	UA01 = []Generator{ax25Generator("ua01", 9600, 12000, 100, DoubleNRZI)}
)

func ax25Generator(name string, baud, centreHz float64, batch int, line func([]byte) []byte) Generator {
	const frameBytes, leadFlags, gapFlags, rollOff = 100, 200, 8, 0.35
	return Generator{
		Name: name, RateHz: 48000, Real: true, CentreHz: centreHz, BitRateHz: baud, BatchFrames: batch,
		Burst: func(random *rand.Rand, rateHz float64, frames int) ([]complex64, [][]byte) {
			sent := make([][]byte, frames)
			for i := range sent {
				sent[i] = AX25Frame(random, frameBytes)
			}
			return Shape(BPSK(line(HDLC(sent, leadFlags, gapFlags))), baud, rollOff, rateHz), sent
		},
	}
}

// AX25Frame returns a UI frame from N0CALL to CQ of n bytes, of which all but the
// first 16 are random.
func AX25Frame(random *rand.Rand, n int) []byte {
	const header = "\x86\xa2\x40\x40\x40\x40\x60\x9c\x60\x86\x82\x98\x98\x61\x03\xf0"
	return append([]byte(header), randomBytes(random, n-len(header))...)
}

// HDLC returns the bits of frames with their check sequences, with leadFlags
// before the first and gapFlags after each.
func HDLC(frames [][]byte, leadFlags, gapFlags int) []byte {
	flag := fec.Unpack([]byte{0x7E})
	bits := bytes.Repeat(flag, leadFlags)
	for _, frame := range frames {
		ones := 0
		for _, b := range binary.LittleEndian.AppendUint16(slices.Clone(frame), fec.CRC16X25(frame)) {
			for i := range 8 {
				bit := b >> i & 1
				bits = append(bits, bit)
				ones = (ones + 1) * int(bit)
				if ones == 5 {
					bits, ones = append(bits, 0), 0
				}
			}
		}
		bits = append(bits, bytes.Repeat(flag, gapFlags)...)
	}
	return bits
}

// NRZI returns levels that change at each bit 0.
func NRZI(bits []byte) []byte {
	levels := make([]byte, len(bits))
	var level byte
	for i, bit := range bits {
		level ^= 1 ^ bit
		levels[i] = level
	}
	return levels
}

// G3RUH returns bits scrambled by 1+x¹²+x¹⁷, as NRZI levels.
func G3RUH(bits []byte) []byte {
	scrambled := make([]byte, len(bits))
	var past uint32
	for i, bit := range bits {
		scrambled[i] = bit ^ byte(past>>11^past>>16)&1
		past = past<<1 | uint32(scrambled[i])
	}
	return NRZI(scrambled)
}

// DoubleNRZI is G3RUH with NRZI applied once more, as UA01 sends it.
func DoubleNRZI(bits []byte) []byte { return NRZI(G3RUH(bits)) }
