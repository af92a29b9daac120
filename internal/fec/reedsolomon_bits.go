package fec

import (
	"encoding/binary"
	"math/bits"
)

const syndromeBits = 8 * RSParityBytes

// Syndrome is linear in the bits of a Reed-Solomon word, and zero for a good one.
type Syndrome [syndromeBits / 64]uint64

func packSyndrome(values [RSParityBytes]byte) (s Syndrome) {
	for i := range s {
		s[i] = binary.LittleEndian.Uint64(values[8*i:])
	}
	return s
}

// Syndrome returns that of a word.
func (c *RSCode) Syndrome(word []byte) Syndrome { return packSyndrome(c.syndromes(word)) }

// ByteSyndrome returns that of a word which is zero but for one byte, with so many after it.
func (c *RSCode) ByteSyndrome(after int, value byte) Syndrome {
	var values [RSParityBytes]byte
	term, step := gfMul(value, c.beta(after*c.firstRoot)), c.beta(after)
	for i := range values {
		values[i], term = term, gfMul(step, term)
	}
	return packSyndrome(values)
}

// Plus returns the syndrome of the sum of two words.
func (s Syndrome) Plus(t Syndrome) Syndrome {
	return Syndrome{s[0] ^ t[0], s[1] ^ t[1], s[2] ^ t[2], s[3] ^ t[3]}
}

// lowest returns the index of the first 1, or -1.
func (s Syndrome) lowest() int {
	for i, part := range s {
		if part != 0 {
			return 64*i + bits.TrailingZeros64(part)
		}
	}
	return -1
}

// Explain returns the indexes of suspects that add up to s. Each is what one wrong decision would add to the
// syndrome, and the least certain come first. Any of the first so many independent ones, from 192 to 255, may be
// wrong, and two of the rest (ordered-statistics decoding of order 2; Fossorier and Lin, 1995).
//
// A random word passes with a probability of (1 + r(r+1)/2) / 2^(256-unknown), where r is the number of the rest.
func (s Syndrome) Explain(suspects []Syndrome, unknown int) (guilty []int, ok bool) {
	var rows echelon
	basis, next := make([]int, 0, unknown), 0
	for ; next < len(suspects) && len(basis) < unknown; next++ {
		e := equation{change: suspects[next]}
		e.flips[len(basis)/64] = 1 << (len(basis) % 64)
		if e, pivot := rows.reduce(e); pivot >= 0 {
			rows[pivot], basis = e, append(basis, next)
		}
	}
	solution, pivot := rows.reduce(equation{change: s})
	if pivot >= 0 {
		for _, i := range rows.outsiders(s, suspects[next:]) {
			s, guilty = s.Plus(suspects[next+i]), append(guilty, next+i)
		}
		solution, pivot = rows.reduce(equation{change: s})
	}
	if pivot >= 0 {
		return nil, false
	}
	for i, suspect := range basis {
		if solution.flips[i/64]>>(i%64)&1 != 0 {
			guilty = append(guilty, suspect)
		}
	}
	return guilty, true
}

// equation says that a set of the unknown decisions, as bits, changes the syndrome so.
type equation struct{ flips, change Syndrome }

// echelon holds equations by the first 1 of their change.
type echelon [syndromeBits]equation

// reduce eliminates all it can from e, and returns the first 1 left, or -1.
func (rows *echelon) reduce(e equation) (reduced equation, pivot int) {
	for {
		pivot = e.change.lowest()
		if pivot < 0 || rows[pivot].change == (Syndrome{}) {
			return e, pivot
		}
		e = equation{e.flips.Plus(rows[pivot].flips), e.change.Plus(rows[pivot].change)}
	}
}

// outsiders returns the one or two suspects that account for what the rows cannot explain of s, if there are such.
func (rows *echelon) outsiders(s Syndrome, suspects []Syndrome) []int {
	if len(suspects) == 0 {
		return nil
	}
	checks := rows.checks()
	wanted, seen := checks.of(s), make(map[uint64]int, len(suspects))
	for i, suspect := range suspects {
		check := checks.of(suspect)
		if check == wanted {
			return []int{i}
		}
		if partner, ok := seen[check^wanted]; ok {
			return []int{partner, i}
		}
		seen[check] = i
	}
	return nil
}

// checkTable is a linear map of syndromes, by each four of their bits.
type checkTable [syndromeBits / 4][16]uint64

// checks returns the map that takes the sums of the rows, and nothing else, to 0.
func (rows *echelon) checks() *checkTable {
	var images [syndromeBits]uint64
	free := uint64(1)
	for bit := syndromeBits - 1; bit >= 0; bit-- {
		if rows[bit].change == (Syndrome{}) {
			images[bit], free = free, free<<1
			continue
		}
		var sum uint64
		for i, part := range rows[bit].change {
			for ; part != 0; part &= part - 1 {
				sum ^= images[64*i+bits.TrailingZeros64(part)]
			}
		}
		images[bit] = sum
	}
	table := new(checkTable)
	for i := range table {
		for nibble := uint(1); nibble < 16; nibble++ {
			table[i][nibble] = table[i][nibble&(nibble-1)] ^ images[4*i+bits.TrailingZeros(nibble)]
		}
	}
	return table
}

func (t *checkTable) of(s Syndrome) (check uint64) {
	for i, part := range s {
		for j := range 16 {
			check, part = check^t[16*i+j][part&15], part>>4
		}
	}
	return check
}
