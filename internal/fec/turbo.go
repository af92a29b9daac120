package fec

// Turbo is one rate of the CCSDS turbo code (CCSDS 131.0-B) for blocks of TurboBytes.
type Turbo struct {
	// taps lists the outputs that are sent, over an even step and an odd one.
	taps []turboTap
}

// turboTap is an output of one of the two constituent encoders.
type turboTap struct{ encoder, output uint8 }

// The rates of the code that are in use.
var (
	TurboHalf    = Turbo{[]turboTap{{0, 0}, {0, 1}, {0, 0}, {1, 1}}}
	TurboQuarter = Turbo{[]turboTap{{0, 0}, {0, 2}, {0, 3}, {1, 1}, {0, 0}, {0, 2}, {0, 3}, {1, 1}}}
)

// TurboBytes is the size of a block before coding.
const TurboBytes = 223

const (
	turboBits   = 8 * TurboBytes
	turboSteps  = turboBits + 4 // the last four empty the registers
	turboStates = 16
)

// turboOrder gives, for each step, the bit of the block that the second encoder takes.
var turboOrder = func() (order [turboBits]uint16) {
	primes := [4]int{31, 37, 43, 47}
	for n := range order {
		odd, quarter := n%2, n/(2*TurboBytes)
		t := (19*quarter + 1) % 4
		c := (primes[t]*(n/2%TurboBytes) + 21*odd) % TurboBytes
		order[n] = uint16(8*c + 2*t + 1 - odd)
	}
	return order
}()

// turboLabels holds the four outputs of each branch of the trellis, output i in
// bit i. A branch is the register with the bit that enters it: bit i of its index
// is i steps old. So it leaves state branch>>1 for state branch&15.
var turboLabels = func() (labels [2 * turboStates]uint8) {
	for branch := range labels {
		w0, w1, w2, w3, w4 := branch&1, branch>>1&1, branch>>2&1, branch>>3&1, branch>>4
		labels[branch] = uint8((w0 ^ w3 ^ w4) | (w0^w1^w3^w4)<<1 | (w0^w2^w4)<<2 | (w0^w1^w2^w3^w4)<<3)
	}
	return labels
}()

// CodewordBits is the length of a codeword.
func (t Turbo) CodewordBits() int { return turboSteps * len(t.taps) / 2 }

// source says which step and output a bit of the codeword comes from.
func (t Turbo) source(bit int) (step int, tap turboTap) {
	return 2 * bit / len(t.taps), t.taps[bit%len(t.taps)]
}

// Encode returns the codeword, one bit to a byte, of a block of TurboBytes.
func (t Turbo) Encode(block []byte) []byte {
	bits := Unpack(block)
	var labels [2][turboSteps]uint8
	for encoder := range labels {
		var state uint8
		for step := range turboSteps {
			branch := state << 1
			if step < turboBits {
				from := step
				if encoder == 1 {
					from = int(turboOrder[step])
				}
				branch |= bits[from] ^ turboLabels[branch]&1
			}
			labels[encoder][step], state = turboLabels[branch], branch%turboStates
		}
	}
	codeword := make([]byte, t.CodewordBits())
	for i := range codeword {
		step, tap := t.source(i)
		codeword[i] = labels[tap.encoder][step] >> tap.output & 1
	}
	return codeword
}
