// Package shaping turns uniform bits into amplitudes of which the small ones are
// the commoner, and back.
package shaping

import (
	"math"
	"math/big"
	"slices"
)

// Matcher is a constant-composition distribution matcher, CCDM (Schulte and Böcherer,
// "Constant composition distribution matching", 2016), in exact arithmetic. The
// bits are a number, and stand for the sequence of that rank, in lexicographic
// order, among all with the same count of each amplitude. It may be shared.
type Matcher struct {
	counts    []int
	length    int
	sequences *big.Int
}

// NewMatcher returns a matcher whose sequences have amplitude i counts[i] times.
func NewMatcher(counts []int) *Matcher {
	m := &Matcher{counts: slices.Clone(counts), sequences: big.NewInt(1)}
	for _, count := range counts {
		for i := 1; i <= count; i++ {
			m.length++
			scale(m.sequences, m.sequences, m.length, i)
		}
	}
	return m
}

// scale sets z to x times a fraction, which must come out whole.
func scale(z, x *big.Int, numerator, denominator int) {
	z.Quo(z.Mul(x, big.NewInt(int64(numerator))), big.NewInt(int64(denominator)))
}

// Length returns the number of amplitudes in a sequence.
func (m *Matcher) Length() int { return m.length }

// Bits returns how many bits a sequence carries.
func (m *Matcher) Bits() int { return m.sequences.BitLen() - 1 }

// Match returns the sequence for Bits bits, most significant first.
func (m *Matcher) Match(bits []byte) []byte {
	var rank, sequences, starting big.Int
	for i, bit := range slices.Backward(bits) {
		rank.SetBit(&rank, len(bits)-1-i, uint(bit))
	}
	sequences.Set(m.sequences)
	left, amplitudes := slices.Clone(m.counts), make([]byte, m.length)
	for i := range amplitudes {
		for a, count := range left {
			// So many of the remaining sequences start with this amplitude.
			scale(&starting, &sequences, count, m.length-i)
			if rank.Cmp(&starting) < 0 {
				amplitudes[i], left[a] = byte(a), count-1
				sequences.Set(&starting)
				break
			}
			rank.Sub(&rank, &starting)
		}
	}
	return amplitudes
}

// Unmatch is the inverse of Match. It reports false for Length amplitudes that
// Match cannot give.
func (m *Matcher) Unmatch(amplitudes []byte) ([]byte, bool) {
	var rank, sequences, product, factor, divisor big.Int
	sequences.Set(m.sequences)
	// The long numbers take as many amplitudes at once as a word holds. Of the sequences, the
	// share before/all precedes those amplitudes, and the share starting/all starts with them.
	before, starting, all := uint64(0), uint64(1), uint64(1)
	settle := func() {
		divisor.SetUint64(all)
		product.Mul(&sequences, factor.SetUint64(before))
		rank.Add(&rank, product.Quo(&product, &divisor))
		sequences.Quo(product.Mul(&sequences, factor.SetUint64(starting)), &divisor)
		before, starting, all = 0, 1, 1
	}
	left := slices.Clone(m.counts)
	for i, a := range amplitudes {
		if left[a] == 0 {
			return nil, false
		}
		smaller := 0
		for _, count := range left[:a] {
			smaller += count
		}
		places := uint64(m.length - i)
		if all > math.MaxUint64/places {
			settle()
		}
		before, starting, all = before*places+starting*uint64(smaller), starting*uint64(left[a]), all*places
		left[a]--
	}
	settle()
	bits := make([]byte, m.Bits())
	for i := range bits {
		bits[i] = byte(rank.Bit(len(bits) - 1 - i))
	}
	return bits, rank.BitLen() <= len(bits)
}
