package ao40

import "math/bits"

// The convolutional code has constraint length 7 and rate 1/2. Its register has
// the newest bit lowest, so the taps are octal 171 and 133 reversed.
const (
	memory                = 6
	states                = 1 << memory
	firstTaps, secondTaps = 0x4f, 0x6d
	steps                 = 8*fecCodedBytes + memory
	codeBits              = 2 * steps
)

// branchOutput holds the two code bits, the first lowest, that leave each of the
// lower states on a 0. Both sets of taps include both ends of the register, so a
// 1, or the matching upper state, complements the two.
var branchOutput = func() (output [states / 2]uint8) {
	for state := range output {
		register := uint(state) << 1
		output[state] = uint8(bits.OnesCount(register&firstTaps)&1 | (^bits.OnesCount(register&secondTaps)&1)<<1)
	}
	return output
}()

// trellis is a soft-output decoder of the convolutional code (Bahl, Cocke, Jelinek
// and Raviv, 1974). Its soft bits are P(0) - P(1).
type trellis struct {
	// code is the input, and must lie short of ±1. known is ±1 for each data bit
	// that is settled, and otherwise 0.
	code  [codeBits]float64
	known [steps]float64
	// data is the output, and extrinsic is what the others say of each code bit.
	data      [steps]float64
	extrinsic [codeBits]float64
	forward   [steps][states]float32
}

// floor keeps a state's probability from underflow, which is slow and final.
const floor = 1e-15

// weights returns the likelihood of each pair of code bits, and of each data bit.
func (t *trellis) weights(step int) (pair [4]float32, zero, one float32) {
	a, b, known := float32(t.code[2*step]), float32(t.code[2*step+1]), float32(t.known[step])
	return [4]float32{(1 + a) * (1 + b), (1 - a) * (1 + b), (1 + a) * (1 - b), (1 - a) * (1 - b)}, 1 + known, 1 - known
}

func (t *trellis) decode() {
	t.forward[0] = [states]float32{1}
	for step := range steps - 1 {
		pair, zero, one := t.weights(step)
		from, to := &t.forward[step], &t.forward[step+1]
		for s, output := range branchOutput {
			same, other := pair[output&3], pair[^output&3]
			to[2*s] = zero * (from[s]*same + from[s+states/2]*other)
			to[2*s+1] = one * (from[s]*other + from[s+states/2]*same)
		}
		normalise(to)
	}
	backward := [states]float32{1}
	for step := steps - 1; step >= 0; step-- {
		backward = t.stepBack(step, &backward)
	}
}

// stepBack sets one step's outputs, and returns the backward probabilities before it.
func (t *trellis) stepBack(step int, after *[states]float32) (before [states]float32) {
	pair, zero, one := t.weights(step)
	from := &t.forward[step]
	var byPair [4]float32
	var lean float32
	for s, output := range branchOutput {
		same, other := pair[output&3], pair[^output&3]
		on0, on1 := zero*after[2*s], one*after[2*s+1]
		lower, upper := from[s], from[s+states/2]
		before[s], before[s+states/2] = on0*same+on1*other, on0*other+on1*same
		byPair[output&3] += lower*on0 + upper*on1
		byPair[^output&3] += lower*on1 + upper*on0
		lean += on0*(lower*same+upper*other) - on1*(lower*other+upper*same)
	}
	normalise(&before)
	p00, p10, p01, p11 := float64(byPair[0]), float64(byPair[1]), float64(byPair[2]), float64(byPair[3])
	a, b := t.code[2*step], t.code[2*step+1]
	first0, first1 := p00*(1+b)+p01*(1-b), p10*(1+b)+p11*(1-b)
	t.extrinsic[2*step] = softBit(first0, first1)
	t.extrinsic[2*step+1] = softBit(p00*(1+a)+p10*(1-a), p01*(1+a)+p11*(1-a))
	t.data[step] = float64(lean) / (first0*(1+a) + first1*(1-a) + floor*floor)
	return before
}

func softBit(zero, one float64) float64 { return (zero - one) / (zero + one + floor*floor) }

func normalise(probabilities *[states]float32) {
	sum := float32(floor)
	for _, p := range probabilities {
		sum += p
	}
	scale := 1 / sum
	for s := range probabilities {
		probabilities[s] = probabilities[s]*scale + floor
	}
}
