package ssdv

import "encoding/hex"

const maxCodeBits = 16

// huffman is one of JPEG's Huffman tables.
type huffman struct {
	// counts has the number of codes of each length from 1, and symbols their meanings in order.
	counts, symbols []byte
	codes           [256]code
}

// code is the lowest so many bits of a value.
type code struct {
	value uint64
	bits  int
}

// tables are the typical ones of ITU-T T.81, Annex K.3 to K.6: DC and AC for luminance, then for chrominance.
var tables = [2]struct{ dc, ac *huffman }{
	{
		newHuffman("00010501010101010100000000000000",
			"000102030405060708090a0b"),
		newHuffman("0002010303020403050504040000017d",
			"01020300041105122131410613516107227114328191a1082342b1c11552d1f02433627282090a161718191a25262728"+
				"292a3435363738393a434445464748494a535455565758595a636465666768696a737475767778797a83848586878889"+
				"8a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae1e2"+
				"e3e4e5e6e7e8e9eaf1f2f3f4f5f6f7f8f9fa"),
	},
	{
		newHuffman("00030101010101010101010000000000",
			"000102030405060708090a0b"),
		newHuffman("00020102040403040705040400010277",
			"000102031104052131061241510761711322328108144291a1b1c109233352f0156272d10a162434e125f11718191a26"+
				"2728292a35363738393a434445464748494a535455565758595a636465666768696a737475767778797a828384858687"+
				"88898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9da"+
				"e2e3e4e5e6e7e8e9eaf2f3f4f5f6f7f8f9fa"),
	},
}

func unhex(text string) []byte {
	data, err := hex.DecodeString(text)
	if err != nil {
		panic(err) // Only constants are given.
	}
	return data
}

// newHuffman assigns the codes as T.81 does in Annex C.
func newHuffman(countsHex, symbolsHex string) *huffman {
	h := &huffman{counts: unhex(countsHex), symbols: unhex(symbolsHex)}
	next, symbols := uint64(0), h.symbols
	for i, count := range h.counts {
		for _, symbol := range symbols[:count] {
			h.codes[symbol] = code{next, i + 1}
			next++
		}
		next, symbols = next<<1, symbols[count:]
	}
	return h
}

// decode returns the symbol whose code begins some bits, if they hold a whole one.
func (h *huffman) decode(in code) (symbol byte, ok bool) {
	first, index := uint64(0), uint64(0)
	for i, count := range h.counts[:min(in.bits, maxCodeBits)] {
		if rank := in.value>>(in.bits-i-1) - first; rank < uint64(count) {
			return h.symbols[index+rank], true
		}
		first, index = (first+uint64(count))<<1, index+uint64(count)
	}
	return 0, false
}

func (c *code) push(more code) { c.value, c.bits = c.value<<more.bits|more.value, c.bits+more.bits }

// pop takes the first n bits away.
func (c *code) pop(n int) code {
	c.bits -= n
	first := c.value >> c.bits
	c.value &= 1<<c.bits - 1
	return code{first, n}
}
