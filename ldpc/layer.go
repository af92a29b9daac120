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
	// correctionReach is where the correction ends, and correctionCount exceeds any sum of magnitudes by as much.
	correctionReach = 255
	correctionCount = 4096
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

// corrections holds ln(1+exp(-|x|)) in units of 2⁻¹¹, as a quartic that is within 0.015 nat of it. It is read at x
// modulo its length.
var corrections = func() (table [correctionCount]uint16) {
	for x := range uint32(correctionReach) {
		u := correctionReach - x
		table[x] = uint16(u * u * u * u >> 16)
		table[-x%correctionCount] = table[x]
	}
	return table
}()

// magnitude returns that of an LLR, up to where a greater one would combine with any message no differently.
func magnitude(llr int16) uint32 {
	// The compiler would make branches of min and max, since the result goes into an address.
	const most = maxMessage + correctionReach
	negative := int32(llr) >> 31
	excess := int32(llr) ^ negative - negative - most
	return uint32(most + excess&(excess>>31))
}

// combine gives the magnitude of the LLR of the sum of two bits (Hu,
// Eleftheriou, Arnold and Dholakia, "Efficient implementations of the
// sum-product algorithm for decoding LDPC codes", 2001). The quartic's slope is under 1/2, so that is never negative.
func combine(a, b uint32) uint32 {
	near, far := corrections[(a-b)%correctionCount], corrections[(a+b)%correctionCount]
	return min(a, b) - (uint32(near)-uint32(far)+rounding)>>11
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
	size = min(size, laneCount)
	for i, e := range l.edges {
		before[i] = running
		in, messages := &inputs[i], &l.messages[i]
		for lane, posterior := range posteriors[e.read:][:size] {
			input := saturate(int32(posterior) - int32(messages[lane]))
			in[lane] = input
			hard[lane] ^= posterior
			sign[lane] ^= input
		}
		running.combineWith(in, size)
	}
	for i := len(l.edges) - 1; i >= 0; i-- {
		out := posteriors[l.edges[i].write:][:2*size]
		in, messages, others := &inputs[i], &l.messages[i], &before[i]
		for lane := range out[:size] {
			negative := int32(sign[lane]^in[lane]) >> 15
			message := int32(combine(uint32(others[lane]), uint32(after[lane]))) ^ negative - negative
			messages[lane] = int16(message)
			out[lane] = saturate(int32(in[lane]) + message)
		}
		after.combineWith(in, size)
		copy(out[size:], out[:size])
	}
	failing := 0
	for _, parity := range hard[:size] {
		failing += int(uint16(parity) >> 15)
	}
	return failing
}

// combineWith takes one more input into each lane's combination of magnitudes.
//
//go:noinline
func (l *lanes) combineWith(inputs *lanes, size int) {
	for lane, input := range inputs[:size] {
		l[lane] = int16(combine(uint32(l[lane]), magnitude(input)))
	}
}
