package nexus

import (
	"math/bits"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
)

const (
	marker     uint32 = 0x1ACFFC1D
	markerBits        = 32
	blockBits         = markerBits + 8*wordBytes
	// A marker may have maxMarkerErrors wrong bits, if they have no more than
	// maxMarkerDissent of its summed certainty. Wrong symbols give weak bits.
	maxMarkerErrors  = 8
	maxMarkerDissent = 0.08
)

// deframer finds blocks at any bit, in a spectrum that may be mirrored.
type deframer struct {
	previous complex64
	// soft holds ln(P(1)/P(0)) for each bit not yet passed, from bit number origin.
	soft   []float32
	origin int64
	// follows is set while soft begins at the end of a block, whose sense was mirrored.
	follows, mirrored bool
}

// Push implements psk.Deframer.
func (d *deframer) Push(symbols []complex64) []psk.Found {
	for _, symbol := range symbols {
		first, second := dibit(d.previous, symbol)
		d.soft, d.previous = append(d.soft, first, second), symbol
	}
	var found []psk.Found
	at := 0
	for at+blockBits <= len(d.soft) {
		frames := d.framesAt(at)
		for _, data := range frames {
			found = append(found, psk.Found{
				Frame: describe(data), First: (d.origin + int64(at)) / 2, Symbols: blockBits / 2,
			})
		}
		d.follows = len(frames) > 0
		if d.follows {
			at += blockBits
		} else {
			at++
		}
	}
	d.soft, d.origin = slices.Delete(d.soft, 0, at), d.origin+int64(at)
	return found
}

// Flush implements psk.Deframer. The code can fill in the end of a last block.
func (d *deframer) Flush() []psk.Found { return d.Push(make([]complex64, 4*maxErasures)) }

// framesAt decodes the block that starts at an index of soft, if one does. Straight
// after another block it needs no marker.
func (d *deframer) framesAt(at int) [][]byte {
	block := d.soft[at : at+blockBits]
	var signs uint32
	for _, llr := range block[:markerBits] {
		signs = signs<<1 | signOf(llr)
	}
	for _, mirrored := range [...]bool{false, true} {
		// A mirrored spectrum inverts the first bit of every symbol.
		var inverted uint32
		if mirrored {
			inverted = 0xAAAAAAAA >> ((d.origin + int64(at)) & 1)
		}
		if d.follows && mirrored == d.mirrored || isMarker(block, signs^inverted^marker) {
			if frames := decodeWord(block[markerBits:], byte(inverted)); len(frames) > 0 {
				d.mirrored = mirrored
				return frames
			}
		}
	}
	return nil
}

// isMarker reports whether soft begins with the marker, given which bits differ from it.
func isMarker(soft []float32, wrong uint32) bool {
	if bits.OnesCount32(wrong) > maxMarkerErrors {
		return false
	}
	var total, dissent float32
	for i, llr := range soft[:markerBits] {
		total += abs(llr)
		dissent += abs(llr) * float32(wrong>>(markerBits-1-i)&1)
	}
	return dissent < maxMarkerDissent*total
}

// dibit returns the log-likelihood ratios of the two bits in the step between two
// coherent symbols, by the max-log rule. With 45° a symbol taken out, steps of 0
// to 3 quarter turns stand for 00, 01, 11 and 10.
func dibit(from, to complex64) (first, second float32) {
	// Twice the log-likelihoods of the first and second quadrants; the other two
	// are their negatives.
	from0, from1 := real(from)+imag(from), imag(from)-real(from)
	to0, to1 := real(to)+imag(to), imag(to)-real(to)
	step00 := max(abs(from0+to0), abs(from1+to1))
	step01 := max(abs(from0+to1), abs(from1-to0))
	step11 := max(abs(from0-to0), abs(from1-to1))
	step10 := max(abs(from0-to1), abs(from1+to0))
	return (max(step11, step10) - max(step00, step01)) / 2, (max(step01, step11) - max(step00, step10)) / 2
}

func signOf(llr float32) uint32 {
	if llr > 0 {
		return 1
	}
	return 0
}

func abs(x float32) float32 { return max(x, -x) }
