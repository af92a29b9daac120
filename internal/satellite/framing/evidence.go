package framing

import "math"

// Evidence is the base-2 logarithm of a likelihood ratio: of symbols being some known bits, against their being
// random ones. On noise or on random data that ratio has a mean of 1, however wrongly the symbols are scaled. So, by
// Markov's inequality, e bits of evidence come by chance at no more than one place in 2^e.

// The last 32 bits of a preamble. Its inverse serves as well.
const alternatingPreamble, pairedPreamble = 0xAAAAAAAA, 0xCCCCCCCC

// A symbol's evidence is listed at evidenceSteps for each unit of log-likelihood ratio, out to evidenceReach.
const evidenceSteps, evidenceReach = 8, 12

var evidenceTable = func() (table [2*evidenceSteps*evidenceReach + 1]float32) {
	// A click can turn over any symbol, however sure it looks.
	const clickChance = 1.0 / 1024
	for i := range table {
		right := 1 / (1 + math.Exp(evidenceReach-float64(i)/evidenceSteps))
		table[i] = float32(1 + math.Log2(clickChance+(1-2*clickChance)*right))
	}
	return table
}()

// wordEvidence returns the evidence that up to 64 symbols are the low bits of word.
func wordEvidence(soft []float32, word uint64) float64 {
	var sum float32
	for i, llr := range soft {
		llr *= float32(word>>(len(soft)-1-i)&1)*2 - 1
		if !(llr > -evidenceReach) {
			llr = -evidenceReach
		}
		sum += evidenceTable[int((min(llr, evidenceReach)+evidenceReach)*evidenceSteps+0.5)]
	}
	return float64(sum)
}

// preambleEvidence returns that of the symbols before a sync word, of which none, 16 or 32 may be preamble.
func preambleEvidence(before []float32, preamble uint64) float64 {
	// Half of the prior is for no preamble, and an eighth for each length in each phase.
	const part, noneBits, eachBits = 16, -1, -3
	near, far := before[len(before)-part:], before[len(before)-2*part:][:part]
	best := float64(noneBits)
	for _, word := range [...]uint64{preamble, ^preamble} {
		if evidence := wordEvidence(near, word); evidence > 0 {
			best = max(best, eachBits+evidence+max(wordEvidence(far, word), 0))
		}
	}
	return best
}

// hardWord returns the signs of up to 64 symbols, the last lowest.
func hardWord(soft []float32) (word uint64) {
	for _, llr := range soft {
		word <<= 1
		if llr > 0 {
			word |= 1
		}
	}
	return word
}
