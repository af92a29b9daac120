package fec

import (
	"crypto/subtle"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"sync"
)

// maxErrors is the number of wrong bytes that a word may have without erasures.
const maxErrors = RSParityBytes / 2

// ChaseCandidate is a second reading of one channel symbol, which may straddle two bytes.
type ChaseCandidate struct {
	// Mask, high byte first, is added to the bytes at Index and after it.
	Index int
	Mask  uint16
	// Chance is how often a trial should take this reading.
	Chance float32
}

func (d ChaseCandidate) apply(word []byte) {
	word[d.Index] ^= byte(d.Mask >> 8)
	if byte(d.Mask) != 0 {
		word[d.Index+1] ^= byte(d.Mask)
	}
}

// Chase corrects a word of 255 bytes in place, and says how many trials that took. The first
// is of the word as it is; each later one takes a random choice of the candidates (Leroux,
// Hemati, Mannor and Gross, "Stochastic Chase decoding of Reed-Solomon codes", 2010). The
// choices are the same in every call. If it fails the word is untouched.
//
// No trial erases, so a random word passes each with a probability of only 2.6e-14.
func (c *RSCode) Chase(word []byte, candidates []ChaseCandidate, maxTrials int) (trials int, ok bool) {
	if len(word) != fieldOrder || maxTrials < 1 {
		return 0, false
	}
	plain := c.syndromes(word)
	if c.correctable(&plain) {
		_, ok = c.correct(word, plain[:], nil)
		return 1, ok
	}
	// Syndromes are linear, so each candidate adds its own.
	changes, chances := make([][RSParityBytes]byte, len(candidates)), make([]uint64, len(candidates))
	for k, d := range candidates {
		power := fieldOrder - 1 - d.Index
		for i := range RSParityBytes {
			root := c.firstRoot + i
			changes[k][i] = gfMul(byte(d.Mask>>8), c.beta(root*power)) ^ gfMul(byte(d.Mask), c.beta(root*(power-1)))
		}
		chances[k] = uint64(d.Chance*(1<<31)) << 33
	}
	random, taken := rand.NewPCG(1, 1), make([]int, 0, len(candidates))
	for trials = 2; trials <= maxTrials; trials++ {
		syndromes := plain
		taken = taken[:0]
		for k, chance := range chances {
			if random.Uint64() < chance {
				subtle.XORBytes(syndromes[:], syndromes[:], changes[k][:])
				taken = append(taken, k)
			}
		}
		if c.correctable(&syndromes) {
			for _, k := range taken {
				candidates[k].apply(word)
			}
			_, ok = c.correct(word, syndromes[:], nil)
			return trials, ok
		}
	}
	return maxTrials, false
}

// correctable reports, far sooner than correct would, whether a word of full length lies
// within maxErrors of a codeword: its locator must have as many roots as its degree.
func (c *RSCode) correctable(syndromes *[RSParityBytes]byte) bool {
	locator, length := shortestRecurrence(syndromes)
	return length <= maxErrors && countRoots(locator[:length+1]) == length
}

// shortestRecurrence is the Berlekamp-Massey algorithm without erasures.
func shortestRecurrence(syndromes *[RSParityBytes]byte) (locator rsPolynomial, length int) {
	locator[0] = 1
	previous, previousLength, previousInverse, shift := locator, 0, byte(1), 0
	for step := range RSParityBytes {
		shift++
		var discrepancy byte
		for i, coefficient := range locator[:length+1] {
			discrepancy ^= gfProducts[syndromes[(step-i)%RSParityBytes]][coefficient]
		}
		if discrepancy == 0 {
			continue
		}
		before, times := locator, &gfProducts[gfMul(discrepancy, previousInverse)]
		shifted := locator[shift : shift+previousLength+1]
		for i, coefficient := range previous[:len(shifted)] {
			shifted[i] ^= times[coefficient]
		}
		if 2*length <= step {
			previous, previousLength, previousInverse, shift = before, length, gfInverse(discrepancy), 0
			length = step + 1 - length
		}
	}
	return locator, length
}

// fieldRow holds a value for each of the 256 elements of the field, eight to a word.
type fieldRow [32]uint64

// termRows gives a term's value at every element, by its power and by the low and the
// high half of its coefficient.
var termRows = sync.OnceValue(func() *[maxErrors + 1][2][16]fieldRow {
	rows := new([maxErrors + 1][2][16]fieldRow)
	var powers, values [256]byte
	for x := range powers {
		powers[x] = 1
	}
	for power := range rows {
		for nibble := range 32 {
			for x, p := range powers {
				values[x] = gfMul(byte(nibble%16)<<(nibble/16*4), p)
			}
			for i := range len(fieldRow{}) {
				rows[power][nibble/16][nibble%16][i] = binary.LittleEndian.Uint64(values[8*i:])
			}
		}
		for x := range powers {
			powers[x] = gfMul(powers[x], byte(x))
		}
	}
	return rows
})

// countRoots is Chien's search at eight elements a step.
func countRoots(polynomial []byte) (roots int) {
	var values fieldRow
	rows := termRows()
	for power, coefficient := range polynomial {
		low, high := &rows[power][0][coefficient&15], &rows[power][1][coefficient>>4]
		for i := range values {
			values[i] ^= low[i] ^ high[i]
		}
	}
	const lowBits = 0x7f7f7f7f7f7f7f7f
	for _, v := range values {
		roots += bits.OnesCount64(^((v&lowBits + lowBits) | v | lowBits)) // one bit for each zero byte
	}
	return roots
}
