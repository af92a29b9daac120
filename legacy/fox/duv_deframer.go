package fox

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
	t "github.com/qomodem/qomodem/legacy/internal/telemetry"
)

const (
	duvDataBytes  = 64
	duvCodedBytes = duvDataBytes + fec.RSParityBytes
	duvFrameBits  = characterBits * (1 + duvCodedBytes)
	// comma is K28.5 at negative running disparity, first bit highest.
	comma = 0b0011111010

	// duvErasures lets a word that is past correction through once in 27 million tries: C(78, 7) / 256⁷.
	duvErasures = 18
	// duvMissingBits is more than a frame can do without.
	duvMissingBits = characterBits * (1 + (fec.RSParityBytes+duvErasures)/2)
	// duvTries is how many starts are tried in one hop, each in both polarities.
	duvTries = 2
	// leastComma is how well a comma must fit, of 1. It lets two of its bits be wrong.
	leastComma = 0.55
	// leastValid is the share of words that must be characters. In noise about half are.
	leastValid = 0.62
)

var isCharacter = func() (valid [1 << characterBits]bool) {
	for b := range 256 {
		for disparity := range uint8(2) {
			word, _ := character(byte(b), disparity)
			valid[word] = true
		}
	}
	return valid
}()

// characterPhase returns the first bit at which a character begins, and whether the bits look like
// characters at all. Inverting them changes neither.
func characterPhase(llr []float32) (phase int, coded bool) {
	var valid [characterBits]int
	var word uint
	for i, l := range llr {
		word = word << 1 % (1 << characterBits)
		if l > 0 {
			word |= 1
		}
		if isCharacter[word] {
			valid[(i+1)%characterBits]++
		}
	}
	most := slices.Max(valid[:])
	return slices.Index(valid[:], most), float64(most*characterBits) > leastValid*float64(len(llr))
}

// commaFit says how like a comma of either polarity the bits from start are, from 0 to 1.
func commaFit(llr []float32, start int) float64 {
	if start < 0 || start+characterBits > len(llr) {
		return 0
	}
	var sum float64
	for i, l := range llr[start:][:characterBits] {
		sum += math.Tanh(float64(l)/2) * float64(2*(int(comma)>>(characterBits-1-i)&1)-1)
	}
	return math.Abs(sum) / characterBits
}

// duvDeframer finds frames among the bits of a window.
type duvDeframer struct{ line *lineDecoder }

func newDUVDeframer() duvDeframer { return duvDeframer{&lineDecoder{code: &levelCode}} }

// find returns the data of a frame that starts from bit first to last, and its start, or else nil. A comma
// at either end will do, and the frame may reach past the ends of llr.
func (d duvDeframer) find(llr []float32, phase, first, last int) (data []byte, start int) {
	type candidate struct {
		start int
		fit   float64
	}
	var candidates []candidate
	for start := first; start <= last; start++ {
		if (start-phase)%characterBits != 0 {
			continue
		}
		if before, after := commaFit(llr, start), commaFit(llr, start+duvFrameBits); max(before, after) >= leastComma {
			// Cubes put one clear comma ahead of two unreliable ones.
			candidates = append(candidates, candidate{start, before*before*before + after*after*after})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.fit, a.fit) })
	for _, c := range candidates[:min(len(candidates), duvTries)] {
		// The line decoder's reference symbol takes the place of the comma's last bit, and sets the polarity.
		word := make([]float32, 1+characterBits*duvCodedBytes)
		for i := range word {
			if at := c.start + characterBits - 1 + i; at >= 0 && at < len(llr) {
				word[i] = llr[at]
			}
		}
		for _, word[0] = range []float32{never, -never} {
			data = d.decode(word)
			if data != nil {
				return data, c.start
			}
		}
	}
	return nil, 0
}

func (d duvDeframer) decode(llr []float32) []byte {
	d.line.decode(llr)
	word := d.line.coded[:duvCodedBytes]
	_, ok := fec.CCSDS.DecodeSoft(word, d.line.reliability[:duvCodedBytes], duvErasures)
	// No spacecraft has id 0. That rules out the word of zeros, and since the code is cyclic, a frame that
	// ends in a zero and is read a byte early.
	if !ok || t.LowFirst(word, 0, 3) == 0 {
		return nil
	}
	return slices.Clone(word[:duvDataBytes])
}
