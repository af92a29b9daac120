// Package constellation maps bits to symbols, and symbols to soft bits.
//
// A word of n symbols is laid out by bit position: bit p*n+i of the word is bit
// p of the label of symbol i, counting from the label's most significant.
package constellation

import (
	"math"
	"math/bits"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Constellation is a set of points of unit mean power. It never changes.
type Constellation struct {
	// Points holds the points by label. Their number is a power of two.
	Points []complex64
	// Probabilities holds how often each point is sent.
	Probabilities []float64
	// Axis, unless nil, has the real levels from which I and Q are each drawn. A Demapper then takes
	// them one at a time, which gives the same for an eighth of the work.
	Axis *Constellation
}

// Bits returns the length of a label.
func (c *Constellation) Bits() int { return bits.TrailingZeros(uint(len(c.Points))) }

// Labels gathers the labels of a word's symbols.
func (c *Constellation) Labels(word []byte) []byte {
	labels := make([]byte, len(word)/c.Bits())
	for ; len(word) > 0; word = word[len(labels):] {
		for i, bit := range word[:len(labels)] {
			labels[i] = labels[i]<<1 | bit
		}
	}
	return labels
}

// Word is the inverse of Labels.
func (c *Constellation) Word(labels []byte) []byte {
	word := make([]byte, 0, len(labels)*c.Bits())
	for shift := c.Bits() - 1; shift >= 0; shift-- {
		for _, label := range labels {
			word = append(word, label>>shift&1)
		}
	}
	return word
}

// Map returns the point of each label.
func (c *Constellation) Map(labels []byte) []complex64 {
	symbols := make([]complex64, len(labels))
	for i, label := range labels {
		symbols[i] = c.Points[label]
	}
	return symbols
}

// Nearest returns the label of the point closest to a symbol.
func (c *Constellation) Nearest(symbol complex64) byte {
	nearest, least := 0, float32(math.Inf(1))
	for label, point := range c.Points {
		if distance := dsp.Power(symbol - point); distance < least {
			nearest, least = label, distance
		}
	}
	return byte(nearest)
}
