package fsk

import (
	"cmp"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// seamSymbols are compared to join one window to the next.
	seamSymbols = 48
	// markSymbols is how often a track notes where it is.
	markSymbols = 16
	// longestFrame is how many symbols are kept for a deframer that has to catch up.
	longestFrame = 40_000
	// A deframer is given leadSymbols before a frame may begin, and lagSymbols after it may end.
	leadSymbols, lagSymbols = 192, 32
	// longFrame is the length from which a frame costs more to decode again than a new deframer does.
	longFrame = 1024
)

// track joins the windows of one signal into a stream of symbols for each detector. The first stream is always
// deframed, and another only while it has differed from that since the last frame.
type track struct {
	symbolRateHz float64
	newDeframer  NewDeframer
	streams      []stream
	// pieces are the latest of count symbols.
	pieces []piece
	count  int64
	// The next symbol is due at nextTime, in nominal symbols, and seam holds the values that the last window saw
	// from there on.
	nextTime float64
	seam     []float64
	// marks describe the latest symbols, from mark number firstMark.
	marks     []mark
	firstMark int64
	// settled is the symbol with which the last flawless frame ended.
	settled int64
	symbols []complex64
}

// stream is one detector's.
type stream struct {
	riskShare float64
	// deframer may be nil. It began at symbol origin, and has had those before next.
	deframer     psk.Deframer
	origin, next int64
	// differs is the end of the last piece in which it had symbols of its own.
	differs int64
}

// piece is a window's part of each stream. One that is nil is the same as the first.
type piece struct {
	first  int64
	ratios [][]float32
}

// mark describes one symbol. Its time is in nominal symbols.
type mark struct{ time, freqHz, snr float64 }

func newTrack(symbolRateHz float64, riskShares []float64, newDeframer NewDeframer) *track {
	t := &track{symbolRateHz: symbolRateHz, newDeframer: newDeframer}
	for _, share := range riskShares {
		t.streams = append(t.streams, stream{riskShare: share})
	}
	return t
}

// extend takes a window that begins at start, in nominal symbols, and returns the frames that it completes.
func (t *track) extend(r *reading, start float64) []candidate {
	times := r.eye.times
	from := t.join(r.eye, start)
	to, _ := slices.BinarySearch(times, marginSymbols+hopSymbols)
	t.nextTime, t.seam = start+times[to], append(t.seam[:0], r.eye.values[to:][:seamSymbols]...)
	if old := len(t.marks) - psk.MaxLagSymbols/markSymbols; old > 0 {
		t.marks, t.firstMark = t.marks[old:], t.firstMark+int64(old)
	}
	for len(t.pieces) > 1 && t.pieces[1].first <= t.oldest() {
		t.pieces = t.pieces[1:]
	}
	p := piece{t.count, make([][]float32, len(t.streams))}
	for k := from; k < to; k, t.count = k+1, t.count+1 {
		if t.count%markSymbols == 0 {
			t.marks = append(t.marks, mark{start + times[k], r.freqHz[k], r.snr[k]})
		}
	}
	for i, ratios := range r.ratios {
		if ratios != nil {
			p.ratios[i], t.streams[i].differs = make([]float32, to-from), t.count
			for k, ratio := range ratios[from:to] {
				p.ratios[i][k] = float32(ratio)
			}
		}
	}
	t.pieces = append(t.pieces, p)
	return t.deframe(false)
}

// proven reports whether a track, which may be nil, has lately given a flawless frame.
func (t *track) proven() bool { return t != nil && t.settled > max(t.count-longestFrame, 0) }

// oldest returns the first symbol that a frame still to be found may need.
func (t *track) oldest() int64 { return max(t.settled-leadSymbols, t.count-longestFrame, 0) }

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

func (t *track) flush() []candidate { return t.deframe(true) }

// deframe brings the streams that matter up to date. Each leaves out the long frames that those before it found.
func (t *track) deframe(last bool) (candidates []candidate) {
	var long []psk.Found
	settled := t.settled
	for i := range t.streams {
		s := &t.streams[i]
		if i > 0 && s.differs <= max(t.settled, t.count-longestFrame) {
			continue
		}
		if s.next < t.oldest() {
			s.deframer, s.next = nil, t.oldest()
		}
		var found []psk.Found
		for _, f := range long {
			found = append(found, t.push(i, min(f.First+lagSymbols, t.count))...)
			s.deframer, s.next = nil, max(end(f)-leadSymbols, t.oldest())
		}
		found = append(found, t.push(i, t.count)...)
		if last && s.deframer != nil {
			found = append(found, s.place(s.deframer.Flush())...)
		}
		for _, f := range found {
			candidates = append(candidates, t.locate(f))
			if f.Flaws == 0 {
				settled = max(settled, end(f))
			}
			if f.Flaws == 0 && f.Symbols >= longFrame {
				long = append(long, f)
			}
		}
		slices.SortFunc(long, func(a, b psk.Found) int { return cmp.Compare(a.First, b.First) })
	}
	t.settled = min(settled, t.count)
	return candidates
}

// push gives a stream's deframer the symbols before one.
func (t *track) push(i int, until int64) []psk.Found {
	s := &t.streams[i]
	if until <= s.next {
		return nil
	}
	if s.deframer == nil {
		s.deframer, s.origin = t.newDeframer(s.riskShare), s.next
	}
	t.symbols = t.symbols[:0]
	for _, p := range t.pieces {
		ratios := p.ratios[i]
		if ratios == nil {
			ratios = p.ratios[0]
		}
		within := func(symbol int64) int64 { return min(max(symbol-p.first, 0), int64(len(ratios))) }
		for _, ratio := range ratios[within(s.next):within(until)] {
			t.symbols = append(t.symbols, complex(ratio, 0))
		}
	}
	s.next = until
	return s.place(s.deframer.Push(t.symbols))
}

// place counts the symbols of frames from the start of the track.
func (s *stream) place(found []psk.Found) []psk.Found {
	for i := range found {
		found[i].First += s.origin
	}
	return found
}

func end(f psk.Found) int64 { return f.First + int64(f.Symbols) }

// locate gives a frame its time, frequency and C/N0.
func (t *track) locate(f psk.Found) candidate {
	markOf := func(symbol int64) int64 { return min(max(symbol/markSymbols-t.firstMark, 0), int64(len(t.marks)-1)) }
	timeOf := func(symbol int64) float64 {
		return t.marks[markOf(symbol)].time + float64(symbol-(t.firstMark+markOf(symbol))*markSymbols) - 0.5
	}
	marks := t.marks[markOf(f.First):]
	marks = marks[:min(len(marks), f.Symbols/markSymbols+1)]
	var snr float64
	for _, m := range marks {
		f.FreqHz, snr = f.FreqHz+m.freqHz/float64(len(marks)), snr+m.snr/float64(len(marks))
	}
	f.StartSeconds, f.CN0dB = timeOf(f.First)/t.symbolRateHz, dsp.DB(max(snr, 1)*t.symbolRateHz)
	return candidate{Frame: f.Frame, flaws: f.Flaws, stretch: stretch{timeOf(f.First), timeOf(end(f))}}
}
