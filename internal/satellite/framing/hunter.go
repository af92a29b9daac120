package framing

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp/tokenbucket"
)

const (
	// leadSymbols is how many a layout may see before the end of its sync word.
	leadSymbols = 128
	// maxWaiting is far more matches than anything but a stream of sync words leaves waiting.
	maxWaiting = 256
	// A layout may decode workRate symbols for each that comes, and save up for workSaved.
	workRate, workSaved = 4, 1 << 18
	// sieveSymbols is how many are sieved at a time.
	sieveSymbols = 256
	// maxRatio is certainty. It keeps sums of symbols finite.
	maxRatio = 1e6
)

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
	// work is what the layout may spend on decoding, in symbols.
	work *tokenbucket.Bucket
}

// hunter looks for the sync words of several layouts in one stream of symbols.
type hunter struct {
	quarries []quarry
	// sieves are the distinct sync words, each with the most errors that any layout allows it.
	sieves    []syncWord
	riskShare float64
	// soft holds the symbols that a waiting match may need. The first is number origin.
	soft   []float32
	origin int64
	signs  uint64
	// waiting is in the order in which the matches fall due, so that how the symbols are cut makes no difference.
	waiting []waiting
	turned  []float32
}

// quarry is a layout as the hunter knows it.
type quarry struct {
	layout
	name  string
	word  syncWord
	sieve int
	work  tokenbucket.Bucket
}

// waiting is a match whose sync word ended before symbol at, and which wants those up to due.
type waiting struct {
	*quarry
	at, due  int64
	inverted bool
}

// newHunter returns nil if no framing has a sync word.
func newHunter(framings []Framing, riskShare float64) *hunter {
	h := &hunter{riskShare: riskShare, soft: make([]float32, leadSymbols), origin: -leadSymbols}
	// Of two layouts that can read the same frame the first has it, and whitening is the rule.
	framings = slices.Clone(framings)
	slices.SortStableFunc(framings, func(a, b Framing) int { return cmp.Compare(a.Scrambler, b.Scrambler) })
	for i, f := range framings {
		if k, _ := kindNamed(f.Name); k.newLayout != nil && !slices.Contains(framings[:i], f) {
			if l, err := k.newLayout(f); err == nil {
				h.add(f.Name, l)
			}
		}
	}
	if len(h.quarries) == 0 {
		return nil
	}
	return h
}

func (h *hunter) add(name string, l layout) {
	word := l.sync()
	i := slices.IndexFunc(h.sieves, func(s syncWord) bool {
		return s.bits == word.bits && s.length == word.length && s.scrambled == word.scrambled
	})
	if i < 0 {
		i, h.sieves = len(h.sieves), append(h.sieves, word)
	}
	h.sieves[i].maxErrors = max(h.sieves[i].maxErrors, word.maxErrors)
	h.quarries = append(h.quarries, quarry{l, name, word, i, tokenbucket.Bucket{Rate: workRate, Capacity: workSaved}})
}

func (h *hunter) end() int64 { return h.origin + int64(len(h.soft)) }

// Push implements psk.Deframer.
func (h *hunter) Push(symbols []complex64) (found []psk.Found) {
	for chunk := range slices.Chunk(symbols, sieveSymbols) {
		found = h.hunt(found, chunk)
		oldest := h.end()
		for _, w := range h.waiting {
			oldest = min(oldest, w.at)
		}
		if stale := int(oldest - leadSymbols - h.origin); stale > len(h.soft)/2 {
			h.soft, h.origin = slices.Delete(h.soft, 0, stale), h.origin+int64(stale)
		}
	}
	return found
}

// hunt takes up to sieveSymbols, and appends the frames that they complete.
func (h *hunter) hunt(found []psk.Found, symbols []complex64) []psk.Found {
	// caught has a bit for each sieve that a symbol may end. Beyond 64 sieves, they share the bits.
	var signs, caught [sieveSymbols]uint64
	first, register := h.end(), h.signs
	for i, symbol := range symbols {
		x := real(symbol)
		if !(x*x <= maxRatio*maxRatio) {
			x = saturated(x)
		}
		register = register<<1 | uint64(hardBit(x))
		h.soft, signs[i] = append(h.soft, x), register
	}
	h.signs = register
	for i, s := range h.sieves {
		s.sift(signs[:len(symbols)], &caught, 1<<(i%64))
	}
	for i, sieves := range caught[:len(symbols)] {
		if sieves == 0 {
			continue
		}
		at := first + int64(i) + 1
		found = h.attend(found, at-1)
		for j := range h.quarries {
			q := &h.quarries[j]
			if sieves>>(q.sieve%64)&1 == 0 {
				continue
			}
			errors := q.word.errorsIn(signs[i])
			if inverted := errors >= q.word.length-q.word.maxErrors; inverted || errors <= q.word.maxErrors {
				h.wait(waiting{q, at, at, inverted})
			}
		}
	}
	return h.attend(found, h.end())
}

// saturated stands in for a symbol that is too large, or not a number.
func saturated(x float32) float32 {
	switch {
	case x > 0:
		return maxRatio
	case x < 0:
		return -maxRatio
	}
	return 0
}

// errorsIn counts the wrong bits among the latest signs.
func (w syncWord) errorsIn(signs uint64) int {
	if w.scrambled {
		signs ^= signs>>12 ^ signs>>17
	}
	return bits.OnesCount64((signs ^ w.bits) << (64 - w.length))
}

// sift marks the places where the word, or its complement, has few enough errors.
func (w syncWord) sift(signs []uint64, caught *[sieveSymbols]uint64, mark uint64) {
	mask, least, span := ^uint64(0)>>(64-w.length), w.maxErrors+1, uint(w.length-2*w.maxErrors-1)
	for i, s := range signs {
		if w.scrambled {
			s ^= s>>12 ^ s>>17
		}
		if uint(bits.OnesCount64((s^w.bits)&mask)-least) >= span {
			caught[i] |= mark
		}
	}
}

// wait puts a match behind those that are due no later. If there are too many, the last is given up.
func (h *hunter) wait(w waiting) {
	i, _ := slices.BinarySearchFunc(h.waiting, w.due, func(o waiting, due int64) int {
		if o.due > due {
			return 1
		}
		return -1
	})
	h.waiting = slices.Insert(h.waiting, i, w)
	h.waiting = h.waiting[:min(len(h.waiting), maxWaiting)]
}

// Flush implements psk.Deframer. A code may make up for a frame's missing end.
func (h *hunter) Flush() []psk.Found { return h.attend(nil, h.end()+psk.MaxLagSymbols) }

// attend reads the matches that are due by some symbol, and appends their frames.
func (h *hunter) attend(found []psk.Found, until int64) []psk.Found {
	for len(h.waiting) > 0 && h.waiting[0].due <= until {
		w := h.waiting[0]
		h.waiting = slices.Delete(h.waiting, 0, 1)
		w.work.AdvanceTo(float64(w.due))
		frame, want := w.read(h.match(w))
		if due := w.at + int64(want); due > w.due {
			w.due = due
			h.wait(w)
		} else if frame != nil {
			done := w.at + int64(frame.Symbols)
			frame.Framing, frame.First, frame.Symbols = w.name, w.at-int64(w.word.length), frame.Symbols+w.word.length
			found = append(found, *frame)
			// A sync word within a frame is a part of its data.
			h.waiting = slices.DeleteFunc(h.waiting, func(o waiting) bool { return o.at >= w.at && o.at <= done })
		}
	}
	return found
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
	return match{lead: soft[:leadSymbols], soft: soft[leadSymbols:], riskShare: h.riskShare, work: &w.work}
}
