package satgen

import (
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/gmsk"
	"github.com/qomodem/qomodem/internal/fec"
)

// DSLWP250 and DSLWP500 send telemetry frames, which have no checksum to help the
// receiver. They are rated in C/N0.
var (
	DSLWP250 = dslwpGenerators(gmsk.DSLWP250, fec.TurboHalf)
	DSLWP500 = dslwpGenerators(gmsk.DSLWP500, fec.TurboQuarter)
)

func dslwpGenerators(marker gmsk.Marker, code fec.Turbo) []Generator {
	const preambleBytes, trailerBytes = 47, 2
	burst := func(random *rand.Rand, rateHz float64, frames int) (signal []complex64, sent [][]byte) {
		bits := fec.Unpack(randomBytes(random, preambleBytes))
		for n := range frames {
			header := []byte{0x19, 0x30, byte(n), byte(n), 0} // radio B1, virtual channel 0
			sent = append(sent, append(header, randomBytes(random, fec.TurboBytes-len(header))...))
			bits = append(bits, DSLWPBits(marker, code, sent[n])...)
		}
		bits = append(bits, fec.Unpack(randomBytes(random, trailerBytes))...)
		return gmsk.Modulate(gmsk.Precode(bits), marker.SymbolRateHz, rateHz), sent
	}
	return []Generator{{Name: "precoded", RateHz: 4000, CentreHz: 120, BatchFrames: 5, Burst: burst}}
}

// DSLWPBits returns the channel bits of a frame, before the precoder: the marker,
// then the randomised codeword.
func DSLWPBits(marker gmsk.Marker, code fec.Turbo, frame []byte) []byte {
	codeword := code.Encode(frame)
	for i, bit := range fec.Randomiser(len(codeword)) {
		codeword[i] ^= bit
	}
	return slices.Concat(marker.Bits, codeword)
}
