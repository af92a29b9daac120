package framing

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/fec/grand"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	chipCRCBytes = 2
	// crcChance is how often random bytes pass a 16-bit CRC.
	crcChance = 1.0 / (1 << 16)
	// leastPacketEvidence is asked of a packet's preamble, sync word and CRC together. An hour at 9600 baud has
	// 2^26 places, counting both polarities.
	leastPacketEvidence = 40
	// crowdedSync is the sync word of two sizes of Geoscan's packets, of some CC11xx packets and of AX100 frames.
	crowdedSync = ax100Sync
	// tailSymbols after a packet with that sync word are read, to see whether it really ends there.
	tailSymbols = 32
	// These are chip.weakSymbols for the two polynomials.
	weakTI, weakCCITT = 420, 125
	// chipSpanBytes is the longest packet with its tail.
	chipSpanBytes = 1 + math.MaxUint8 + chipCRCBytes + tailSymbols/8
)

// chip is the packet of a radio chip: a preamble, a sync word, and then, whitened, a length byte unless the size is
// fixed, the data, and a CRC over both.
type chip struct {
	word      syncWord
	whitening []byte
	// crc is as it is sent, high byte first. Packets that differ only in having rivalCRC are another layout's.
	crc, rivalCRC func([]byte) uint16
	// weakSymbols is the length at which the CRC's weakness is 2.
	weakSymbols float64
	// size is that of the data if it is fixed. Otherwise the length byte is at most maxLength.
	size, maxLength int
	keepsLength     bool
	// holdsAX25 is set if the data may have an AX.25 header.
	holdsAX25 bool

	patterns grand.Patterns
	packet   []byte
}

var (
	pn9Semtech  = fec.Pack(fec.Sequence(8*(chipSpanBytes+1), bytes.Repeat([]byte{1}, 9), 4, 9))
	pn9TI       = reversedBits(pn9Semtech)
	noWhitening = make([]byte, chipSpanBytes)
)

var chips = map[string]chip{
	"geoscan": {
		word: syncWord{bits: crowdedSync, length: 32, maxErrors: 4}, whitening: pn9TI, crc: fec.CRC16TI,
		weakSymbols: weakTI, holdsAX25: true,
	},
	"cc11xx": {
		word: syncWord{length: 32, maxErrors: 4}, whitening: pn9TI, crc: fec.CRC16TI, rivalCRC: swappedX25,
		weakSymbols: weakTI, maxLength: math.MaxUint8,
	},
	"endurosat": {
		word: syncWord{bits: 0xAA7E, length: 16, maxErrors: 1}, whitening: noWhitening, crc: fec.CRC16CCITT,
		weakSymbols: weakCCITT, maxLength: 128, keepsLength: true,
	},
	"fossasat": {
		word: syncWord{bits: 0x55551212, length: 32, maxErrors: 3}, whitening: pn9Semtech, crc: fec.CRC16Semtech,
		weakSymbols: weakCCITT, maxLength: math.MaxUint8,
	},
	"lucky7": {
		word: syncWord{bits: 0x2DD4, length: 16, maxErrors: 1}, whitening: pn9Semtech[1:], crc: fec.CRC16TI,
		weakSymbols: weakTI, size: 35,
	},
}

func reversedBits(data []byte) []byte {
	reversed := make([]byte, len(data))
	for i, b := range data {
		reversed[i] = bits.Reverse8(b)
	}
	return reversed
}

func swappedX25(data []byte) uint16 { return bits.ReverseBytes16(fec.CRC16X25(data)) }

func newChip(f Framing) (layout, error) {
	c := chips[f.Name]
	c.word.bits, c.size = cmp.Or(uint64(f.Sync), c.word.bits), cmp.Or(f.Size, c.size)
	if f.Scrambler == "none" {
		c.whitening = noWhitening
	}
	if f.CRC == "x25" {
		c.crc, c.rivalCRC, c.weakSymbols = c.rivalCRC, c.crc, weakCCITT
	}
	switch {
	case c.word.bits == 0:
		return nil, errors.New(f.Name + " needs the option sync, such as sync=d391d391")
	case c.maxLength == 0 && (c.size == 0 || c.size > math.MaxUint8):
		return nil, errors.New(f.Name + " needs the option size, from 1 to 255, such as size=72")
	}
	return &c, nil
}

func (c *chip) sync() syncWord { return c.word }

// extent is a guess at a packet's size.
type extent struct {
	// header is 1 if there is a length byte, and size counts the data bytes.
	header, size int
	probability  float64
	// mended is set if the length byte was received otherwise.
	mended bool
}

func (e extent) symbols() int { return 8 * (e.header + e.size + chipCRCBytes) }

func (c *chip) read(m match) (*psk.Found, int) {
	// Any framing's preamble looks like this one's, so the sync word must also convince by itself.
	const leastSyncShare = 0.6
	start := len(m.lead) - c.word.length
	evidence := wordEvidence(m.lead[start:], c.word.bits)
	if evidence < leastSyncShare*float64(c.word.length) {
		return nil, 0
	}
	evidence += preambleEvidence(m.lead[:start], alternatingPreamble)
	// This is the probability that a reading must have for the evidence to suffice.
	leastProbability := math.Exp2(leastPacketEvidence-evidence) * crcChance
	if leastProbability > 1 {
		return nil, 0
	}
	if len(m.soft) < 8 {
		return nil, 8
	}
	for _, e := range c.extents(m.soft[:8]) {
		want := e.symbols()
		if c.word.bits == crowdedSync {
			// A Geoscan packet that begins with 63 or 71 is a sound CC11xx packet too. Geoscan's is read first.
			want += tailSymbols + e.header
		}
		if len(m.soft) < want {
			return nil, want
		}
		if found := c.search(m, e, leastProbability); found != nil {
			return found, 0
		}
	}
	return nil, 0
}

// extents returns the likely sizes of a packet that begins with some symbols, the shortest first.
func (c *chip) extents(first []float32) (extents []extent) {
	// A less likely length could not afford one trial of the CRC.
	const leastProbability = 2 * crcChance / hdlc.MaxRisk
	if c.size > 0 {
		return []extent{{size: c.size, probability: 1}}
	}
	for guess := range c.patterns.Of(first) {
		if guess.Probability < leastProbability {
			break
		}
		length := int(byte(hardWord(first)) ^ c.whitening[0])
		for at := range c.patterns.Wrong(guess) {
			length ^= 0x80 >> at
		}
		if length > 0 && length <= c.maxLength {
			extents = append(extents, extent{1, length, guess.Probability, guess.Errors() > 0})
		}
	}
	slices.SortFunc(extents, func(a, b extent) int { return a.size - b.size })
	return extents
}

// search tries patterns of wrong symbols against the CRC. Like AX.25's, it gives up when the chance that it has met
// a false match is no longer small beside the chance that it has met the true one.
func (c *chip) search(m match, e extent, leastProbability float64) *psk.Found {
	// unforeseen is the share of packets with an error that the demodulator was sure of.
	const unforeseen = 0.02
	rivals, possible := c.rivals(m.soft, e)
	if !possible {
		return nil
	}
	c.packet = c.packet[:0]
	for i := range e.symbols() / 8 {
		c.packet = append(c.packet, byte(hardWord(m.soft[8*i:][:8]))^c.whitening[i])
	}
	if e.header > 0 {
		c.packet[0] = byte(e.size)
	}
	body, check := c.packet[:e.header+e.size], c.packet[e.header+e.size:]
	weakness := c.weakness(e.symbols())
	var covered, risk float64
	for guess := range c.patterns.Of(m.soft[8*e.header : e.symbols()]) {
		probability, repaired := e.probability*guess.Probability, e.mended || guess.Errors() > 0
		covered += probability
		// An even number of errors passes these CRCs twice as often as random bytes do.
		risk += crcChance * (2*(1-covered) + rivals)
		allowed := hdlc.MaxRisk * covered
		if repaired {
			risk += 2 * crcChance * ((weakness-1)*(e.probability-covered) + weakness*unforeseen)
			allowed *= m.riskShare
		}
		if risk > allowed || probability < leastProbability {
			break
		}
		c.flip(c.packet[e.header:], guess)
		sent := binary.BigEndian.Uint16(check)
		if c.crc(body) == sent {
			return c.found(body, e, repaired)
		}
		if c.rivalCRC != nil && c.rivalCRC(body) == sent {
			break
		}
		c.flip(c.packet[e.header:], guess)
	}
	return nil
}

// weakness returns how many times more patterns of four errors pass the CRC than would pass an ideal one. It is a
// fit to their count, which for TI's polynomial is 11.5, 2.8 and 1.6 times too high at 96, 296 and 592 symbols.
func (c *chip) weakness(symbols int) float64 {
	const exponent = 1.7
	return 1 + math.Pow(c.weakSymbols/float64(symbols), exponent)
}

func (c *chip) flip(data []byte, guess grand.Pattern) {
	for at := range c.patterns.Wrong(guess) {
		data[at/8] ^= 0x80 >> (at % 8)
	}
}

// rivals returns how many layouts, besides the right one, may be trying their CRCs on a packet, and whether it can
// be this layout's at all.
func (c *chip) rivals(soft []float32, e extent) (count float64, possible bool) {
	const others, half, mostErrors = 2, tailSymbols / 2, 2
	if c.word.bits != crowdedSync {
		return 0, true
	}
	tail := soft[e.symbols():][:tailSymbols]
	signs := uint32(hardWord(tail))
	near := func(word uint32) bool { return bits.OnesCount32(signs^word) <= mostErrors }
	// Once a CRC holds, it holds for a longer packet that goes on with zeros.
	padded := near(binary.BigEndian.Uint32(c.whitening[e.symbols()/8:]))
	if padded || isAX100Header(uint32(hardWord(soft[:24]))) {
		return 0, false
	}
	// If the signal ends here, or idles, the packet is no part of a longer one.
	faint := grand.Strength(soft[:e.symbols()]) / float64(e.symbols()) * half / 2
	if max(grand.Strength(tail[:half]), grand.Strength(tail[half:])) < faint ||
		slices.ContainsFunc([]uint32{0, math.MaxUint32, alternatingPreamble, alternatingPreamble >> 1}, near) {
		return 0, true
	}
	return others, true
}

// isAX100Header reports whether 24 bits are the Golay word of a length with no flags, as one in 65,536 is.
func isAX100Header(word uint32) bool { return word == golayWords[byte(word)] }

func (c *chip) found(body []byte, e extent, repaired bool) *psk.Found {
	if !c.keepsLength {
		body = body[e.header:]
	}
	frame := format.Frame{Data: bytes.Clone(body)}
	if c.holdsAX25 {
		frame = describeAX25(frame.Data)
	}
	if frame.Fields == nil {
		frame.Summary = fmt.Sprintf("%d bytes", e.size)
	}
	frame.Repaired = repaired
	return &psk.Found{Frame: frame, Symbols: e.symbols()}
}
