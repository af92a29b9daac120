package ao40

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/fec"
)

const (
	wordBytes = fecCodedBytes / rsWords
	// unknownBits is how many bits solveBits treats as lost. That leaves 40 of the
	// 256 parity bits as a check.
	unknownBits = 216
)

// bitVector holds 256 bits.
type bitVector [4]uint64

func (v bitVector) plus(w bitVector) bitVector {
	return bitVector{v[0] ^ w[0], v[1] ^ w[1], v[2] ^ w[2], v[3] ^ w[3]}
}

// lowest returns the index of the first 1, or -1.
func (v bitVector) lowest() int {
	for i, part := range v {
		if part != 0 {
			return 64*i + bits.TrailingZeros64(part)
		}
	}
	return -1
}

// syndrome is linear in the bits of a word, and zero for a good one.
func syndrome(word []byte) (s bitVector) {
	const dataBytes = wordBytes - fec.RSParityBytes
	parity := fec.CCSDS.Parity(word[:dataBytes])
	for i := range s {
		s[i] = binary.BigEndian.Uint64(parity[8*i:]) ^ binary.BigEndian.Uint64(word[dataBytes+8*i:])
	}
	return s
}

// bitSyndromes holds the syndrome of each bit alone.
var bitSyndromes = sync.OnceValue(func() []bitVector {
	table := make([]bitVector, 8*wordBytes)
	for i := range table {
		word := make([]byte, wordBytes)
		word[i/8] = 0x80 >> (i % 8)
		table[i] = syndrome(word)
	}
	return table
})

// equation says that flipping a set of the unknown bits changes the syndrome so.
type equation struct{ flips, change bitVector }

// echelon holds equations by the first 1 of their change.
type echelon [8 * fec.RSParityBytes]equation

// reduce eliminates all it can from e, and returns the first 1 left, or -1.
func (rows *echelon) reduce(e equation) (reduced equation, pivot int) {
	for {
		pivot = e.change.lowest()
		if pivot < 0 || rows[pivot].change == (bitVector{}) {
			return e, pivot
		}
		e = equation{e.flips.plus(rows[pivot].flips), e.change.plus(rows[pivot].change)}
	}
}

// solveBits corrects a word whose errors all lie in its least certain bits, by
// Gaussian elimination (ordered-statistics decoding of order 0; Fossorier and Lin,
// 1995). A long fade needs it: the interleaver turns that into a few lost bits
// in each of more bytes than can be erased.
func solveBits(word []byte, soft []float64) bool {
	order := make([]int, len(soft))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(soft[a]), math.Abs(soft[b])) })
	var rows echelon
	for i, bit := range order[:unknownBits] {
		e := equation{change: bitSyndromes()[bit]}
		e.flips[i/64] = 1 << (i % 64)
		e, pivot := rows.reduce(e)
		if pivot < 0 {
			return false // There would be two solutions.
		}
		rows[pivot] = e
	}
	solution, pivot := rows.reduce(equation{change: syndrome(word)})
	if pivot >= 0 {
		return false
	}
	for i, bit := range order[:unknownBits] {
		word[bit/8] ^= byte(solution.flips[i/64]>>(i%64)&1) << (7 - bit%8)
	}
	return true
}
