package erasure

import (
	"math/bits"
	"sync"
)

const (
	// units is the number of elements but 0, and so the modulus of logarithms.
	units = 1<<16 - 1
	// A shard has the low bytes of its numbers first, and then the high ones.
	shardNumbers = ShardBytes / 2
)

// field multiplies in GF(2^16). A number stands for its sum of the Cantor basis.
type field struct {
	log [units + 1]uint16   // 0 for 0
	exp [2*units + 1]uint16 // twice round, for the sum of two logarithms
}

var theField = sync.OnceValue(func() *field {
	const polynomial = 0x1002d
	basis := [...]uint16{
		0x0001, 0xacca, 0x3c0e, 0x163e, 0xc582, 0xed2e, 0x914c, 0x4012,
		0x6c98, 0x10d8, 0x6a72, 0xb900, 0xfdb8, 0xfb34, 0xff38, 0x991e,
	}
	numbers := make([]uint16, units+1) // by element
	for n, element := 1, uint16(0); n <= units; n++ {
		element ^= basis[bits.TrailingZeros(uint(n))] // This walks through the Gray code.
		numbers[element] = uint16(n ^ n>>1)
	}
	f := new(field)
	for power, element := 0, 1; power < units; power++ {
		n := numbers[element]
		f.log[n], f.exp[power], f.exp[power+units] = uint16(power), n, n
		element = element<<1 ^ polynomial*(element>>15)
	}
	return f
})

// addMultiple adds to each number in the shards of dst that in src, times the element of a logarithm.
// Every uint16 is one: units stands for 0.
func (f *field) addMultiple(dst, src []byte, log uint16) {
	const tabulatedShards = 16 // From so many on, a table of products saves more than it costs.
	products := f.exp[log:][:units+1]
	if len(src) < tabulatedShards*ShardBytes {
		for at := 0; at < len(src); at += ShardBytes {
			x, y := (*[ShardBytes]byte)(dst[at:]), (*[ShardBytes]byte)(src[at:])
			for c := range shardNumbers {
				if n := uint16(y[c]) | uint16(y[c+shardNumbers])<<8; n != 0 {
					product := products[f.log[n]]
					x[c] ^= byte(product)
					x[c+shardNumbers] ^= byte(product >> 8)
				}
			}
		}
		return
	}
	var low, high [256]uint16
	for bit := 1; bit < len(low); bit *= 2 {
		ofLow, ofHigh := products[f.log[bit]], products[f.log[bit<<8]]
		for n := range bit {
			low[bit+n], high[bit+n] = low[n]^ofLow, high[n]^ofHigh
		}
	}
	for at := 0; at < len(src); at += ShardBytes {
		x, y := (*[ShardBytes]byte)(dst[at:]), (*[ShardBytes]byte)(src[at:])
		for c := range shardNumbers {
			product := low[y[c]] ^ high[y[c+shardNumbers]]
			x[c] ^= byte(product)
			x[c+shardNumbers] ^= byte(product >> 8)
		}
	}
}
