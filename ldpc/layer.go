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
	// correctionReach is where the correction ends.
	correctionReach = 255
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
	u := uint32(max(correctionReach-x, 0))
	return int32(u * u * u * u >> 16)
}

// combine gives the magnitude of the LLR of the sum of two bits (Hu,
// Eleftheriou, Arnold and Dholakia, "Efficient implementations of the
// sum-product algorithm for decoding LDPC codes", 2001). The quartic's slope is under 1/2, so that is never negative.
func combine(a, b int32) int32 {
	least := min(a, b)
	return least - (correction(max(a, b)-least)-correction(a+b)+rounding)>>11
}
