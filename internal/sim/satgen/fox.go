package satgen

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/fec"
)

// Fox makes AMSAT's Fox BPSK telemetry, with no preamble and a closing sync word.
var Fox = []Generator{{
	Name: "fox", RateHz: 48000, Real: true, CentreHz: 1500, BitRateHz: 1200, BatchFrames: 12,
	Burst: func(random *rand.Rand, rateHz float64, frames int) (signal []complex64, sent [][]byte) {
		for range frames {
			sent = append(sent, randomBytes(random, 476))
		}
		return Shape(Reversals(FoxBits(sent...), 0), 1200, 0.5, rateHz), sent
	},
}}

const foxSync = "1000111110011010010000101011101"

// The 8b/10b code's blocks at negative running disparity.
var (
	foxSixes = strings.Fields(`
		100111 011101 101101 110001 110101 101001 011001 111000 111001 100101 010101 110100 001101 101100 011100 010111
		011011 100011 010011 110010 001011 101010 011010 111010 110011 100110 010110 110110 001110 101110 011110 101011
	`)
	foxFours = strings.Fields("1011 1001 0101 1100 1101 1010 0110 1110")
)

// FoxBits returns the bits of frames of 476 bytes, with a sync word on both sides
// of each. The running disparity carries over from frame to frame.
func FoxBits(frames ...[]byte) []byte {
	var line foxLine
	line.write(foxSync, false)
	for _, data := range frames {
		var words [3][]byte
		for i, b := range data {
			words[i%3] = append(words[i%3], b)
			line.character(b)
		}
		parity := [3][]byte{fec.CCSDS.Parity(words[0]), fec.CCSDS.Parity(words[1]), fec.CCSDS.Parity(words[2])}
		for i := range 3 * fec.RSParityBytes {
			line.character(parity[i%3][i/3])
		}
		line.write(foxSync, false)
	}
	return line.bits
}

// foxLine is an 8b/10b encoder.
type foxLine struct {
	bits     []byte
	positive bool
}

func (l *foxLine) character(b byte) {
	x, y := b&31, b>>5
	l.block(foxSixes[x])
	alternates := []byte{17, 18, 20}
	if l.positive {
		alternates = []byte{11, 13, 14}
	}
	if y == 7 && slices.Contains(alternates, x) {
		l.block("0111")
	} else {
		l.block(foxFours[y])
	}
}

func (l *foxLine) block(digits string) {
	unbalanced := 2*strings.Count(digits, "1") != len(digits)
	l.write(digits, l.positive && (unbalanced || digits == "111000" || digits == "1100"))
	l.positive = l.positive != unbalanced
}

func (l *foxLine) write(digits string, complement bool) {
	for _, digit := range []byte(digits) {
		if complement {
			digit ^= 1
		}
		l.bits = append(l.bits, digit&1)
	}
}
