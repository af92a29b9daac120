// Package kgstv sends and receives the frames of JJ0OBZ's KG-STV: 1200 baud MSK or 4-level FSK, coded or not.
package kgstv

import (
	"encoding/binary"
	"errors"
)

// SymbolRateHz is that of every form.
const SymbolRateHz = 1200

// Command says what a frame holds.
type Command uint8

// The commands, as on the air.
const (
	Text Command = iota
	Block
	RepeatedBlock
	End
	Request
	Abort
	Call
)

// HasData reports whether data and their CRC follow the header.
func (c Command) HasData() bool { return c < End || c > Abort }

// MaxBits is the most data in a frame.
const MaxBits = 1<<12 - 1

// Form is how a frame's data are sent. Its header is always coded MSK.
type Form struct{ Coded, FourLevel bool }

// Frame is a header and its data.
type Frame struct {
	Command Command
	Form
	// X and Y place a block, and Scale chooses its steps of quantisation.
	X, Y, Scale int
	// Data holds so many Bits, from the top of its first byte, and then zeros.
	Bits int
	Data []byte
}

const (
	syncBits, headerBits, crcBits = 63, 38, 16
	headerBytes                   = 5
)

// Symbols returns the frame's length on the air.
func (f Frame) Symbols() int {
	data := 0
	if f.Command.HasData() {
		data = f.Bits + crcBits
	}
	if f.Coded {
		data *= 2
	}
	if f.FourLevel {
		data = (data + 1) / 2
	}
	return syncBits + 2*(headerBits+crcBits) + data
}

// Bytes returns the 38 bits of the header, two zeros, and the data.
func (f Frame) Bytes() []byte {
	header := uint64(f.Command&15)<<30 | uint64(f.X&63)<<22 | uint64(f.Y&63)<<16 | uint64(f.Scale&15)<<12 |
		uint64(f.Bits&MaxBits)
	if f.Coded {
		header |= 1 << 29
	}
	if f.FourLevel {
		header |= 1 << 28
	}
	return append(binary.BigEndian.AppendUint64(nil, header<<(64-headerBits))[:headerBytes], f.Data...)
}

// Parse undoes Bytes. The frame shares their memory.
func Parse(b []byte) (Frame, error) {
	if len(b) < headerBytes {
		return Frame{}, errors.New("a KG-STV frame is shorter than its header")
	}
	header := (uint64(binary.BigEndian.Uint32(b))<<8 | uint64(b[4])) >> 2
	f := Frame{
		Command: Command(header >> 30 & 15), Form: Form{Coded: header>>29&1 == 1, FourLevel: header>>28&1 == 1},
		X: int(header >> 22 & 63), Y: int(header >> 16 & 63), Scale: int(header >> 12 & 15),
		Bits: int(header & MaxBits),
	}
	switch size := (f.Bits + 7) / 8; {
	case header>>34 != 0:
		return Frame{}, errors.New("a KG-STV frame is of an unknown system")
	case !f.Command.HasData():
		return f, nil
	case len(b) < headerBytes+size:
		return Frame{}, errors.New("a KG-STV frame is shorter than its header says")
	default:
		f.Data = b[headerBytes : headerBytes+size]
		return f, nil
	}
}
