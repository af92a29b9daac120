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

func newShapedCoding(table string, counts [4]int, design ldpc.Design) *coding {
	c := newCoding(table, constellation.ShapedQAM64(counts), design)
	c.shaper = shaping.NewMatcher(counts[:])
	return c
}

// messageBits is the length of a frame's header, payload, CRC and padding.
func (c *coding) messageBits() int {
	bits := (len(c.design.Degrees) - c.design.BlockRows) * c.design.CirculantSize
	if c.shaper != nil {
		bits += c.shaper.Bits() - 2*amplitudes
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
	input := make([]byte, 2*amplitudes, 2*amplitudes+signs)
	for i, amplitude := range c.shaper.Match(message[signs:]) {
		label := constellation.AmplitudeLabels[amplitude]
		input[i], input[amplitudes+i] = label>>1, label&1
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
		sequence[i] = byte(slices.Index(constellation.AmplitudeLabels[:], input[i]<<1|input[amplitudes+i]))
	}
	bits, ok := c.shaper.Unmatch(sequence)
	return slices.Concat(input[2*amplitudes:], bits), ok
}
