// Package hdlc reads HDLC frames (ISO/IEC 13239) and the AX.25 headers in them.
//
// Bits are bytes of value 0 or 1, in the order in which they were sent.
package hdlc

import (
	"encoding/binary"

	"github.com/qomodem/qomodem/internal/fec"
)

const (
	// Flag stands before and after each frame.
	Flag = 0x7E
	// FlagBits is its length.
	FlagBits = 8
	// FCSBytes is the length of the frame check sequence.
	FCSBytes = 2

	// stuffAfter is the run of ones after which the sender puts in a zero.
	stuffAfter = 5
)

// Unstuff reads bits up to the end of the first flag or abort, and appends the
// bytes that they hold to dst. It returns how many bits it used, and whether they
// were whole bytes closed by a flag.
func Unstuff(dst, bits []byte) (data []byte, used int, closed bool) {
	var (
		current    byte
		held, ones int
	)
	for i, bit := range bits {
		if ones == stuffAfter {
			if bit == 0 {
				ones = 0
				continue
			}
			// A flag's first six bits have been taken for data by now.
			return dst, min(i+2, len(bits)), i+1 < len(bits) && bits[i+1] == 0 && held == 1+stuffAfter
		}
		ones = (ones + 1) * int(bit)
		current = current>>1 | bit<<7
		held++
		if held == 8 {
			dst, held = append(dst, current), 0
		}
	}
	return dst, len(bits), false
}

// Check returns data without its frame check sequence, and whether that holds.
func Check(data []byte) (frame []byte, ok bool) {
	n := len(data) - FCSBytes
	if n < 1 {
		return nil, false
	}
	return data[:n], fec.CRC16X25(data[:n]) == binary.LittleEndian.Uint16(data[n:])
}

// AfterFlag returns the index that follows the first flag in bits, or -1.
func AfterFlag(bits []byte) int {
	recent := byte(0xFF)
	for i, bit := range bits {
		recent = recent<<1 | bit
		if recent == Flag {
			return i + 1
		}
	}
	return -1
}

// Frames returns the frames in bits whose check holds.
func Frames(bits []byte) [][]byte {
	var frames [][]byte
	for start := AfterFlag(bits); start >= 0; start = AfterFlag(bits) {
		if data, _, closed := Unstuff(nil, bits[start:]); closed {
			if frame, ok := Check(data); ok {
				frames = append(frames, frame)
			}
		}
		// Two flags may share a zero.
		bits = bits[start-1:]
	}
	return frames
}
