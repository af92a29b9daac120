package fox

import (
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/psk"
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
	tries  sliding.Budget
	line   lineDecoder
	// nextEnd is where the window will hold the frame after the latest good one.
	nextEnd int64
}

func newDeframer() psk.Deframer {
	return &deframer{window: sliding.NewWindow(1 + frameSymbols + syncBits), tries: sliding.Budget{Symbols: 400, Saved: 30}}
}

// Push implements psk.Deframer.
func (d *deframer) Push(symbols []complex64) []psk.Found { return d.window.Push(symbols, d.look) }

// Flush implements psk.Deframer.
func (d *deframer) Flush() []psk.Found { return d.window.Pad(maxMissingSymbols, d.look) }

func (d *deframer) look() []psk.Found {
	soft, now := d.window.Soft(), d.window.End()
	// Frames do not overlap, though symbols may be lost between them.
	if now < d.nextEnd-maxMissingSymbols {
		return nil
	}
	likely := now == d.nextEnd || sliding.Matches(soft, syncPhases, syncDeviations) ||
		sliding.Matches(soft[frameSymbols:], syncPhases, syncDeviations)
	if !likely || !d.tries.Spend(now) {
		return nil
	}
	data, ok := correct(d.line.decode(d.window.LLR()[syncBits:]))
	if !ok {
		return nil
	}
	d.nextEnd = now + frameSymbols
	return d.window.Found(describe(data), 1, frameSymbols)
}

// wordOf returns the Reed-Solomon word that a coded byte belongs to. The parity
// starts again at word 0.
func wordOf(index int) int {
	if index >= dataBytes {
		index -= dataBytes
	}
	return index % rsWords
}

// correct returns a frame's data if all its words decode.
func correct(coded []byte, reliability []float32) (data []byte, ok bool) {
	var words [rsWords][]byte
	var reliabilities [rsWords][]float32
	for i, b := range coded {
		w := wordOf(i)
		words[w], reliabilities[w] = append(words[w], b), append(reliabilities[w], reliability[i])
	}
	for w, word := range words {
		if _, ok := fec.RSDecodeSoft(word, reliabilities[w], maxErasures); !ok {
			return nil, false
		}
	}
	for i := range dataBytes {
		data = append(data, words[i%rsWords][i/rsWords])
	}
	// Zeros are a word of any linear code, but no spacecraft's header.
	return data, slices.Max(data) > 0
}
