package fec

import (
	"math"
	"math/bits"
)

// The convolutional code of CCSDS 131.0-B has constraint length 7 and rate 1/2. Its register has the newest bit
// lowest, so the taps are octal 171 and 133 reversed.
const (
	// ConvMemory is how many past bits make the encoder's state.
	ConvMemory            = 6
	states                = 1 << ConvMemory
	firstTaps, secondTaps = 0x4f, 0x6d
)

// Conv is a way to send the convolutional code's two outputs, A and B.
type Conv struct{ swapped, invertsB bool }

// The variants in use.
var (
	ConvCCSDS   = Conv{invertsB: true}                // A, not B
	ConvDSN     = Conv{swapped: true, invertsB: true} // not B, A
	ConvPlain   = Conv{}                              // A, B
	ConvSwapped = Conv{swapped: true}                 // B, A
)

// outputs returns the two code bits in the order in which they are sent.
func (c Conv) outputs(register uint8) (first, second byte) {
	a, b := byte(bits.OnesCount8(register&firstTaps)&1), byte(bits.OnesCount8(register&secondTaps)&1)
	if c.invertsB {
		b ^= 1
	}
	if c.swapped {
		return b, a
	}
	return a, b
}

// Encode returns two code bits for each bit, from state 0 and with no tail.
func (c Conv) Encode(data []byte) []byte {
	code := make([]byte, 2*len(data))
	var register uint8
	for i, bit := range data {
		register = register<<1 | bit
		code[2*i], code[2*i+1] = c.outputs(register)
	}
	return code
}

// Standard turns one bit's two soft symbols into those that ConvCCSDS would have given.
func (c Conv) Standard(first, second float32) (a, notB float32) {
	if c.swapped {
		first, second = second, first
	}
	if !c.invertsB {
		second = -second
	}
	return first, second
}

// branchOutput holds the two code bits of ConvCCSDS, the first lowest, that leave each of the lower states on a 0.
// Both sets of taps include both ends of the register, so a 1, or the matching upper state, complements the two.
var branchOutput = func() (output [states / 2]uint8) {
	for state := range output {
		a, notB := ConvCCSDS.outputs(uint8(state) << 1)
		output[state] = a | notB<<1
	}
	return output
}()

// Viterbi's path costs are 15-bit numbers, four states to a word.
const (
	lanes, laneBits  = 4, 16
	laneOnes         = 0x0001_0001_0001_0001
	laneTops         = laneOnes << (laneBits - 1)
	halfWords        = states / 2 / lanes
	sureCost         = 254 // of a symbol that is surely the other
	meanLevel        = 40  // what a symbol of the mean size is scaled to
	wrongStartCost   = 4096
	highCost, rebate = 24000, 16000
)

// branchMasks fills the lanes of the states whose branchOutput has a 1, for each of the two code bits.
var branchMasks = func() (masks [halfWords][2]uint64) {
	for state, output := range branchOutput {
		for bit := range 2 {
			masks[state/lanes][bit] |= uint64(output>>bit&1) * 0xff << (state % lanes * laneBits)
		}
	}
	return masks
}()

// Viterbi returns the likeliest bits (Viterbi, 1967). The soft symbols, two to a bit, are positive for a 1 and may
// have any scale. start holds the bits before them, the latest lowest. The end is open.
func (c Conv) Viterbi(soft []float32, start uint8) []byte {
	var sum float64
	for _, x := range soft {
		sum += math.Abs(float64(x))
	}
	scale := float32(meanLevel * float64(len(soft)) / sum)
	costs, next := new([2 * halfWords]uint64), new([2 * halfWords]uint64)
	for w := range costs {
		costs[w] = wrongStartCost * laneOnes
	}
	start %= states
	costs[start/lanes] &^= 0xffff << (start % lanes * laneBits)
	decisions := make([]uint64, len(soft)/2)
	for i := range decisions {
		a, notB := c.Standard(soft[2*i], soft[2*i+1])
		decisions[i] = addCompareSelect(next, costs, costOfZero(a*scale), costOfZero(notB*scale))
		costs, next = next, costs
		if uint16(costs[0]) > highCost {
			for w := range costs {
				costs[w] -= rebate * laneOnes
			}
		}
	}
	state, least := 0, uint16(math.MaxUint16)
	for s := range states {
		if cost := uint16(costs[s/lanes] >> (s % lanes * laneBits)); cost < least {
			state, least = s, cost
		}
	}
	data := make([]byte, len(decisions))
	for i := len(data) - 1; i >= 0; i-- {
		bit, lower := state&1, state>>1
		place := lower%lanes*laneBits + laneBits - 1 - lower/lanes - bit*halfWords
		data[i], state = byte(bit), lower|int(decisions[i]>>place&1)*states/2
	}
	return data
}

// costOfZero quantises a symbol. What is not a number says nothing.
func costOfZero(x float32) uint64 {
	const middle = sureCost / 2
	switch {
	case x >= middle:
		return sureCost
	case x > -middle:
		return uint64(int(x + middle + 0.5))
	case x <= -middle:
		return 0
	}
	return middle
}

// addCompareSelect takes one step, and returns a bit for each state that is best reached from an upper one.
func addCompareSelect(to, from *[2 * halfWords]uint64, a, b uint64) (decisions uint64) {
	aZero, aChange := a*laneOnes, (a^(sureCost-a))*laneOnes
	bZero, bChange := b*laneOnes, (b^(sureCost-b))*laneOnes
	for w := range halfWords {
		same := (aZero ^ aChange&branchMasks[w][0]) + (bZero ^ bChange&branchMasks[w][1])
		other := 2*sureCost*laneOnes - same
		even, evenUpper := lesser(from[w]+same, from[w+halfWords]+other)
		odd, oddUpper := lesser(from[w]+other, from[w+halfWords]+same)
		decisions |= (evenUpper | oddUpper>>halfWords) >> w
		const alternate, lowHalf = 0x0000_ffff_0000_ffff, 0xffff_ffff
		x, y := even&alternate|odd&alternate<<laneBits, even>>laneBits&alternate|odd&^alternate
		to[2*w], to[2*w+1] = x&lowHalf|y<<32, x>>32|y&^lowHalf
	}
	return decisions
}

// lesser returns the lesser in each lane, and the top bits of the lanes in which that is y.
func lesser(x, y uint64) (least, isY uint64) {
	isY = ((x | laneTops) - y) & laneTops
	return x ^ (x^y)&(isY-isY>>(laneBits-1)), isY
}
