package ldpc

import (
	"fmt"
	"math/bits"
	"slices"
)

// Encoder knows which bits of a codeword carry the message, and computes the
// rest. It never changes, and may be shared.
//
// Going from the last bit to the first, a bit is parity if its column of the
// matrix is independent of the parity columns so far. The others hold the
// message, in order.
type Encoder struct {
	length  int
	message []int      // positions of the message bits
	parity  []int      // positions of the parity bits
	sums    [][]uint64 // for each parity bit, the positions that add up to it
}

// NewEncoder prepares a systematic encoder by Gauss-Jordan elimination.
func NewEncoder(code *Code) *Encoder {
	e := &Encoder{length: code.Length()}
	rows := make([][]uint64, code.Checks())
	for check := range rows {
		rows[check] = make([]uint64, (e.length+63)/64)
		for _, bit := range code.bitsOf(check) {
			rows[check][bit/64] |= 1 << (bit % 64)
		}
	}
	for bit := e.length - 1; bit >= 0; bit-- {
		if eliminate(rows, len(e.parity), bit) {
			e.parity = append(e.parity, bit)
		} else {
			e.message = append(e.message, bit)
		}
	}
	slices.Reverse(e.message)
	e.sums = rows[:len(e.parity)]
	return e
}

// eliminate looks for a row from rank on that has the bit, moves it to rank, and
// clears the bit from all other rows.
func eliminate(rows [][]uint64, rank, bit int) bool {
	word, mask := bit/64, uint64(1)<<(bit%64)
	found := slices.IndexFunc(rows[rank:], func(row []uint64) bool { return row[word]&mask != 0 })
	if found < 0 {
		return false
	}
	rows[rank], rows[rank+found] = rows[rank+found], rows[rank]
	pivot := rows[rank][:word+1] // Later bits are already clear in it.
	for r, row := range rows {
		if r != rank && row[word]&mask != 0 {
			row = row[:len(pivot)]
			for i, w := range pivot {
				row[i] ^= w
			}
		}
	}
	return true
}

// MessageBits returns how many bits a codeword carries.
func (e *Encoder) MessageBits() int { return len(e.message) }

// Encode returns the codeword for a message of MessageBits bits.
func (e *Encoder) Encode(message []byte) ([]byte, error) {
	if len(message) != len(e.message) {
		return nil, fmt.Errorf("LDPC message has %d bits, want %d", len(message), len(e.message))
	}
	word := make([]byte, e.length)
	packed := make([]uint64, (e.length+63)/64)
	for i, bit := range e.message {
		word[bit] = message[i] & 1
		packed[bit/64] |= uint64(word[bit]) << (bit % 64)
	}
	for i, bit := range e.parity {
		var sum uint64
		for j, w := range e.sums[i][:len(packed)] {
			sum ^= w & packed[j]
		}
		word[bit] = byte(bits.OnesCount64(sum) & 1)
	}
	return word, nil
}

// Message returns the message bits of a codeword, which must be of full length.
func (e *Encoder) Message(codeword []byte) []byte {
	message := make([]byte, len(e.message))
	for i, bit := range e.message {
		message[i] = codeword[bit]
	}
	return message
}
