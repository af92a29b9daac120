package fox

import (
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp/tokenbucket"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/legacy/internal/sliding"
)

const (
	syncBits     = 31
	dataBytes    = 476
	rsWords      = 3
	codedBytes   = dataBytes + rsWords*fec.RSParityBytes
	frameSymbols = syncBits + characterBits*codedBytes

	// syncDeviations lets four of the sync word's symbols be wrong.
	syncDeviations = 4.2
	// maxErasures lets a word that is past correction through about once in 70000.
	maxErasures = 18
	// maxMissingSymbols is more than a frame can do without.
	maxMissingSymbols = syncBits + rsWords*fec.RSParityBytes*characterBits
)

var syncPhases = sliding.Phases(0x47cd215d, syncBits, 0)

// deframer tries the frame on each side of every sync word, and the one after a
// good frame. Its window holds a reference symbol, a sync word, the coded bytes
// and the next sync word.
type deframer struct {
	window *sliding.Window
	tries  tokenbucket.Bucket
	line   lineDecoder
	// nextEnd is where the window will hold the frame after the latest good one.
	nextEnd int64
}

func newDeframer() psk.Deframer {
	return &deframer{
		window: sliding.NewWindow(1 + frameSymbols + syncBits), tries: tokenbucket.Every(400, 30),
		line: lineDecoder{code: &differentialCode},
	}
}

// Push implements psk.Deframer.
func (d *deframer) Push(symbols []complex64) []psk.Found { return d.window.Push(symbols, d.detect) }

// Flush implements psk.Deframer.
func (d *deframer) Flush() []psk.Found { return d.window.Pad(maxMissingSymbols, d.detect) }

func (d *deframer) detect() []psk.Found {
	soft, now := d.window.Soft(), d.window.End()
	// Frames do not overlap, though symbols may be lost between them.
	if now < d.nextEnd-maxMissingSymbols {
		return nil
	}
	likely := now == d.nextEnd || sliding.Matches(soft, syncPhases, syncDeviations) ||
		sliding.Matches(soft[frameSymbols:], syncPhases, syncDeviations)
	if !likely || !d.tries.Take(now) {
		return nil
	}
	data, ok := d.decode(d.window.LLR()[syncBits:])
	if !ok {
		return nil
	}
	d.nextEnd = now + frameSymbols
	return d.window.Found(describe(data), 1, frameSymbols)
}

// wordIndices lists the coded bytes of each Reed-Solomon word.
var wordIndices = func() (indices [rsWords][]int) {
	for i := range codedBytes {
		w := i % rsWords
		if i >= dataBytes {
			// The parity starts again at word 0.
			w = (i - dataBytes) % rsWords
		}
		indices[w] = append(indices[w], i)
	}
	return indices
}()

// decode returns a frame's data if all its words decode. Each word that does tells
// the line decoder the phase and disparity around the bytes of the others.
func (d *deframer) decode(llr []float32) (data []byte, ok bool) {
	clear(d.line.known[:])
	for left := slices.Clone(wordIndices[:]); len(left) > 0; {
		d.line.decode(llr)
		before := len(left)
		left = slices.DeleteFunc(left, d.correctWord)
		if len(left) == before {
			return nil, false
		}
	}
	data = slices.Clone(d.line.coded[:dataBytes])
	// Zeros are a word of any linear code, but no spacecraft's header.
	return data, slices.Max(data) > 0
}

// correctWord corrects one word, if it can, and marks its bytes as known.
func (d *deframer) correctWord(indices []int) bool {
	word, reliability := make([]byte, len(indices)), make([]float32, len(indices))
	for i, at := range indices {
		word[i], reliability[i] = d.line.coded[at], d.line.reliability[at]
	}
	if _, ok := fec.CCSDS.DecodeSoft(word, reliability, maxErasures); !ok {
		return false
	}
	for i, at := range indices {
		d.line.coded[at], d.line.known[at] = word[i], true
	}
	return true
}
