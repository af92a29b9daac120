package framing

import (
	"bytes"
	"slices"
)

// A Reed-Solomon word that decodes need not be the one that was sent. Zeros can be added to the end of any word.
// One of full length is also a word when it is rotated, inverted or whitened, and so is a constant.

// isArtefact reports whether the block is better explained as no frame, or as one of another form.
func (r *rsReading) isArtefact() bool {
	// Words of full length may repeat every 1, 3, 5 or 15 bytes, as silence, a carrier and a preamble do.
	period := 15 * r.depth
	if bytes.Equal(r.sent[period:], r.sent[:r.bytes-period]) {
		return true
	}
	if !r.isCyclic() || cspCRC(r.data()) != "" {
		return false
	}
	// A slip of the carrier's phase soon after the sync word inverts all but the beginning.
	if r.heard[0] == ^r.sent[0] {
		return true
	}
	other := slices.Clone(r.data())
	for i := range other {
		other[i] ^= ccsdsSequence[i]
	}
	byChance := len(other) * len(other) / 2 / 256
	return cspCRC(other) != "" || equalPairs(other) > max(equalPairs(r.data()), 2*byChance)
}

func (b rsBlock) isCyclic() bool { return b.bytes == rsWordBytes*b.depth }

// equalPairs measures how far from random some bytes are.
func equalPairs(data []byte) (pairs int) {
	var counts [256]int
	for _, b := range data {
		pairs += counts[b]
		counts[b]++
	}
	return pairs
}

// isOverlong reports whether the block ends in zeros of which most are corrections, as a shorter one would.
func (r *rsReading) isOverlong() bool {
	for i, lead := r.bytes-1, 0; i >= 0 && r.sent[i] == 0; i-- {
		if lead += r.vote(i); lead > 0 {
			return true
		}
	}
	return false
}

// mayBeRotated reports whether most of some bytes at either end are corrections, as they would be behind a false
// sync word so many bytes from the true one. A sync word is too unlike itself to be one byte out.
func (r *rsReading) mayBeRotated() bool {
	const leastBytes = 2
	var front, back int
	for i := 0; r.isCyclic() && i < r.bytes/2; i++ {
		front, back = front+r.vote(i), back+r.vote(r.bytes-1-i)
		if i+1 >= leastBytes && max(front, back) > 0 {
			return true
		}
	}
	return false
}

// vote is 1 for a byte that was corrected, and otherwise -1.
func (r *rsReading) vote(i int) int {
	if r.heard[i] != r.sent[i] {
		return 1
	}
	return -1
}
