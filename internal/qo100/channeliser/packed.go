package channeliser

import "math"

// packed is a bin in half the memory of a complex64: the exponent of its greater part in the top 8 bits, and
// then each part in 12. Its error is 70 dB under the bin itself.
type packed uint32

const (
	packedBytes, partBits = 4, 12
	// fractionBits are those of a float32.
	fractionBits = 23
)

// rounder returns the bits of a float32 whose last place is that of the parts under an exponent. Adding it to a
// part rounds that, and leaves it in the low bits.
func rounder(exponent uint32) uint32 {
	return (exponent+fractionBits-partBits+2)<<fractionBits | 1<<(fractionBits-1)
}

func pack(dst []packed, bins []complex64) {
	const sign, mask = 1 << 31, 1<<partBits - 1
	// The carry raises the exponent of a part that would round up out of its bits.
	const carry = 1 << (fractionBits - partBits + 1)
	for i, v := range bins[:len(dst)] {
		exponent := (max(math.Float32bits(real(v))&^sign, math.Float32bits(imag(v))&^sign) + carry) >> fractionBits
		r := math.Float32frombits(rounder(exponent))
		dst[i] = packed(exponent<<(2*partBits) |
			math.Float32bits(real(v)+r)&mask<<partBits | math.Float32bits(imag(v)+r)&mask)
	}
}

func (p packed) value() complex64 {
	const rest = 32 - partBits
	bits := rounder(uint32(p) >> (2 * partBits))
	re, im := uint32(int32(p<<(rest-partBits))>>rest), uint32(int32(p<<rest)>>rest)
	r := math.Float32frombits(bits)
	return complex(math.Float32frombits(bits+re)-r, math.Float32frombits(bits+im)-r)
}
