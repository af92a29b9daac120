package fec

import (
	"cmp"
	"slices"
)

// RSParityBytes is the number of parity bytes in a Reed-Solomon word.
const RSParityBytes = 32

// rsPolynomial has its lowest power first.
type rsPolynomial [RSParityBytes + 1]byte

// RSCode is a (255,223) Reed-Solomon code in the conventional basis. The first byte of
// a word is its highest power.
type RSCode struct {
	firstRoot, rootStep int
	generator           rsPolynomial // highest power first
}

// CCSDS is the code of CCSDS 131.0-B.
var CCSDS = NewRSCode(112, 11)

// NewRSCode returns the code whose generator's roots are β to the powers from firstRoot
// up, where β is α to the power rootStep.
func NewRSCode(firstRoot, rootStep int) *RSCode {
	c := &RSCode{firstRoot: firstRoot, rootStep: rootStep, generator: rsPolynomial{1}}
	for i := range RSParityBytes {
		c.generator.addRoot(c.beta(firstRoot + i))
	}
	return c
}

// beta returns β to a power, which may be negative.
func (c *RSCode) beta(power int) byte { return gfExp[power*c.rootStep%fieldOrder+fieldOrder] }

// addRoot multiplies p by 1 + ax.
func (p *rsPolynomial) addRoot(a byte) {
	for i := RSParityBytes; i > 0; i-- {
		p[i] ^= gfMul(a, p[i-1])
	}
}

// Parity returns the 32 bytes that follow data in a word. Data of fewer than 223 bytes
// is taken to follow zeros that are not sent.
func (c *RSCode) Parity(data []byte) []byte {
	var register rsPolynomial
	for _, b := range data {
		feedback := b ^ register[0]
		for i := range RSParityBytes {
			register[i] = register[i+1] ^ gfMul(feedback, c.generator[i+1])
		}
	}
	return register[:RSParityBytes]
}

// DecodeSoft corrects a word, data and then parity, in place, and says how many
// bytes it changed. If it fails the word is untouched. Each byte has a reliability,
// higher being surer. The erasures plus twice the other errors may number 32.
// It erases ever more of the least reliable, up to maxErasures, until the word
// decodes (generalised minimum distance decoding; Forney, 1966).
//
// Erasures weaken the check. A random word of n bytes passes with a probability
// near ((n-e)/256)^t / t!, where e is maxErasures and t is 16 - e/2.
func (c *RSCode) DecodeSoft(word []byte, reliability []float32, maxErasures int) (corrected int, ok bool) {
	if len(word) <= RSParityBytes || len(word) > fieldOrder || len(reliability) != len(word) {
		return 0, false
	}
	syndromes := c.syndromes(word)
	if corrected, ok = c.correct(word, syndromes[:], nil); ok || maxErasures < 2 {
		return corrected, ok
	}
	order := make([]int, len(word))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(reliability[a], reliability[b]) })
	// An odd number of erasures corrects nothing that one more would not.
	for erased := 2; erased <= min(maxErasures, RSParityBytes); erased += 2 {
		corrected, ok = c.correct(word, syndromes[:], order[:erased])
		if ok {
			break
		}
	}
	return corrected, ok
}

// syndromes returns the word's values at the generator's roots.
func (c *RSCode) syndromes(word []byte) (syndromes [RSParityBytes]byte) {
	var roots [RSParityBytes]byte
	for i := range roots {
		roots[i] = c.beta(c.firstRoot + i)
	}
	for _, b := range word {
		for i, root := range roots {
			syndromes[i] = gfMul(root, syndromes[i]) ^ b
		}
	}
	return syndromes
}

// locator returns the polynomial whose roots mark the erasures and errors, and
// their number, by the Berlekamp-Massey algorithm begun from the erasures
// (Blahut, "Algebraic Codes for Data Transmission", chapter 7).
func (c *RSCode) locator(syndromes []byte, erasures []int, wordBytes int) (locator rsPolynomial, length int) {
	locator[0], length = 1, len(erasures)
	for _, i := range erasures {
		locator.addRoot(c.beta(wordBytes - 1 - i))
	}
	update := locator
	for step := len(erasures); step < RSParityBytes; step++ {
		copy(update[1:], update[:])
		update[0] = 0
		discrepancy := productTerm(locator[:], syndromes, step)
		if discrepancy == 0 {
			continue
		}
		before := locator
		for i, u := range update {
			locator[i] ^= gfMul(discrepancy, u)
		}
		if 2*length <= step+len(erasures) {
			length = step + 1 + len(erasures) - length
			for i, b := range before {
				update[i] = gfMul(b, gfInverse(discrepancy))
			}
		}
	}
	return locator, length
}

// productTerm returns one coefficient of the product of two polynomials.
func productTerm(a, b []byte, power int) byte {
	var sum byte
	for i := range power + 1 {
		sum ^= gfMul(a[i], b[power-i])
	}
	return sum
}

// correct finds the errors by Chien's search and their values by Forney's formula.
func (c *RSCode) correct(word, syndromes []byte, erasures []int) (corrected int, ok bool) {
	locator, length := c.locator(syndromes, erasures, len(word))
	if 2*length-len(erasures) > RSParityBytes {
		return 0, false
	}
	// The padding is not searched, so a root there leaves the count short.
	powers := make([]int, 0, RSParityBytes)
	for power := range word {
		if gfEval(locator[:length+1], c.beta(-power)) == 0 {
			powers = append(powers, power)
		}
	}
	if len(powers) != length {
		return 0, false
	}
	var evaluator, derivative rsPolynomial
	for i := range length {
		evaluator[i] = productTerm(locator[:], syndromes, i)
		if i%2 == 0 {
			derivative[i] = locator[i+1]
		}
	}
	for _, power := range powers {
		x := c.beta(-power)
		ratio := gfMul(gfEval(evaluator[:length], x), gfInverse(gfEval(derivative[:length], x)))
		if ratio != 0 {
			word[len(word)-1-power] ^= gfMul(ratio, c.beta(power*(1-c.firstRoot)))
			corrected++
		}
	}
	return corrected, true
}
