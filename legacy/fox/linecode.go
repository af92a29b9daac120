package fox

import (
	"math"
	"math/bits"
)

const (
	characterBits = 10
	halfBits      = characterBits / 2
	// The costs, as log-likelihoods, of a break in the running disparity between two
	// characters, and of what cannot happen.
	disparityCost, never = 10, 1e9
)

// The blocks of the 8b/10b code at negative running disparity, first bit highest
// (Widmer and Franaszek, 1983).
var (
	sixBitBlocks = [32]uint{
		0b100111, 0b011101, 0b101101, 0b110001, 0b110101, 0b101001, 0b011001, 0b111000,
		0b111001, 0b100101, 0b010101, 0b110100, 0b001101, 0b101100, 0b011100, 0b010111,
		0b011011, 0b100011, 0b010011, 0b110010, 0b001011, 0b101010, 0b011010, 0b111010,
		0b110011, 0b100110, 0b010110, 0b110110, 0b001110, 0b101110, 0b011110, 0b101011,
	}
	fourBitBlocks = [8]uint{0b1011, 0b1001, 0b0101, 0b1100, 0b1101, 0b1010, 0b0110, 0b1110}
)

// character returns a byte's 10 bits and the disparity after them. A disparity is
// 0 for negative and 1 for positive.
func character(b byte, disparity uint8) (word uint, after uint8) {
	six, disparity := sendBlock(sixBitBlocks[b&31], 6, disparity)
	four := fourBitBlocks[b>>5]
	// The alternative avoids a run of five equal bits.
	if b>>5 == 7 && six&3 == 3*uint(1-disparity) {
		four = 0b0111
	}
	four, disparity = sendBlock(four, 4, disparity)
	return six<<4 | four, disparity
}

func sendBlock(block uint, width int, disparity uint8) (sent uint, after uint8) {
	after = disparity
	if 2*bits.OnesCount(block) != width {
		after ^= 1
	}
	onesFirst := block == (1<<(width/2)-1)<<(width/2)
	if disparity == 1 && (after == 0 || onesFirst) {
		block ^= 1<<width - 1
	}
	return block, after
}

// branch is a character as it is sent after a symbol of +1.
type branch struct {
	// early and late are its halves, first symbol lowest, with a 1 for each -1.
	early, late uint8
	// next is the state after it: twice the disparity, plus 1 if it ends on -1.
	next uint8
}

// lineCode is a way of sending characters as symbols.
type lineCode struct {
	// branches is indexed by disparity and byte.
	branches [2][256]branch
	// slipCost is that of a change of the demodulator's sign between two characters.
	slipCost float32
}

// BPSK reverses the phase for each 0. Under voice a bit is a level.
var (
	differentialCode = lineCode{newBranches(1), 7}
	levelCode        = lineCode{newBranches(0), never}
)

// newBranches takes 1 if each symbol is sent relative to the one before, or else 0.
func newBranches(relative uint) (table [2][256]branch) {
	for disparity := range table {
		for b := range table[disparity] {
			word, after := character(byte(b), uint8(disparity))
			var phase, phases uint
			for i := range characterBits {
				phase = phase&relative ^ ^word>>(characterBits-1-i)&1
				phases |= phase << i
			}
			table[disparity][b] = branch{
				uint8(phases % (1 << halfBits)), uint8(phases >> halfBits), 2*after + uint8(phase&relative),
			}
		}
	}
	return table
}

// scores holds the log-likelihood of each state.
type scores [4]float32

var impossible = float32(math.Inf(-1))

// relaxed allows for slips and breaks, and puts the best state at 0.
func (s scores) relaxed(slipCost float32) (out scores) {
	best := max(s[0], s[1], s[2], s[3])
	for i := range s {
		out[i] = max(s[i], s[i^1]-slipCost, s[i^2]-disparityCost, s[i^3]-slipCost-disparityCost) - best
	}
	return out
}

// fits holds the log-likelihood of each pattern of half a character.
type fits [1 << halfBits]float32

func newFits(llr []float32) (f fits) {
	for _, l := range llr[:halfBits] {
		f[0] += l / 2
	}
	for pattern := 1; pattern < len(f); pattern++ {
		f[pattern] = f[pattern&(pattern-1)] - llr[bits.TrailingZeros(uint(pattern))]
	}
	return f
}

// lineDecoder undoes a lineCode and the 8b/10b code together, by the
// max-log-MAP algorithm on a trellis of carrier phase and running disparity. A
// frame may begin at either disparity.
type lineDecoder struct {
	code *lineCode
	// known marks the bytes of coded that are settled.
	known       [codedBytes]bool
	forward     [codedBytes + 1]scores
	coded       [codedBytes]byte
	reliability [codedBytes]float32
}

// decode takes a reference symbol and a frame's characters. It sets coded to the
// likeliest bytes, and reliability to each one's lead over the runner-up.
func (d *lineDecoder) decode(llr []float32) {
	reference, length := llr[0]/2, min(len(llr)/characterBits, codedBytes)
	d.forward[0] = scores{reference, -reference, reference, -reference}.relaxed(d.code.slipCost)
	for i := range length {
		d.forward[i+1] = d.stepForward(i, llr[1+i*characterBits:])
	}
	var backward scores
	for i := length - 1; i >= 0; i-- {
		backward = d.stepBack(i, backward, llr[1+i*characterBits:])
	}
}

// choices returns the range of values that byte i may have.
func (d *lineDecoder) choices(i int) (lowest, highest int) {
	if d.known[i] {
		return int(d.coded[i]), int(d.coded[i])
	}
	return 0, 255
}

// stepForward returns the forward scores after byte i.
func (d *lineDecoder) stepForward(i int, llr []float32) scores {
	lowest, highest := d.choices(i)
	before := d.forward[i]
	early, late := newFits(llr), newFits(llr[halfBits:])
	after := scores{impossible, impossible, impossible, impossible}
	for disparity := range d.code.branches {
		for _, br := range d.code.branches[disparity][lowest : highest+1] {
			fit := early[br.early] + late[br.late]
			raise(&after[br.next], before[2*disparity]+fit)
			raise(&after[br.next^1], before[2*disparity+1]-fit)
		}
	}
	return after.relaxed(d.code.slipCost)
}

// stepBack decides byte i, and returns the backward scores before it.
func (d *lineDecoder) stepBack(i int, after scores, llr []float32) scores {
	early, late := newFits(llr), newFits(llr[halfBits:])
	before := scores{impossible, impossible, impossible, impossible}
	best, second := impossible, impossible
	lowest, highest := d.choices(i)
	// A tie goes to the highest byte, lest a fade look like the word of zeros.
	for b := highest; b >= lowest; b-- {
		score := impossible
		for disparity := range d.code.branches {
			br := d.code.branches[disparity][b]
			fit := early[br.early] + late[br.late]
			upright, inverted := after[br.next]+fit, after[br.next^1]-fit
			raise(&before[2*disparity], upright)
			raise(&before[2*disparity+1], inverted)
			raise(&score, d.forward[i][2*disparity]+upright)
			raise(&score, d.forward[i][2*disparity+1]+inverted)
		}
		if score > best {
			d.coded[i], best, score = byte(b), score, best
		}
		raise(&second, score)
	}
	d.reliability[i] = best - second
	return before.relaxed(d.code.slipCost)
}

// raise is max without its care for NaN, which is slow.
func raise(best *float32, score float32) {
	if score > *best {
		*best = score
	}
}
