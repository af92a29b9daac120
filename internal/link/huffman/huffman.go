// Package huffman holds JPEG's usual Huffman codes, which SSDV and KG-STV both borrow.
package huffman

import "encoding/hex"

const (
	// MaxBits is the length of the longest code.
	MaxBits = 16
	// EndOfBlock is the AC symbol after which all coefficients are zero. Any other has the number of zeros before
	// a coefficient in its upper half, and the bits of its value in the lower.
	EndOfBlock = 0x00
)

// Table is one of JPEG's Huffman tables.
type Table struct {
	// Counts has the number of codes of each length from 1, and Symbols their meanings in order.
	Counts, Symbols []byte
	Codes           [256]Code
}

// Code is the lowest so many bits of a value.
type Code struct {
	Value uint64
	Bits  int
}

// Tables are the typical ones of ITU-T T.81, Annex K.3 to K.6: DC and AC for luminance, then for chrominance.
var Tables = [2]struct{ DC, AC *Table }{
	{
		newTable("00010501010101010100000000000000",
			"000102030405060708090a0b"),
		newTable("0002010303020403050504040000017d",
			"01020300041105122131410613516107227114328191a1082342b1c11552d1f02433627282090a161718191a25262728"+
				"292a3435363738393a434445464748494a535455565758595a636465666768696a737475767778797a83848586878889"+
				"8a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae1e2"+
				"e3e4e5e6e7e8e9eaf1f2f3f4f5f6f7f8f9fa"),
	},
	{
		newTable("00030101010101010101010000000000",
			"000102030405060708090a0b"),
		newTable("00020102040403040705040400010277",
			"000102031104052131061241510761711322328108144291a1b1c109233352f0156272d10a162434e125f11718191a26"+
				"2728292a35363738393a434445464748494a535455565758595a636465666768696a737475767778797a828384858687"+
				"88898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9da"+
				"e2e3e4e5e6e7e8e9eaf2f3f4f5f6f7f8f9fa"),
	},
}

// newTable assigns the codes as T.81 does in Annex C.
func newTable(countsHex, symbolsHex string) *Table {
	t := &Table{}
	t.Counts, _ = hex.DecodeString(countsHex) // Only constants are given.
	t.Symbols, _ = hex.DecodeString(symbolsHex)
	next, symbols := uint64(0), t.Symbols
	for i, count := range t.Counts {
		for _, symbol := range symbols[:count] {
			t.Codes[symbol] = Code{next, i + 1}
			next++
		}
		next, symbols = next<<1, symbols[count:]
	}
	return t
}

// Decode returns the symbol whose code begins some bits, if they hold a whole one.
func (t *Table) Decode(in Code) (symbol byte, ok bool) {
	first, index := uint64(0), uint64(0)
	for i, count := range t.Counts[:min(in.Bits, MaxBits)] {
		if rank := in.Value>>(in.Bits-i-1) - first; rank < uint64(count) {
			return t.Symbols[index+rank], true
		}
		first, index = (first+uint64(count))<<1, index+uint64(count)
	}
	return 0, false
}

// Push adds bits at the end.
func (c *Code) Push(more Code) { c.Value, c.Bits = c.Value<<more.Bits|more.Value, c.Bits+more.Bits }

// Pop takes the first n bits away.
func (c *Code) Pop(n int) Code {
	c.Bits -= n
	first := c.Value >> c.Bits
	c.Value &= 1<<c.Bits - 1
	return Code{first, n}
}
