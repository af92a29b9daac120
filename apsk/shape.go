package apsk

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/internal/dsp/shaping"
	"github.com/qomodem/qomodem/ldpc"
)

// This is probabilistic amplitude shaping, PAS (Böcherer, Steiner and Schulte,
// "Bandwidth efficient and rate-matched low-density parity-check coded modulation",
// 2015). Most of the message chooses the amplitudes of I and Q, through a CCDM. The
// code is systematic, and its parity, which is uniform, falls among the signs.

// amplitudes is how many a frame has: those of I, and then those of Q.
const amplitudes = 2 * DataSymbols

func newShapedCoding(table string, counts []int, peaks crest, design ldpc.Design) *coding {
	c := newCoding(table, constellation.ShapedQAM(counts), peaks, design)
	c.shaper = shaping.NewMatcher(counts)
	return c
}

// amplitudeBits is how many bits of a shaped codeword are not signs.
func (c *coding) amplitudeBits() int { return (c.constellation.Bits() - 2) * DataSymbols }

// messageBits is the length of a frame's header, payload, CRC and padding.
func (c *coding) messageBits() int {
	bits := (len(c.design.Degrees) - c.design.BlockRows) * c.design.CirculantSize
	if c.shaper != nil {
		bits += c.shaper.Bits() - c.amplitudeBits()
	}
	return bits
}

// shape turns a message into the input of the encoder. The start of the message
// goes into the signs: the header is not scrambled, and its first bits would
// otherwise decide whether the frame begins with small amplitudes or large.
func (c *coding) shape(message []byte) []byte {
	if c.shaper == nil {
		return message
	}
	signs := len(message) - c.shaper.Bits()
	input := make([]byte, c.amplitudeBits(), c.amplitudeBits()+signs)
	for i, amplitude := range c.shaper.Match(message[signs:]) {
		label := constellation.AmplitudeLabel(amplitude)
		for at := len(input) - amplitudes + i; at >= 0; at, label = at-amplitudes, label>>1 {
			input[at] = label & 1
		}
	}
	return append(input, message[:signs]...)
}

// unshape is the inverse of shape, and reports whether there is one.
func (c *coding) unshape(input []byte) ([]byte, bool) {
	if c.shaper == nil {
		return input, true
	}
	sequence := make([]byte, amplitudes)
	for i := range sequence {
		var label byte
		for at := i; at < c.amplitudeBits(); at += amplitudes {
			label = label<<1 | input[at]
		}
		sequence[i] = constellation.AmplitudeIndex(label)
	}
	bits, ok := c.shaper.Unmatch(sequence)
	return slices.Concat(input[c.amplitudeBits():], bits), ok
}
