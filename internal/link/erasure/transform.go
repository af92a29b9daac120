package erasure

import (
	"crypto/subtle"
	"math/bits"
	"slices"
)

// polynomials are as many side by side as a shard has numbers. They have a power of two of shards, which are
// either their values at consecutive numbers, or their coefficients in the basis of Lin, Chung and Han.
//
// That basis is made of the products of the s_j, which vanish on the first 2^j numbers. With a Cantor
// basis, s_j(n) is n >> j, and its derivative is 1.
type polynomials []byte

func (p polynomials) shard(i int) []byte { return p[i*ShardBytes:][:ShardBytes] }

func (p polynomials) halves() (low, high polynomials, shards int) {
	return p[:len(p)/2], p[len(p)/2:], len(p) / 2 / ShardBytes
}

// evaluate turns coefficients into the values from first on. Only those at the wanted numbers, which rise, are right.
func (p polynomials) evaluate(first int, wanted []int) {
	low, high, half := p.halves()
	if half == 0 || len(wanted) == 0 {
		return
	}
	if f := theField(); first != 0 {
		f.addMultiple(low, high, f.log[first/half])
	}
	subtle.XORBytes(high, high, low)
	split, _ := slices.BinarySearch(wanted, first+half)
	low.evaluate(first, wanted[:split])
	high.evaluate(first+half, wanted[split:])
}

// interpolate undoes evaluate. The values are 0 but at the given numbers, which rise.
func (p polynomials) interpolate(first int, given []int) {
	low, high, half := p.halves()
	if half == 0 || len(given) == 0 {
		return
	}
	split, _ := slices.BinarySearch(given, first+half)
	low.interpolate(first, given[:split])
	high.interpolate(first+half, given[split:])
	subtle.XORBytes(high, high, low)
	if f := theField(); first != 0 {
		f.addMultiple(low, high, f.log[first/half])
	}
}

// addDerivative adds to coefficients those of their formal derivative.
func (p polynomials) addDerivative() {
	for at := ShardBytes; at < len(p); at += ShardBytes {
		width := at & -at
		subtle.XORBytes(p[at-width:at], p[at-width:at], p[at:at+width])
	}
}

// locator returns the logarithms of the polynomial whose roots are the numbers marked with 1, at each of a power of two
// of numbers, in the memory of the marks. At a root it gives that of the derivative. Either is the sum of
// log(n ⊕ root) over the other roots, which is a dyadic convolution.
func locator(marks []int64) []int64 {
	logs := make([]int64, len(marks))
	for n, log := range theField().log[:len(logs)] {
		logs[n] = int64(log)
	}
	walsh(logs)
	walsh(marks)
	for n, v := range logs {
		marks[n] *= v
	}
	walsh(marks)
	shift := bits.TrailingZeros(uint(len(marks)))
	for n, v := range marks {
		marks[n] = v >> shift % units
	}
	return marks
}

// walsh is the Walsh-Hadamard transform, which undoes itself but for a gain of its length.
func walsh(x []int64) {
	for half := 1; half < len(x); half *= 2 {
		for at := 0; at < len(x); at += 2 * half {
			low, high := x[at:][:half], x[at+half:][:half]
			for i, v := range low {
				low[i], high[i] = v+high[i], v-high[i]
			}
		}
	}
}
