package kglink

import (
	"math/bits"

	"github.com/qomodem/qomodem/internal/link/huffman"
)

const (
	// A block holds six of JPEG's data units: four of luminance, and one for each colour difference.
	lumaUnits, blockUnits = 4, 6
	unitSide              = 8
	unitValues            = unitSide * unitSide
	// sixteenZeros is the AC symbol that JPEG calls ZRL.
	sixteenZeros = 0xF0
)

// levels are a block's quantised coefficients, each unit's in zigzag order.
//
// They are coded as in ITU-T T.81, F.1.2, with two differences: every DC is absolute, and values are sign and
// magnitude. The first of a value's bits is 1 if it is positive, and stands in the place of the magnitude's leading 1.
type levels [blockUnits][unitValues]int

// tableOf returns 0 for a unit of luminance, and 1 for one of colour.
func tableOf(unit int) int { return unit / lumaUnits }

// encode returns the data of a block's frame, and how many bits of it count.
func (l *levels) encode() (data []byte, size int) {
	var pending huffman.Code
	write := func(code huffman.Code) {
		size += code.Bits
		for pending.Push(code); pending.Bits >= 8; {
			data = append(data, byte(pending.Pop(8).Value))
		}
	}
	writeValue := func(table *huffman.Table, zeros, value int) {
		magnitude := uint64(max(value, -value))
		length := bits.Len64(magnitude)
		if value < 0 {
			magnitude &^= 1 << (length - 1)
		}
		write(table.Codes[zeros<<4|length])
		write(huffman.Code{Value: magnitude, Bits: length})
	}
	for unit := range l {
		tables, zeros := huffman.Tables[tableOf(unit)], 0
		writeValue(tables.DC, 0, l[unit][0])
		for _, value := range l[unit][1:] {
			if value == 0 {
				zeros++
				continue
			}
			for ; zeros >= 16; zeros -= 16 {
				write(tables.AC.Codes[sixteenZeros])
			}
			writeValue(tables.AC, zeros, value)
			zeros = 0
		}
		if zeros > 0 {
			write(tables.AC.Codes[huffman.EndOfBlock])
		}
	}
	if pending.Bits > 0 {
		data = append(data, byte(pending.Value<<(8-pending.Bits)))
	}
	return data, size
}

// parseLevels reports false unless the six units take exactly so many bits of the data.
func parseLevels(data []byte, size int) (l levels, ok bool) {
	in := bitReader{data: data}
	for unit := range l {
		tables := huffman.Tables[tableOf(unit)]
		table := tables.DC
		for i := 0; i < unitValues; i, table = i+1, tables.AC {
			symbol, value, ok := in.read(table)
			if ok && i > 0 && symbol == huffman.EndOfBlock {
				break
			}
			i += int(symbol >> 4)
			if !ok || i >= unitValues {
				return l, false
			}
			l[unit][i] = value
		}
	}
	return l, 8*(len(data)-len(in.data))-in.window.Bits == size
}

type bitReader struct {
	data   []byte
	window huffman.Code
}

// read takes a symbol and the value that follows it.
func (r *bitReader) read(table *huffman.Table) (symbol byte, value int, ok bool) {
	for ; len(r.data) > 0 && r.window.Bits < 2*huffman.MaxBits; r.data = r.data[1:] {
		r.window.Push(huffman.Code{Value: uint64(r.data[0]), Bits: 8})
	}
	symbol, ok = table.Decode(r.window)
	length := int(symbol & 15)
	if !ok || r.window.Bits < table.Codes[symbol].Bits+length {
		return 0, 0, false
	}
	r.window.Pop(table.Codes[symbol].Bits)
	value = int(r.window.Pop(length).Value)
	if length > 0 && value>>(length-1) == 0 {
		value = -(value | 1<<(length-1))
	}
	return symbol, value, true
}
