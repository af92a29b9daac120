package ft8

import (
	"github.com/qomodem/qomodem/ldpc"
)

const (
	// A carrier may last through a whole signal, as on a satellite, or fade within a few symbols.
	steadySymbols, fadingSymbols = 30, 4
)

// decode returns the message in the demodulator's values. believed says whether a payload may be one.
// missingBits lie beyond the ends of the input.
func (d *demodulator) decode(decoder *ldpc.Decoder, missingBits int, believed func(Payload) bool) (Payload, bool) {
	try := func(codeword []byte) (Payload, bool) {
		p, ok := check(codeword)
		p = p.plus(d.scrambler)
		return p, ok && believed(p)
	}
	var sets [][]float32
	for _, memory := range []float32{steadySymbols, fadingSymbols} {
		ratios, t := make([]float32, codeBits), d.newTracker(memory)
		t.Demap(ratios, nil)
		sets = append(sets, ratios)
		if result := decoder.DecodeIteratively(t); result.Valid {
			if p, ok := try(result.Bits); ok {
				return p, true
			}
		}
	}
	for i := range len(d.blocks) + 1 {
		ratios := d.blockRatios(d.blocks[min(i, len(d.blocks)-1)], i == len(d.blocks))
		sets = append(sets, ratios)
		if i > 0 {
			continue // On the shorter blocks, belief propagation adds little to ordered statistics.
		}
		if result, err := decoder.Decode(ratios); err == nil && result.Valid {
			if p, ok := try(result.Bits); ok {
				return p, true
			}
		}
	}
	// Each missing bit costs a check, and noise's doubt goes with the square of the checks' share of the word.
	const checks = codeBits - checkedBits
	left := float64(checks-missingBits) / checks * codeBits / float64(codeBits-missingBits)
	if missingBits > checks/2 {
		return Payload{}, false
	}
	for _, ratios := range sets {
		if codeword, doubt := nearest(ratios, believe(ratios)); doubt <= d.mostDoubt*left*left {
			if p, ok := try(codeword); ok {
				return p, true
			}
		}
	}
	return Payload{}, false
}

// believe returns what one round of belief propagation makes of some ratios, by min-sum. That orders the bits better
// than the channel does, where more rounds would make a failing decoder sure of its errors.
func believe(ratios []float32) []float32 {
	const checks, scale = codeBits - checkedBits, 0.6
	var least, second, sign [checks]float32
	for i := range checks {
		least[i], second[i], sign[i] = 1e30, 1e30, 1
	}
	for i, check := range checksOfBit {
		size := max(ratios[i/3], -ratios[i/3])
		least[check], second[check] = min(least[check], size), min(second[check], max(least[check], size))
		if ratios[i/3] < 0 {
			sign[check] = -sign[check]
		}
	}
	beliefs := append([]float32(nil), ratios...)
	for i, check := range checksOfBit {
		others := least[check]
		if max(ratios[i/3], -ratios[i/3]) == others {
			others = second[check]
		}
		if ratios[i/3] < 0 {
			others = -others
		}
		beliefs[i/3] += scale * sign[check] * others
	}
	return beliefs
}
