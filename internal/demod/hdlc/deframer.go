package hdlc

import (
	"bytes"
	"cmp"
	"math/bits"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec/grand"
)

// LineCode lists the lags of the symbols whose sum, inverted, is a bit. It is
// NRZI decoding and descrambling multiplied out, so one wrong symbol spoils the
// bit at each lag after it.
type LineCode []int

// The line codes.
var (
	NRZI       = LineCode{0, 1}                 // 1+x
	G3RUH      = LineCode{0, 1, 12, 13, 17, 18} // (1+x)(1+x¹²+x¹⁷)
	DoubleNRZI = LineCode{0, 2, 12, 14, 17, 19} // (1+x)²(1+x¹²+x¹⁷)
)

// memory is how many earlier symbols a bit depends on.
func (c LineCode) memory() int { return c[len(c)-1] }

// taps has a bit set for each lag.
func (c LineCode) taps() (taps uint32) {
	for _, lag := range c {
		taps |= 1 << lag
	}
	return taps
}

const (
	// MinFrameBytes is two addresses and a control byte.
	MinFrameBytes = 2*AddressBytes + 1
	// MaxFrameBytes is the longest frame that is taken.
	MaxFrameBytes = 4096
	// shortFrameBytes is the least that is taken from a flawless signal. STRaND-1 sends 10, with no header.
	shortFrameBytes = 8
	// minSpan and maxSpan are in symbols, from a frame's first to the end of its flag.
	minSpan = 8*(MinFrameBytes+FCSBytes) + FlagBits
	maxSpan = 8*(MaxFrameBytes+FCSBytes)*6/5 + FlagBits
	// margin is how many symbols are kept before any frame.
	margin = 64
	// maxFalseFlags is how many flags within one frame may be put down to errors.
	maxFalseFlags = 2
)

// deframer reads the symbols by several line codes at once. Only the right one
// gives frames.
type deframer []*reader

// NewDeframer returns a deframer of AX.25 in any of some line codes. It repairs frames as far as its share of
// MaxRisk allows. If short is set, it takes frames that are too short for a header from a flawless signal.
func NewDeframer(riskShare float64, short bool, codes ...LineCode) psk.Deframer {
	leastBytes := MinFrameBytes
	if short {
		leastBytes = shortFrameBytes
	}
	var d deframer
	for _, code := range codes {
		d = append(d, &reader{
			code: code, taps: code.taps(), maxRisk: riskShare * MaxRisk, leastBytes: leastBytes,
			soft: make([]float32, margin), bits: make([]byte, margin), octets: make([]byte, margin),
			origin: -margin - FlagBits, done: margin + FlagBits,
		})
	}
	return d
}

// Push implements psk.Deframer.
func (d deframer) Push(symbols []complex64) []psk.Found {
	var found []psk.Found
	for _, r := range d {
		found = r.push(found, symbols)
	}
	if len(d) > 1 {
		slices.SortStableFunc(found, func(a, b psk.Found) int {
			return cmp.Compare(a.First+int64(a.Symbols), b.First+int64(b.Symbols))
		})
	}
	return found
}

// Flush implements psk.Deframer. The last frame may lack only a sound closing flag.
func (d deframer) Flush() []psk.Found {
	var found []psk.Found
	for _, r := range d {
		found = r.close(r.push(found, make([]complex64, FlagBits)))
	}
	return found
}

// reader finds the frames of one line code. Its positions are indices of soft and bits.
type reader struct {
	code LineCode
	taps uint32
	// maxRisk is this reader's part of MaxRisk, and leastBytes its shortest frame.
	maxRisk    float64
	leastBytes int
	// soft holds the latest symbols, and bits what each decodes to. The first of
	// them is symbol number origin.
	soft   []float32
	bits   []byte
	origin int64
	// octets holds the byte that ends with each bit, as it was heard. Unlike bits, a guess leaves it alone.
	octets []byte
	// waiting holds the symbols that follow soft, so that a flag's successor is known.
	waiting [FlagBits]float32
	// These are shift registers: signs of all symbols, ahead of the bits that are
	// waiting, and recent of those before. The latest bit is the highest of those two.
	signs         uint32
	ahead, recent byte
	// flags are the ends of the latest flags, newest first, and done is the end of
	// the latest frame.
	flags [maxFalseFlags + 1]int
	done  int

	patterns grand.Patterns
	data     []byte
}

func (r *reader) push(found []psk.Found, symbols []complex64) []psk.Found {
	const mostKept = 2*maxSpan + margin
	for len(symbols) > 0 {
		if len(r.soft) == mostKept {
			r.forget(maxSpan - maxSpan%len(r.waiting))
		}
		symbols = symbols[r.shift(symbols[:min(len(symbols), mostKept-len(r.soft))]):]
		if r.recent == Flag {
			found = r.close(found)
			copy(r.flags[1:], r.flags[:])
			r.flags[0] = len(r.bits)
		}
	}
	return found
}

// shift takes symbols up to the end of the next flag, and returns how many those were.
func (r *reader) shift(symbols []complex64) (n int) {
	at := len(r.soft)
	r.soft, r.bits = slices.Grow(r.soft, len(symbols)), slices.Grow(r.bits, len(symbols))
	r.octets = slices.Grow(r.octets, len(symbols))
	soft, decoded, octets := r.soft[at:at+len(symbols)], r.bits[at:at+len(symbols)], r.octets[at:at+len(symbols)]
	signs, ahead, recent := r.signs, r.ahead, r.recent
	for i, symbol := range symbols {
		var sign uint32
		if real(symbol) > 0 {
			sign = 1
		}
		signs = signs<<1 | sign
		slot := &r.waiting[uint(at+i)%FlagBits]
		soft[i], *slot = *slot, real(symbol)
		decoded[i], recent = ahead&1, recent>>1|ahead<<7
		ahead = ahead>>1 | ^byte(bits.OnesCount32(signs&r.taps))<<7
		octets[i], n = recent, i+1
		if recent == Flag {
			break
		}
	}
	r.signs, r.ahead, r.recent = signs, ahead, recent
	r.soft, r.bits, r.octets = r.soft[:at+n], r.bits[:at+n], r.octets[:at+n]
	return n
}

// forget drops the oldest n symbols.
func (r *reader) forget(n int) {
	r.soft, r.bits = slices.Delete(r.soft, 0, n), slices.Delete(r.bits, 0, n)
	r.octets = slices.Delete(r.octets, 0, n)
	r.origin += int64(n)
	r.done = max(r.done-n, margin)
	for i := range r.flags {
		r.flags[i] = max(r.flags[i]-n, 0)
	}
}

// close appends the frames that end with the latest symbols.
func (r *reader) close(found []psk.Found) []psk.Found {
	end := len(r.bits)
	if end-r.flags[0] <= FlagBits {
		return found
	}
	next, ok := r.clean()
	if !ok {
		next, ok = r.repair()
	}
	for ok {
		frame, _ := Describe(bytes.Clone(next.data))
		frame.Repaired = next.repaired
		f := psk.Found{Frame: frame, First: r.origin + int64(next.start), Symbols: next.end - next.start}
		if !Plausible(f.Data) {
			f.Flaws = 1
		}
		found = append(found, f)
		r.done = next.end
		// The flag that the repair restored may also open another frame.
		next, ok = r.search(span{start: r.done})
	}
	return found
}

// candidate is a frame, and where it lies up to the end of its closing flag.
type candidate struct {
	data       []byte
	start, end int
	repaired   bool
}

// holdsFrame reports whether a frame could run from start to the latest symbol.
// In a weak signal errors make more flags than there are frames to be had, and the
// stubs they cut off would pass the check too often. There a second flag must follow.
func (r *reader) holdsFrame(start int) bool {
	length := len(r.bits) - start
	return start >= r.done && length >= minSpan && length <= maxSpan && (r.ahead == Flag || grand.Strong(r.soft[start:]))
}

// clean returns the frame since the last flag, if it is right as it stands.
func (r *reader) clean() (candidate, bool) {
	start := r.flags[0]
	leastBytes := MinFrameBytes
	if length := len(r.bits) - start; length < 2*minSpan && start >= r.done && grand.Flawless(r.soft[start:]) {
		leastBytes = r.leastBytes
	} else if !r.holdsFrame(start) || grand.Surprisal(r.soft[start:]) > grand.MaxSurprisal {
		return candidate{}, false
	}
	if start-r.flags[1] > FlagBits && !grand.Strong(r.soft[start:]) {
		return candidate{}, false // A lone flag may be false; the search asks for a header instead.
	}
	data, used, closed := Unstuff(r.data[:0], r.bits[start:])
	r.data = data
	if !closed || len(data) < leastBytes+FCSBytes {
		return candidate{}, false
	}
	frame, ok := Check(data)
	return candidate{data: frame, start: start, end: start + used}, ok
}
