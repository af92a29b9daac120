package nexus

import (
	"math"
	"math/bits"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/fec"
)

const (
	wordBytes = 255
	dataBytes = wordBytes - fec.RSParityBytes
	// maxErasures lets a random word pass the code once in 40000. It must then
	// pass the frame's own check as well.
	maxErasures = 20
	// maxExpectedErrors, in bytes, is where a word is too poor to be worth a try.
	maxExpectedErrors = 48
)

var randomiser = fec.Pack(fec.Randomiser(8 * wordBytes))

// decodeWord returns the frames in a block's soft bits after its marker. The bits
// set in inverted are the wrong way up in every byte.
func decodeWord(soft []float32, inverted byte) [][]byte {
	var (
		word           [wordBytes]byte
		reliability    [wordBytes]float32
		expectedErrors float64
	)
	for i := range word {
		least := float32(math.MaxFloat32)
		for _, llr := range soft[8*i:][:8] {
			word[i], least = word[i]<<1|byte(signOf(llr)), min(least, abs(llr))
		}
		word[i] ^= inverted ^ randomiser[i]
		reliability[i] = least
		expectedErrors += 1 / (1 + math.Exp(float64(least)))
		if !(expectedErrors <= maxExpectedErrors) {
			return nil
		}
	}
	fec.FromDual(word[:])
	if _, ok := fec.CCSDS.DecodeSoft(word[:], reliability[:], maxErasures); !ok {
		return nil
	}
	data := word[:dataBytes]
	fec.ToDual(data)
	for i, b := range data {
		data[i] = bits.Reverse8(b)
	}
	return hdlc.Frames(fec.Unpack(data))
}
