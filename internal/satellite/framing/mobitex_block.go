package framing

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/fec/grand"
)

// A Mobitex block is 18 bytes and their CRC, each byte a word of a (12,8) Hamming code, interleaved and whitened.
const (
	blockDataBytes, blockWords = 18, 20
	hammingSymbols             = 12
	blockSymbols               = blockWords * hammingSymbols
	// runnersUp is how many other readings of a word are tried against the CRC.
	runnersUp = 2
)

var mobitexWhitening = fec.Sequence(mobitexMaxBlocks*blockSymbols, bytes.Repeat([]byte{1}, 9), 5, 9)

var hammingParity = func() (parity [256]byte) {
	for b := range parity {
		for i, column := range [...]byte{0x5, 0x6, 0x9, 0xA, 0x7, 0xB, 0xD, 0xE} {
			parity[b] ^= byte(b>>i&1) * column
		}
	}
	return parity
}()

// correlateWords sets the log likelihood of each byte, but for a constant, from the symbols of its word.
func correlateWords(scores *[256]float32, data, parity []float32) {
	high, low, check := nibbleScores(data[:4]), nibbleScores(data[4:]), nibbleScores(parity)
	for b := range scores {
		scores[b] = high[b>>4] + low[b&0xF] + check[hammingParity[b]&0xF]
	}
}

func nibbleScores(soft []float32) (scores [16]float32) {
	for i := range 4 {
		for lower := range 1 << i {
			scores[1<<i|lower] = scores[lower] + soft[3-i]
		}
	}
	return scores
}

// hammingWord returns the symbols of a word of a block. soft begins with the first block.
func hammingWord(soft []float32, index, word int) (symbols [hammingSymbols]float32) {
	for k := range symbols {
		at := index*blockSymbols + k*blockWords + word
		symbols[k] = soft[at] * (1 - 2*float32(mobitexWhitening[at]))
	}
	return symbols
}

// soundWords counts the words of a block that need no correction. Of random ones, one in 16 does not.
func soundWords(soft []float32, index int) (count int) {
	for word := range blockWords {
		symbols := hammingWord(soft, index, word)
		// Silence would read as the word of 0.
		if signs := hardWord(symbols[:]); hammingParity[signs>>4] == byte(signs&0xF) && symbols[0] != 0 {
			count++
		}
	}
	return count
}

// block is the likeliest reading of one.
type block struct {
	bytes [blockWords]byte
	// changes turn a word's byte into each of its runners-up, and gaps are the log odds against those.
	changes [blockWords * runnersUp]byte
	gaps    [blockWords * runnersUp]float32
	// sound counts the words that needed no correction.
	sound          int
	good, repaired bool
}

// correlate decodes each word by maximum likelihood.
func (b *block) correlate(soft []float32, index int) {
	var scores [256]float32
	for word := range b.bytes {
		symbols := hammingWord(soft, index, word)
		correlateWords(&scores, symbols[:8], symbols[8:])
		var ranked [1 + runnersUp]struct {
			value byte
			score float32
		}
		for i := range ranked {
			ranked[i].score = -math.MaxFloat32
		}
		for value, score := range scores {
			for i := runnersUp; i >= 0 && score > ranked[i].score; i-- {
				if i < runnersUp {
					ranked[i+1] = ranked[i]
				}
				ranked[i].value, ranked[i].score = byte(value), score
			}
		}
		b.bytes[word] = ranked[0].value
		for i, other := range ranked[1:] {
			at := word*runnersUp + i
			b.changes[at], b.gaps[at] = other.value^ranked[0].value, ranked[0].score-other.score
		}
	}
}

func blockCRCHolds(data *[blockWords]byte) bool {
	return fec.CRC16X25(data[:blockDataBytes]) == binary.BigEndian.Uint16(data[blockDataBytes:])
}

// blockDecoder reads the parts of a Mobitex frame that have a CRC.
type blockDecoder struct {
	// guesses is how many more may fail a CRC in this frame.
	guesses  int
	patterns grand.Patterns
	blocks   []block
}

// decode returns some blocks, which are valid until the next call. It returns them unread if none can be good.
func (d *blockDecoder) decode(soft []float32, count int) []block {
	// Random symbols have so many sound words in one block of 150. With 4 % of errors, one in 5000 has fewer.
	const leastSound = 5
	d.blocks = d.blocks[:0]
	var hopeful, failed int
	for i := range count {
		d.blocks = append(d.blocks, block{sound: soundWords(soft, i)})
		if d.blocks[i].sound >= leastSound {
			hopeful++
		}
	}
	if hopeful == 0 {
		return d.blocks
	}
	for i := range d.blocks {
		b := &d.blocks[i]
		b.correlate(soft, i)
		if b.sound >= leastSound {
			b.good = blockCRCHolds(&b.bytes)
			if !b.good {
				failed++
			}
		}
	}
	d.guesses -= failed
	for i := range d.blocks {
		if b := &d.blocks[i]; b.sound >= leastSound && !b.good {
			// No block may take all the guesses, and what one leaves goes to the next.
			d.repair(b, min(d.guesses, 2*d.guesses/failed))
			failed--
		}
	}
	return d.blocks
}

// repair tries runners-up against the CRC, the likeliest first, until so many have failed.
func (d *blockDecoder) repair(b *block, guesses int) {
	for guess := range d.patterns.Of(b.gaps[:]) {
		if guesses <= 0 {
			return
		}
		tried, changed := b.bytes, 0
		for at := range d.patterns.Wrong(guess) {
			if word := at / runnersUp; tried[word] == b.bytes[word] {
				tried[word] ^= b.changes[at]
				changed++
			}
		}
		// A word cannot be both of its runners-up.
		if changed == 0 || changed < guess.Errors() {
			continue
		}
		if blockCRCHolds(&tried) {
			b.bytes, b.good, b.repaired = tried, true, true
			return
		}
		guesses--
		d.guesses--
	}
}
