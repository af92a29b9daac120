package ldpc

import (
	"crypto/subtle"
	"encoding/binary"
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
	words := (e.length + 63) / 64
	rows := make([][]byte, code.Checks())
	for check := range rows {
		rows[check] = make([]byte, 8*words)
		for _, bit := range code.bitsOf(check) {
			rows[check][bit/8] |= 1 << (bit % 8)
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
	for _, row := range rows[:len(e.parity)] {
		sum := make([]uint64, words)
		for i := range sum {
			sum[i] = binary.LittleEndian.Uint64(row[8*i:])
		}
		e.sums = append(e.sums, sum)
	}
	return e
}

// eliminate looks for a row from rank on that has the bit, moves it to rank, and
// clears the bit from all other rows.
func eliminate(rows [][]byte, rank, bit int) bool {
	at, mask := bit/8, byte(1)<<(bit%8)
	found := slices.IndexFunc(rows[rank:], func(row []byte) bool { return row[at]&mask != 0 })
	if found < 0 {
		return false
	}
	rows[rank], rows[rank+found] = rows[rank+found], rows[rank]
	pivot := rows[rank][:at+1] // Later bits are already clear in it.
	for r, row := range rows {
		if r != rank && row[at]&mask != 0 {
			subtle.XORBytes(row, row, pivot) // for its vector instructions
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
