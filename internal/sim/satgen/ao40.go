package satgen

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
)

// QO100Beacon makes the QO-100 middle beacon, with blocks of one kind.
var QO100Beacon = []Generator{qo100Generator("fec", 256, AO40FEC), qo100Generator("uncoded", 512, AO40Uncoded)}

// FUNcube makes the telemetry of AO-73, a block every 5 s.
var FUNcube = []Generator{{
	Name: "fec", RateHz: 48000, Real: true, CentreHz: 1500, BitRateHz: 1200, BatchFrames: 10,
	Burst: func(random *rand.Rand, rateHz float64, frames int) (signal []complex64, sent [][]byte) {
		for range frames {
			sent = append(sent, randomBytes(random, 256))
		}
		return FUNcubeSignal(sent, rateHz), sent
	},
}}

// FUNcubeSignal carries given frames of 256 bytes, such as those of a picture.
func FUNcubeSignal(frames [][]byte, rateHz float64) []complex64 {
	gap := make([]byte, 768)
	bits := slices.Clone(gap)
	for _, frame := range frames {
		bits = slices.Concat(bits, fec.Unpack([]byte{0x1a, 0xcf, 0xfc, 0x1d}), AO40FEC(frame), gap)
	}
	return Shape(Reversals(bits, 0), 1200, 0.5, rateHz)
}

func qo100Generator(name string, frameBytes int, encode func([]byte) []byte) Generator {
	burst := func(random *rand.Rand, rateHz float64, frames int) (signal []complex64, sent [][]byte) {
		fill := fec.Unpack(bytes.Repeat([]byte{0x50}, 100))
		bits := slices.Clone(fill)
		for i := range frames {
			sent = append(sent, randomBytes(random, frameBytes))
			bits = slices.Concat(bits, encode(sent[i]), make([]byte, 8), fill[:400])
		}
		var chips []complex64
		for _, symbol := range Reversals(bits, 1) {
			chips = append(chips, symbol, -symbol)
		}
		return Shape(chips, 800, 0.35, rateHz), sent
	}
	return Generator{
		Name: name, RateHz: 8000, Real: true, CentreHz: 1500, BitRateHz: 400, BatchFrames: 10, Burst: burst,
	}
}

// Reversals returns a BPSK symbol for each bit. The phase turns over at the bits
// of value reversing.
func Reversals(bits []byte, reversing byte) []complex64 {
	symbols, phase := make([]complex64, len(bits)), complex64(1)
	for i, bit := range bits {
		if bit == reversing {
			phase = -phase
		}
		symbols[i] = phase
	}
	return symbols
}

// AO40Uncoded returns the bits of the uncoded block that holds 512 bytes.
func AO40Uncoded(data []byte) []byte {
	block := append([]byte{0x39, 0x15, 0xed, 0x30}, data...)
	return fec.Unpack(binary.BigEndian.AppendUint16(block, fec.CRC16CCITT(data)))
}

// AO40FEC returns the 5200 bits of the FEC block that holds 256 bytes.
func AO40FEC(data []byte) []byte {
	var halves [2][]byte
	for i, b := range data {
		halves[i%2] = append(halves[i%2], b)
	}
	coded, odd := slices.Clone(data), fec.CCSDS.Parity(halves[1])
	for i, b := range fec.CCSDS.Parity(halves[0]) {
		coded = append(coded, b, odd[i])
	}
	const memory = 6
	u := slices.Concat(make([]byte, memory), fec.Unpack(coded), make([]byte, memory))
	for i, p := range fec.Randomiser(8 * len(coded)) {
		u[memory+i] ^= p
	}
	var c []byte
	for n := memory; n < len(u); n++ {
		c = append(c, u[n]^u[n-1]^u[n-2]^u[n-3]^u[n-6], 1^u[n]^u[n-2]^u[n-3]^u[n-5]^u[n-6])
	}
	block := make([]byte, 5200)
	for i, v := range fec.Sequence(65, bytes.Repeat([]byte{1}, 7), 4, 7) {
		block[80*i] = v
	}
	for j, bit := range c {
		block[80*(j%65)+1+j/65] = bit
	}
	return block
}
