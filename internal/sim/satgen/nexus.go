package satgen

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
)

// NEXUS sends blocks back to back, each with a frame of 184 bytes.
var NEXUS = []Generator{{
	Name: "nexus", RateHz: 96000, Real: true, CentreHz: 18750, BitRateHz: 38400, BatchFrames: 100,
	Burst: func(random *rand.Rand, rateHz float64, frames int) ([]complex64, [][]byte) {
		const leadBytes, tailBytes, frameBytes, baud, rollOff = 256, 8, 184, 19200, 0.35
		stream, sent := randomBytes(random, leadBytes), make([][]byte, frames)
		for i := range sent {
			sent[i] = AX25Frame(random, frameBytes)
			stream = append(stream, NEXUSBlock(sent[i])...)
		}
		stream = append(stream, randomBytes(random, tailBytes)...)
		return Shape(DQPSK(fec.Unpack(stream)), baud, rollOff, rateHz), sent
	},
}}

// NEXUSBlock returns the 259 bytes that carry a frame. One that is too long is cut.
func NEXUSBlock(frame []byte) []byte {
	const dataBytes = 223
	word := fec.Pack(HDLC([][]byte{frame}, 1, dataBytes)[:8*dataBytes])
	for i, b := range word {
		word[i] = bits.Reverse8(b)
	}
	conventional := slices.Clone(word)
	fec.FromDual(conventional)
	parity := fec.CCSDS.Parity(conventional)
	fec.ToDual(parity)
	word = append(word, parity...)
	for i, b := range fec.Pack(fec.Randomiser(8 * len(word))) {
		word[i] ^= b
	}
	return append([]byte{0x1A, 0xCF, 0xFC, 0x1D}, word...)
}

// DQPSK returns a π/4-DQPSK symbol for each pair of bits.
func DQPSK(stream []byte) []complex64 {
	advances := [2][2]int{{1, 3}, {7, 5}}
	symbols, eighths := make([]complex64, len(stream)/2), 0
	for i := range symbols {
		eighths = (eighths + advances[stream[2*i]][stream[2*i+1]]) % 8
		symbols[i] = dsp.Phasor(float64(eighths) * math.Pi / 4)
	}
	return symbols
}
