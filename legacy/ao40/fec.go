package ao40

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp/tokenbucket"
	"github.com/qomodem/qomodem/internal/fec"
)

const (
	// The interleaver sends rows in turn. Each begins with a sync bit.
	rows, columns = 65, 80
	fecSymbols    = rows * columns
	fecDataBytes  = 256
	rsWords       = 2
	fecCodedBytes = fecDataBytes + rsWords*fec.RSParityBytes
	wordBytes     = fecCodedBytes / rsWords
	steps         = 8*fecCodedBytes + fec.ConvMemory
	codeBits      = 2 * steps

	// syncDeviations is the sync threshold. The weakest blocks that decode reach
	// about 5, and noise passes once in 20000 symbols.
	syncDeviations = 3.7
	// maxErasures lets a wrong word through about once in 4 million tries.
	maxErasures = 16
	// unknownBits is how many bits solveBits treats as lost. That leaves 40 of the
	// 256 parity bits as a check.
	unknownBits = 216
	// Decoding ends after maxPasses, or when a pass adds less than minProgress
	// to the mean square of the extrinsic soft bits.
	maxPasses, minProgress = 20, 0.002
	// steadiness is the correlation of the demodulator's phase from one symbol to
	// the next. It lets the phase slip once in 1000 symbols.
	steadiness = 0.998
)

var (
	syncBits  = fec.Sequence(rows, []byte{1, 1, 1, 1, 1, 1, 1}, 4, 7)
	scrambler = fec.Pack(fec.Randomiser(8 * fecCodedBytes))
)

// fecDecoder decodes FEC blocks. It treats the differential code as the inner one
// of a serial turbo code (Peleg and Shamai, 1997; Hoeher and Lodge, 1999), and a
// Reed-Solomon word that decodes is known in all later passes.
//
// Its soft bits are P(0) - P(1).
type fecDecoder struct {
	// zeroTurn is the product of two symbols that send a 0.
	zeroTurn float64
	passes   tokenbucket.Bucket
	trellis  *fec.Trellis
	// prior is what the code says of each bit of the block.
	prior [fecSymbols]float64
	// forward is each symbol's expected value, given those up to it.
	forward [1 + fecSymbols]float64
	// turns is what the symbols, and the other bits' priors, say of each bit.
	turns [fecSymbols]float64
}

// newFECDecoder takes the value of the bits that reverse the phase.
func newFECDecoder(reversing byte) *fecDecoder {
	return &fecDecoder{
		zeroTurn: -sign(reversing), passes: tokenbucket.Every(150, 3*maxPasses), trellis: fec.NewTrellis(steps),
	}
}

// sign returns a bit as a soft bit.
func sign(bit byte) float64 { return 1 - 2*float64(bit) }

// interleave returns where in the block a code bit is sent.
func interleave(codeBit int) int { return columns*(codeBit%rows) + 1 + codeBit/rows }

// synchronised reports whether soft, a reference symbol and a block, has the sync bits.
func (d *fecDecoder) synchronised(soft []float32) bool {
	var sum, energy float64
	for row, bit := range syncBits {
		turn := float64(soft[row*columns] * soft[row*columns+1])
		sum += turn * sign(bit)
		energy += turn * turn
	}
	return sum*d.zeroTurn > syncDeviations*math.Sqrt(energy)
}

// decode returns the data of the block that ends at the symbol now.
func (d *fecDecoder) decode(soft []float32, now int64) (data []byte, ok bool) {
	clear(d.prior[:])
	clear(d.trellis.Known)
	for row, bit := range syncBits {
		d.prior[row*columns] = sign(bit)
	}
	var words [rsWords][]byte
	var before float64
	for pass := 0; pass < maxPasses && d.passes.Take(now); pass++ {
		confidence, gained := d.pass(soft), false
		for w := range words {
			if words[w] == nil {
				words[w] = d.correctWord(w)
				gained = gained || words[w] != nil
			}
		}
		if words[0] != nil && words[1] != nil {
			for i := range fecDataBytes {
				data = append(data, words[i%rsWords][i/rsWords])
			}
			return data, true
		}
		if !gained && confidence < before+minProgress {
			break
		}
		before = confidence
	}
	return nil, false
}

// pass runs the inner and the outer decoder once, and returns the mean square of
// what they pass on.
func (d *fecDecoder) pass(soft []float32) (confidence float64) {
	d.undoDifferential(soft)
	for i := range d.trellis.Code {
		d.trellis.Code[i] = d.turns[interleave(i)]
	}
	d.trellis.Decode()
	for i, extrinsic := range d.trellis.Extrinsic {
		d.prior[interleave(i)] = extrinsic
		confidence += extrinsic * extrinsic
	}
	return confidence / codeBits
}

// undoDifferential sets turns, by the forward-backward algorithm on the two phases.
func (d *fecDecoder) undoDifferential(soft []float32) {
	link := steadiness * d.zeroTurn
	d.forward[0] = float64(soft[0])
	for i, prior := range d.prior {
		d.forward[i+1] = combine(float64(soft[i+1]), d.forward[i]*prior*link)
	}
	backward := float64(soft[fecSymbols])
	for i := fecSymbols - 1; i >= 0; i-- {
		d.turns[i] = d.forward[i] * backward * link
		backward = combine(float64(soft[i]), backward*d.prior[i]*link)
	}
}

// combine joins two independent estimates of one soft bit.
func combine(a, b float64) float64 { return (a + b) / (1 + a*b) }

// correctWord returns one of the Reed-Solomon words if it decodes, and makes its bits
// known to the trellis.
func (d *fecDecoder) correctWord(w int) []byte {
	word := make([]byte, wordBytes)
	softBits := make([]float64, 0, 8*wordBytes)
	reliability := make([]float32, len(word))
	for i := range word {
		at := i*rsWords + w
		word[i], reliability[i] = scrambler[at], 1
		for bit, soft := range d.trellis.Data[8*at:][:8] {
			softBits = append(softBits, soft)
			if soft < 0 {
				word[i] ^= 0x80 >> bit
			}
			reliability[i] = min(reliability[i], float32(math.Abs(soft)))
		}
	}
	if _, ok := fec.CCSDS.DecodeSoft(word, reliability, maxErasures); !ok && !solveBits(word, softBits) {
		return nil
	}
	for i, b := range word {
		at := i*rsWords + w
		for bit := range 8 {
			d.trellis.Known[8*at+bit] = sign((b ^ scrambler[at]) >> (7 - bit) & 1)
		}
	}
	return word
}

// solveBits corrects a word whose errors all lie in its least certain bits. A long
// fade needs it: the interleaver turns that into a few lost bits in each of more
// bytes than can be erased.
func solveBits(word []byte, soft []float64) bool {
	order := make([]int, len(soft))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(soft[a]), math.Abs(soft[b])) })
	suspects := make([]fec.Syndrome, unknownBits)
	for i, bit := range order[:unknownBits] {
		suspects[i] = fec.CCSDS.ByteSyndrome(len(word)-1-bit/8, 0x80>>(bit%8))
	}
	guilty, ok := fec.CCSDS.Syndrome(word).Explain(suspects, unknownBits)
	for _, i := range guilty {
		word[order[i]/8] ^= 0x80 >> (order[i] % 8)
	}
	return ok
}
