package ldpc

import "math"

const (
	laneCount       = maxCirculant
	posteriorStride = 2 * laneCount

	// unitsPerNat is the fixed-point scale of an LLR. It is the one at which
	// correction needs no multiplier: ln 2 comes to 255⁴/2²⁷.
	unitsPerNat = 45.4
	// maxMessage, about 30 nats, bounds every message and channel value.
	maxMessage = 1360
	// rounding is half a unit of correction, less what would overflow 16 bits.
	rounding = 1016
)

// lanes has one value for each check of a layer.
type lanes [laneCount]int16

// edge locates a circulant's posteriors.
type edge struct{ read, write int32 }

// layer is a block row: checks that share no bit, and so can run side by side.
type layer struct {
	edges    []edge
	messages []lanes // the latest from the checks, by edge
}

func quantise(llr float32) int16 {
	switch fixed := llr * unitsPerNat; {
	case fixed > -maxMessage && fixed < maxMessage:
		const bias = 2 * maxMessage // Makes truncation round to nearest.
		return int16(int32(fixed+bias+0.5) - bias)
	case fixed > 0:
		return maxMessage
	case fixed < 0:
		return -maxMessage
	}
	return 0 // Not a number.
}

func saturate(x int32) int16 { return int16(min(max(x, math.MinInt16), math.MaxInt16)) }

// correction is ln(1+exp(-x)) in units of 2⁻¹¹, as a quartic that is within
// 0.015 nat of it.
func correction(x int32) int32 {
	u := uint32(max(255-x, 0))
	return int32(u * u * u * u >> 16)
}

// combine gives the magnitude of the LLR of the sum of two bits (Hu,
// Eleftheriou, Arnold and Dholakia, "Efficient implementations of the
// sum-product algorithm for decoding LDPC codes", 2001).
func combine(a, b int32) int32 {
	least := min(a, b)
	return max(least-(correction(max(a, b)-least)-correction(a+b)+rounding)>>11, 0)
}

// updatePortable runs the layer's checks once, and returns how many of them the
// posteriors failed beforehand. The vector version gives the same values.
func (l layer) updatePortable(posteriors []int16, scratch []lanes, size int) int {
	inputs, before := scratch[:len(l.edges)], scratch[len(l.edges):][:len(l.edges)]
	var hard, sign, running lanes
	for lane := range size {
		running[lane] = maxMessage
	}
	after := running
	for i, e := range l.edges {
		before[i] = running
		for lane, posterior := range posteriors[e.read:][:size] {
			input := saturate(int32(posterior) - int32(l.messages[i][lane]))
			inputs[i][lane] = input
			hard[lane] ^= posterior
			sign[lane] ^= input
			running[lane] = int16(combine(int32(running[lane]), max(int32(input), -int32(input))))
		}
	}
	for i := len(l.edges) - 1; i >= 0; i-- {
		out := posteriors[l.edges[i].write:][:2*size]
		for lane, input := range inputs[i][:size] {
			negative := int32(sign[lane]^input) >> 15
			message := combine(int32(before[i][lane]), int32(after[lane])) ^ negative - negative
			after[lane] = int16(combine(int32(after[lane]), max(int32(input), -int32(input))))
			l.messages[i][lane] = int16(message)
			out[lane] = saturate(int32(input) + message)
		}
		copy(out[size:], out[:size])
	}
	failing := 0
	for _, parity := range hard[:size] {
		failing += int(uint16(parity) >> 15)
	}
	return failing
}
