package fec

const (
	// fieldPolynomial is x⁸+x⁷+x²+x+1, whose root α generates GF(256).
	fieldPolynomial = 0x187
	// fieldOrder is the number of elements other than zero.
	fieldOrder = 255
)

// gfExp holds the powers of α twice over, so that a sum of two logarithms needs
// no reduction. gfLog is its inverse.
var gfExp, gfLog = fieldTables()

func fieldTables() (exp [2 * fieldOrder]byte, log [256]int) {
	x := 1
	for i := range fieldOrder {
		exp[i], exp[i+fieldOrder], log[x] = byte(x), byte(x), i
		x <<= 1
		if x > 0xff {
			x ^= fieldPolynomial
		}
	}
	return exp, log
}

// gfProducts is the multiplication table.
var gfProducts = func() (products [256][256]byte) {
	for a := 1; a <= fieldOrder; a++ {
		for b := 1; b <= fieldOrder; b++ {
			products[a][b] = gfExp[gfLog[a]+gfLog[b]]
		}
	}
	return products
}()

func gfMul(a, b byte) byte { return gfProducts[a][b] }

// gfInverse returns 1/a, for a other than zero.
func gfInverse(a byte) byte { return gfExp[fieldOrder-gfLog[a]] }

// gfEval returns the value at x of a polynomial whose lowest power comes first.
func gfEval(polynomial []byte, x byte) byte {
	var sum byte
	for i := len(polynomial) - 1; i >= 0; i-- {
		sum = gfMul(sum, x) ^ polynomial[i]
	}
	return sum
}

// ToDual maps bytes, in place, from the conventional basis to Berlekamp's dual
// basis (CCSDS 131.0-B).
func ToDual(data []byte) { changeBasis(data, [8]byte{0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d}) }

// FromDual is the inverse of ToDual.
func FromDual(data []byte) {
	changeBasis(data, [8]byte{0xcc, 0xac, 0x79, 0xf0, 0xfd, 0x2e, 0x42, 0xc5})
}

// changeBasis applies the linear map that takes bit i to images[i].
func changeBasis(data []byte, images [8]byte) {
	for i, b := range data {
		data[i] = 0
		for bit, image := range images {
			data[i] ^= image * (b >> bit & 1)
		}
	}
}
