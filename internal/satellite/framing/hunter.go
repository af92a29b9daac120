package framing

import (
	"math/bits"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
)

// leadSymbols is how many a layout may see before the end of its sync word.
const leadSymbols = 128

// layout is a framing whose frames begin with a sync word. It belongs to one deframer, and may keep scratch memory.
type layout interface {
	sync() syncWord
	// read is called at each match of the sync word. If it wants more symbols than the match has, it returns
	// how many in all, and is called again once they have come. Otherwise want is 0, and frame is nil unless
	// there is one. Its First is 0, and its Symbols count from the end of the sync word.
	read(m match) (frame *psk.Found, want int)
}

// syncWord has its last bit lowest. It is matched in both polarities, by hard decisions: that is only a sieve,
// and the layout weighs the soft ones.
type syncWord struct {
	bits              uint64
	length, maxErrors int
	// scrambled is set if it shows only behind the G3RUH descrambler.
	scrambled bool
}

// match is a place where a sync word may be. Its symbols are upright: positive for a 1 of the sync word's
// polarity. A layout must neither change nor keep them.
type match struct {
	// lead is the leadSymbols up to the end of the sync word, and soft those that follow. Symbols from before
	// the signal's start and after its end are 0.
	lead, soft []float32
	riskShare  float64
}

// hunter looks for the sync words of several layouts in one stream of symbols.
type hunter struct {
	layouts   []layout
	names     []string
	words     []syncWord
	riskShare float64
	// soft holds the symbols that a waiting match may need. The first is number origin.
	soft    []float32
	origin  int64
	signs   uint64
	waiting []waiting
	turned  []float32
	// done is the end of the latest frame.
	done int64
}

// waiting is a match whose sync word ended before symbol at, and which wants those up to due.
type waiting struct {
	layout   int
	at, due  int64
	inverted bool
}

// newHunter returns nil if no framing has a sync word.
func newHunter(framings []Framing, riskShare float64) *hunter {
	h := &hunter{riskShare: riskShare, soft: make([]float32, leadSymbols), origin: -leadSymbols}
	for i, f := range framings {
		if k, _ := kindNamed(f.Name); k.newLayout != nil && !slices.Contains(framings[:i], f) {
			if l, err := k.newLayout(f); err == nil {
				h.layouts, h.names, h.words = append(h.layouts, l), append(h.names, f.Name), append(h.words, l.sync())
			}
		}
	}
	if len(h.layouts) == 0 {
		return nil
	}
	return h
}

func (h *hunter) end() int64 { return h.origin + int64(len(h.soft)) }

// Push implements psk.Deframer.
func (h *hunter) Push(symbols []complex64) []psk.Found {
	for _, symbol := range symbols {
		h.soft, h.signs = append(h.soft, real(symbol)), h.signs<<1
		if real(symbol) > 0 {
			h.signs |= 1
		}
		for i, w := range h.words {
			signs := h.signs
			if w.scrambled {
				signs ^= signs>>12 ^ signs>>17
			}
			errors := bits.OnesCount64((signs ^ w.bits) << (64 - w.length))
			if inverted := errors >= w.length-w.maxErrors; inverted || errors <= w.maxErrors {
				h.waiting = append(h.waiting, waiting{i, h.end(), h.end(), inverted})
			}
		}
	}
	found := h.attend(h.end())
	oldest := h.end()
	for _, w := range h.waiting {
		oldest = min(oldest, w.at)
	}
	if stale := int(oldest - leadSymbols - h.origin); stale > len(h.soft)/2 {
		h.soft, h.origin = slices.Delete(h.soft, 0, stale), h.origin+int64(stale)
	}
	return found
}

// Flush implements psk.Deframer. A code may make up for a frame's missing end.
func (h *hunter) Flush() []psk.Found { return h.attend(h.end() + psk.MaxLagSymbols) }

// attend reads the matches that are due by some symbol, in the order in which they fall due, so that how the
// symbols are cut makes no difference.
func (h *hunter) attend(until int64) (found []psk.Found) {
	for {
		next := -1
		for i, w := range h.waiting {
			if w.due <= until && (next < 0 || w.due < h.waiting[next].due) {
				next = i
			}
		}
		if next < 0 {
			return found
		}
		w := h.waiting[next]
		frame, want := h.layouts[w.layout].read(h.match(w))
		if due := w.at + int64(want); due > w.due {
			h.waiting[next].due = due
			continue
		}
		h.waiting = slices.Delete(h.waiting, next, next+1)
		if frame != nil {
			length := h.words[w.layout].length
			h.done = w.at + int64(frame.Symbols)
			frame.Framing, frame.First, frame.Symbols = h.names[w.layout], w.at-int64(length), frame.Symbols+length
			found = append(found, *frame)
			// A sync word within a frame is a part of its data.
			h.waiting = slices.DeleteFunc(h.waiting, func(o waiting) bool { return o.at >= w.at && o.at <= h.done })
		}
	}
}

func (h *hunter) match(w waiting) match {
	from, length := int(w.at-leadSymbols-h.origin), leadSymbols+int(w.due-w.at)
	soft := h.soft[from:min(from+length, len(h.soft))]
	if w.inverted || len(soft) < length {
		h.turned = append(append(h.turned[:0], soft...), make([]float32, length-len(soft))...)
		if soft = h.turned; w.inverted {
			for i := range soft {
				soft[i] = -soft[i]
			}
		}
	}
	return match{lead: soft[:leadSymbols], soft: soft[leadSymbols:], riskShare: h.riskShare}
}
