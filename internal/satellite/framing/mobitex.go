package framing

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// mobitexControlSymbols hold c0, c1 and their parity.
	mobitexControlSymbols = 24
	mobitexMaxBlocks      = 32
	// In Mobitex-NX, the top of c0 is the message's type and the rest its number of blocks, less one.
	nxTypeShift, nxTelemetry = 5, 1
)

// mobitex is a sync word, two control bytes, perhaps a call sign, and blocks that each have a CRC.
//
// Several of them, with different options, may read the same frame. One with a call sign takes only that station's
// frames, and is read before one that takes any.
type mobitex struct {
	nx       bool
	word     syncWord
	preamble uint64
	// usualC1 is the only c1 that has been seen on the air.
	usualC1 byte
	// blocks is 0 if c0 counts them.
	blocks int
	// callSymbols is 0 if no call sign is sent, and listed is "" if any may be.
	callSymbols int
	listed      string

	decoder blockDecoder
}

func newMobitex(f Framing) (layout, error) {
	if f.Name == "mobitex" {
		word := syncWord{bits: 0x5765, length: 16, maxErrors: 2}
		return &mobitex{word: word, preamble: pairedPreamble, usualC1: 0x06, blocks: 6}, nil
	}
	word := syncWord{bits: 0x0EF0, length: 16, maxErrors: 2}
	x := &mobitex{nx: true, word: word, preamble: alternatingPreamble, usualC1: 0x0E, blocks: f.Blocks}
	if f.CallSign != "none" {
		x.callSymbols, x.listed = callSignSymbols, f.CallSign
	}
	return x, nil
}

func (x *mobitex) sync() syncWord { return x.word }

func (x *mobitex) read(m match) (*psk.Found, int) {
	// This only saves time. The proof of a frame is in its blocks.
	const leastEvidence = 12
	start := len(m.lead) - x.word.length
	evidence := wordEvidence(m.lead[start:], x.word.bits)
	if evidence < 0 || evidence+preambleEvidence(m.lead[:start], x.preamble) < leastEvidence {
		return nil, 0
	}
	header := mobitexControlSymbols + x.callSymbols
	if len(m.soft) < header {
		return nil, header
	}
	c0, c1, sure := x.control(m.soft)
	call := m.soft[mobitexControlSymbols:header]
	if !sure || x.listed != "" && !x.decoder.isCallSign(call, x.listed) {
		return nil, 0
	}
	count, seen := x.count(c0)
	want := header + seen*blockSymbols
	if x.listed == "" {
		want++
	}
	if len(m.soft) < want {
		return nil, want
	}
	// If a block follows the last, c0 is no count, and the frame is for a layout that fixes their number.
	if seen > count && soundWords(m.soft[header:], count) >= blockWords/2 {
		return nil, 0
	}
	return x.decode(m, []byte{c0, c1}, count), 0
}

// count returns how many blocks a frame has, and how many to look at.
func (x *mobitex) count(c0 byte) (count, seen int) {
	if x.blocks > 0 {
		return x.blocks, x.blocks
	}
	count = int(c0)%mobitexMaxBlocks + 1
	return count, min(count+1, mobitexMaxBlocks)
}

// control returns the likeliest control bytes. No CRC covers them, so they must be sure in themselves.
func (x *mobitex) control(soft []float32) (c0, c1 byte, sure bool) {
	// mostDoubt is the chance of an error that is still taken. Among the frames that pass, the mean is several
	// times less, and within hdlc.MaxRisk. The favours are log odds for the usual values.
	const mostDoubt, typeFavour, c1Favour = 2e-3, 4, 6
	var scores [256]float32
	correlateWords(&scores, soft[:8], soft[16:20])
	if x.nx {
		for count := range mobitexMaxBlocks {
			scores[nxTelemetry<<nxTypeShift|count] += typeFavour
		}
	}
	c0, doubt0 := likeliestByte(&scores)
	correlateWords(&scores, soft[8:16], soft[20:24])
	scores[x.usualC1] += c1Favour
	c1, doubt1 := likeliestByte(&scores)
	return c0, c1, doubt0+doubt1 <= mostDoubt
}

// likeliestByte returns the byte of the highest log likelihood, and the odds against it.
func likeliestByte(scores *[256]float32) (best byte, doubt float64) {
	const negligible = 16
	for b, score := range scores {
		if score > scores[best] {
			best = byte(b)
		}
	}
	for b, score := range scores {
		if gap := scores[best] - score; byte(b) != best && !(gap > negligible) {
			doubt += math.Exp(-float64(gap))
		}
	}
	return best, doubt
}

// decode returns the frame that begins with some control bytes, if enough of it is good.
func (x *mobitex) decode(m match, data []byte, count int) *psk.Found {
	// Random symbols have so many sound words in a block once in 2^52.
	const provingWords = 16
	header := mobitexControlSymbols + x.callSymbols
	// Each wrong guess may pass its CRC, so the frame's share of the risk is a number of them.
	x.decoder.guesses = int(m.riskShare * hdlc.MaxRisk / crcChance)
	blocks := x.decoder.decode(m.soft[header:], count)
	found := &psk.Found{Symbols: header + count*blockSymbols}
	callSign := x.listed
	if callSign != "" {
		data = binary.BigEndian.AppendUint64(data, callSignWord(callSign))
	} else if x.callSymbols > 0 {
		var word uint64
		word, callSign = x.decoder.readCallSign(m.soft[mobitexControlSymbols:header])
		data = binary.BigEndian.AppendUint64(data, word)
	}
	var badMap uint32
	for i, b := range blocks {
		data, found.Repaired = append(data, b.bytes[:blockDataBytes]...), found.Repaired || b.repaired
		if !b.good {
			badMap |= 1 << i
			found.Flaws++
		}
	}
	good := count - found.Flaws
	proven := callSign != "" || slices.ContainsFunc(blocks, func(b block) bool { return b.sound >= provingWords })
	if good == 0 || good == 1 && !proven {
		return nil
	}
	// This is the form that gr-satellites gives, and that telemetry decoders read.
	found.Data = append(binary.LittleEndian.AppendUint32(append(data, 0xAA), badMap), 0xBB)
	x.describe(found, callSign, count)
	return found
}

func (x *mobitex) describe(found *psk.Found, callSign string, count int) {
	found.Summary = fmt.Sprintf("%d of %d blocks good", count-found.Flaws, count)
	found.Fields = []format.Field{
		{Name: "blocks", Value: float64(count)}, {Name: "bad_blocks", Value: float64(found.Flaws)},
	}
	if x.nx {
		kind := found.Data[0] >> nxTypeShift
		found.Fields = append(found.Fields, format.Field{Name: "message_type", Value: float64(kind)})
	}
	if callSign != "" {
		found.Summary = callSign + ": " + found.Summary
		found.Fields = append(found.Fields, format.Field{Name: "source", Text: callSign})
	} else if x.callSymbols > 0 {
		found.Summary += ", call sign damaged"
		found.Flaws++
	}
}
