// Package fec holds the bit-level parts that the modes share: checksums,
// scramblers and error-correcting codes.
//
// Bits are bytes of value 0 or 1.
package fec

// Unpack returns the bits of data, most significant first.
func Unpack(data []byte) []byte {
	bits := make([]byte, 8*len(data))
	for i := range bits {
		bits[i] = data[i/8] >> (7 - i%8) & 1
	}
	return bits
}

// Pack is the inverse of Unpack. It pads the last byte with zeros.
func Pack(bits []byte) []byte {
	data := make([]byte, (len(bits)+7)/8)
	for i, bit := range bits {
		data[i/8] |= bit << (7 - i%8)
	}
	return data
}
