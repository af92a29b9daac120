package hdlc

import (
	"slices"

	"github.com/qomodem/qomodem/internal/fec/grand"
)

const (
	// passChance is how often the check passes a wrong guess. Every line code has
	// the factor 1+x, as the check's polynomial does, which leaves 15 of its 16 bits.
	passChance = 1.0 / (1 << 15)
	// MaxRisk bounds a search's chance of a wrong frame over that of the right one.
	MaxRisk = 6e-4
	// maxLeadBits is how far spoilt flags may put a frame from the last sound one.
	maxLeadBits = 8 * FlagBits
	// headerBits hold two addresses, however they are stuffed.
	headerBits = 8 * 2 * AddressBytes * 6 / 5
	// shortLead is the fewest symbols that a burst may have before its frame.
	shortLead = 2 * FlagBits
)

// span is a stretch, up to the latest symbol, in which to look for a frame.
type span struct {
	start int
	// falseFlags are the ends of the flags that must turn out to be data, newest first.
	falseFlags []int
}

// repair looks for a damaged frame that ends with the latest symbols.
func (r *reader) repair() (candidate, bool) {
	for i, start := range r.flags {
		if i > 0 && r.flags[i-1]-start <= FlagBits {
			break // Errors seldom make two flags in a row.
		}
		if frame, ok := r.search(span{start, r.flags[:i]}); ok {
			return frame, true
		}
	}
	return r.searchOnset()
}

// search tries patterns of wrong symbols until the check holds. It gives up when
// the chance that it has met a false match is no longer small beside the chance
// that it has met the true one, so a weaker signal gets fewer tries, and the share
// of wrong frames is bounded at any level.
func (r *reader) search(s span) (candidate, bool) {
	if !r.holdsFrame(s.start) || !r.mayHaveHeader(s.start) {
		return candidate{}, false
	}
	first := s.start - r.code.memory()
	var covered, risk float64
	for guess := range r.patterns.Of(r.soft[first:]) {
		r.flip(first, guess)
		frame, ok := r.parse(s)
		r.flip(first, guess)
		covered += guess.Probability
		if !ok {
			continue
		}
		risk += passChance * (1 - covered)
		if risk > r.maxRisk*covered {
			break
		}
		frame.data, ok = Check(frame.data)
		if ok {
			frame.repaired = guess.Errors() > 0
			return frame, true
		}
	}
	return candidate{}, false
}

// mayHaveHeader reports whether something like a header stands soon after start.
// It spares most searches under the wrong line code.
func (r *reader) mayHaveHeader(start int) bool {
	const leastCallBytes = 8
	for at := start; at < start+maxLeadBits && at+headerBits <= len(r.bits); at += FlagBits {
		if r.callBytesAt(at) >= leastCallBytes {
			return true
		}
	}
	return false
}

// callBytesAt counts the bytes of two addresses at start that could be of a call
// sign. An error may have added or dropped a stuffed bit, and so shifted the rest.
func (r *reader) callBytesAt(start int) int {
	var unshifted, early, late int
	for at := start; at < start+8*2*AddressBytes; at += 8 {
		early, late = max(early, unshifted-1)+r.countCallByte(at-1), max(late, unshifted-1)+r.countCallByte(at+1)
		unshifted += r.countCallByte(at)
	}
	return max(unshifted, early, late)
}

// callByteCounts is 1 for each byte that could be of a call sign.
var callByteCounts = func() (counts [256]byte) {
	for b := range counts {
		if IsCallByte(byte(b)) {
			counts[b] = 1
		}
	}
	return counts
}()

// countCallByte goes by the bits as they were heard.
func (r *reader) countCallByte(start int) int { return int(callByteCounts[r.octets[start+7]]) }

// flip inverts the bits that depend on a pattern's symbols, counted from first.
func (r *reader) flip(first int, guess grand.Pattern) {
	for wrong := range r.patterns.Wrong(guess) {
		at := first + wrong
		for _, lag := range r.code {
			if at+lag < len(r.bits) {
				r.bits[at+lag] ^= 1
			}
		}
	}
}

// parse returns the first frame in a span, unchecked, if it is well formed and has
// a header. The header keeps guesses under the wrong line code from being checked.
func (r *reader) parse(s span) (candidate, bool) {
	start := s.start
	for !r.headerAt(start) {
		skip := AfterFlag(r.bits[start-1 : s.start+maxLeadBits])
		if skip < 0 {
			return candidate{}, false
		}
		start += skip - 1
	}
	data, used, closed := Unstuff(r.data[:0], r.bits[start:])
	r.data = data
	frame := candidate{data: data, start: start, end: start + used}
	if n := len(s.falseFlags); n > 0 && (frame.start >= s.falseFlags[n-1] || frame.end <= s.falseFlags[0]) {
		return candidate{}, false // A shorter span has had this one.
	}
	return frame, closed && len(data) >= MinFrameBytes+FCSBytes
}

func (r *reader) headerAt(start int) bool {
	if len(r.bits)-start < minSpan || !r.callByteAt(start) {
		return false
	}
	r.data, _, _ = Unstuff(r.data[:0], r.bits[start:start+headerBits])
	return Plausible(r.data)
}

func (r *reader) callByteAt(start int) bool {
	var b byte
	for i, bit := range r.bits[start : start+8] {
		b |= bit << i
	}
	return IsCallByte(b)
}

// searchOnset looks for a frame so near the start of a burst that the descrambler
// had not run in, and its opening flag cannot be read. Its header marks it instead,
// and the symbols from before the burst that its first bits depend on are guessed.
func (r *reader) searchOnset() (candidate, bool) {
	end := len(r.bits)
	// What stands in place of the flag may look like one that overlaps the frame.
	for start := max(r.flags[0]-FlagBits, r.done, end-maxSpan); start <= end-minSpan; start++ {
		if !r.callTailAt(start) || !r.onsetBefore(start) {
			continue
		}
		unsent := r.soft[start-max(r.code.memory(), shortLead) : start-shortLead]
		saved := slices.Clone(unsent)
		clear(unsent)
		frame, ok := r.search(span{start: start})
		copy(unsent, saved)
		if ok {
			return frame, true
		}
	}
	return candidate{}, false
}

// callTailAt reports whether all but the first byte at start could be a call sign.
func (r *reader) callTailAt(start int) bool {
	var count int
	for i := 1; i < callBytes; i++ {
		count += r.countCallByte(start + 8*i)
	}
	return count == callBytes-1
}

// onsetBefore reports whether the signal began within a few flags of start.
func (r *reader) onsetBefore(start int) bool {
	const window, rise = margin / 2, 1.5
	return grand.Strength(r.soft[start:][:window]) > rise*grand.Strength(r.soft[start-margin:][:window])
}
