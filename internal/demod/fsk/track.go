package fsk

import (
	"cmp"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// seamSymbols are compared to join one window to the next.
	seamSymbols = 48
	// markSymbols is how often a track notes where it is.
	markSymbols = 16
)

// track joins the windows of one signal into a stream of symbols for each detector.
type track struct {
	symbolRateHz float64
	deframers    []psk.Deframer
	// count symbols have been pushed. The next is due at nextTime, in nominal symbols, and seam holds the
	// values that the last window saw from there on.
	count    int64
	nextTime float64
	seam     []float64
	// marks describe the latest symbols, from mark number firstMark.
	marks     []mark
	firstMark int64
	// done is the symbol with which the last frame ended.
	done int64
}

// mark describes one symbol. Its time is in nominal symbols.
type mark struct{ time, freqHz, snr float64 }

func newTrack(symbolRateHz float64, riskShares []float64, newDeframer NewDeframer) *track {
	t := &track{symbolRateHz: symbolRateHz}
	for _, share := range riskShares {
		t.deframers = append(t.deframers, newDeframer(share))
	}
	return t
}

// extend takes a window that begins at start, in nominal symbols, and returns the frames that it completes.
func (t *track) extend(r *reading, start float64) []format.Frame {
	times := r.eye.times
	from := t.join(r.eye, start)
	to, _ := slices.BinarySearch(times, marginSymbols+hopSymbols)
	t.nextTime, t.seam = start+times[to], append(t.seam[:0], r.eye.values[to:][:seamSymbols]...)
	if old := len(t.marks) - psk.MaxLagSymbols/markSymbols; old > 0 {
		t.marks, t.firstMark = t.marks[old:], t.firstMark+int64(old)
	}
	for k := from; k < to; k, t.count = k+1, t.count+1 {
		if t.count%markSymbols == 0 {
			t.marks = append(t.marks, mark{start + times[k], r.freqHz[k], r.snr[k]})
		}
	}
	var found []psk.Found
	symbols := make([]complex64, to-from)
	for i, deframer := range t.deframers {
		for k, ratio := range r.ratios[i][from:to] {
			symbols[k] = complex(float32(ratio), 0)
		}
		found = append(found, deframer.Push(symbols)...)
	}
	return t.merge(found)
}

// join returns the symbol of a window that follows the last one pushed. Two windows' clocks may differ by half
// a symbol, since each chooses its own filters, so their symbols decide.
func (t *track) join(e *eye, start float64) (next int) {
	if t.seam == nil {
		return 0
	}
	nearest, _ := slices.BinarySearch(e.times, t.nextTime-start-0.5)
	best := -seamSymbols - 1.0
	for i := range 3 {
		var agreement float64
		for k, value := range t.seam {
			agreement += sign(value) * sign(e.values[nearest+dsp.Zigzag(i)+k])
		}
		if agreement > best {
			best, next = agreement, nearest+dsp.Zigzag(i)
		}
	}
	return next
}

func (t *track) flush() []format.Frame {
	var found []psk.Found
	for _, deframer := range t.deframers {
		found = append(found, deframer.Flush()...)
	}
	return t.merge(found)
}

// merge keeps one frame of those that share their symbols: that with the fewest flaws, then one that
// needed no repair, then that of the better detector.
func (t *track) merge(found []psk.Found) (frames []format.Frame) {
	penalty := func(f psk.Found) (rank int) {
		rank = 2 * f.Flaws
		if f.Repaired {
			rank++
		}
		return rank
	}
	slices.SortStableFunc(found, func(a, b psk.Found) int { return penalty(a) - penalty(b) })
	var kept []psk.Found
	for _, f := range found {
		if middle(f) > t.done && !slices.ContainsFunc(kept, func(other psk.Found) bool {
			return holds(f, middle(other)) || holds(other, middle(f))
		}) {
			kept = append(kept, f)
		}
	}
	slices.SortFunc(kept, func(a, b psk.Found) int { return cmp.Compare(a.First, b.First) })
	for _, f := range kept {
		frames, t.done = append(frames, t.locate(f)), f.First+int64(f.Symbols)
	}
	return frames
}

func middle(f psk.Found) int64 { return f.First + int64(f.Symbols/2) }

func holds(f psk.Found, symbol int64) bool {
	return symbol >= f.First && symbol < f.First+int64(f.Symbols)
}

// locate gives a frame its time, frequency and C/N0.
func (t *track) locate(f psk.Found) format.Frame {
	first := min(max(f.First/markSymbols-t.firstMark, 0), int64(len(t.marks)-1))
	marks := t.marks[first:]
	marks = marks[:min(len(marks), f.Symbols/markSymbols+1)]
	var snr float64
	for _, m := range marks {
		f.FreqHz, snr = f.FreqHz+m.freqHz/float64(len(marks)), snr+m.snr/float64(len(marks))
	}
	f.StartSeconds = (marks[0].time + float64(f.First-(t.firstMark+first)*markSymbols) - 0.5) / t.symbolRateHz
	f.CN0dB = dsp.DB(max(snr, 1) * t.symbolRateHz)
	return f.Frame
}
