package framing

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec"
)

const (
	g3ruhTap, g3ruhMemory = 12, 17
	ax100SyncBits         = 32
	ax100RSDeviations     = 4.2
	// The length byte counts itself. The least leaves one byte of data.
	leastAX100Length = 1 + 1 + fec.RSParityBytes
	// No code covers it, so lengths are weighed: in nats, with a symbol of the usual size taken as symbolNats.
	// Up to maxLengths that cost less than lengthDoubt are tried. The one that is delivered must beat by
	// lengthMargin all others that the same word would have with more zeros or fewer.
	symbolNats, lengthDoubt, lengthMargin = 10, 6, 10
	maxLengths                            = 6
)

var g3ruhLags = []int{g3ruhTap, g3ruhMemory}

// ax100RSLayout is the AX100's Reed-Solomon mode: behind a G3RUH scrambler, a sync word, a length and a word.
type ax100RSLayout struct{}

func newAX100RS(Framing) (layout, error) { return ax100RSLayout{}, nil }

// One wrong symbol makes three wrong bits.
func (ax100RSLayout) sync() syncWord {
	return syncWord{bits: ax100Sync, length: ax100SyncBits, maxErrors: 7, scrambled: true}
}

func (ax100RSLayout) read(m match) (*psk.Found, int) {
	var sync [ax100SyncBits]float32
	for i := range sync {
		sync[i] = lagged(m.lead[:leadSymbols-len(sync)+i+1], g3ruhLags)
	}
	if !correlate(sync[:], ax100Sync).exceeds(ax100RSDeviations) {
		return nil, 0
	}
	if len(m.soft) < 8 {
		return nil, 8
	}
	f := newScrambledFrame(m)
	lengths := f.likelyLengths()
	if len(lengths) == 0 {
		return nil, 0
	}
	// The two bytes after a word show whether it goes on in zeros.
	if want := 8 * (slices.Max(lengths) + 2); len(m.soft) < want {
		return nil, want
	}
	for _, length := range lengths {
		block := rsBlock{bytes: length - 1, depth: 1, lags: g3ruhLags}
		if r := block.decode(f.line[wordAt-g3ruhMemory:wordAt], m.soft[8:8*length], m.work); r != nil {
			return f.settle(r.sent), 0
		}
	}
	return nil, 0
}

// scrambledFrame is a frame's symbols, behind the g3ruhMemory before its sync word.
type scrambledFrame struct {
	line []float32
	// scale turns symbols into nats.
	scale float32
}

// Places in a scrambledFrame.
const (
	lengthAt = g3ruhMemory + ax100SyncBits
	wordAt   = lengthAt + 8
)

// newScrambledFrame takes a symbol's size from the median, and clips, so that no click can decide a length.
func newScrambledFrame(m match) scrambledFrame {
	const clipping = 1.5
	var sizes [ax100SyncBits]float32
	for i, x := range m.lead[leadSymbols-len(sizes):] {
		sizes[i] = sizeOf(x)
	}
	slices.Sort(sizes[:])
	usual, line := sizes[len(sizes)/2], slices.Concat(m.lead[leadSymbols-lengthAt:], m.soft)
	for i, x := range line {
		line[i] = min(max(x, -clipping*usual), clipping*usual)
	}
	return scrambledFrame{line, symbolNats / usual}
}

// surprise returns the negative logarithm of a bit's probability.
func (f scrambledFrame) surprise(symbol float32, bit byte) float64 {
	x := float64(f.scale*symbol) * (1 - 2*float64(bit))
	return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x)))
}

// cost is the surprise of the channel bits in a span. Beyond the line's end nothing is known.
func (f scrambledFrame) cost(levels []byte, from, to int) (nats float64) {
	for i := from; i < to; i++ {
		var symbol float32
		if i < len(f.line) {
			symbol = f.line[i]
		}
		nats += f.surprise(symbol, levels[i])
	}
	return nats
}

func (f scrambledFrame) likelyLengths() (lengths []int) {
	var costs [256]float64
	for bit := range 8 {
		x := lagged(f.line[:wordAt-bit], g3ruhLags)
		byBit := [2]float64{f.surprise(x, 0), f.surprise(x, 1)}
		for length := range costs {
			costs[length] += byBit[length>>bit&1]
		}
	}
	for length := leastAX100Length; length < len(costs); length++ {
		if costs[length] < lengthDoubt {
			lengths = append(lengths, length)
		}
	}
	slices.SortStableFunc(lengths, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	return lengths[:min(len(lengths), maxLengths)]
}

// settle finds how many zeros a word ends in, since it decodes with any number. It returns nil if that is in doubt.
//
// Once the word is known the scrambler is a code for the length. Run backwards from the word, it turns a wrong
// bit there into several wrong symbols of the sync word.
func (f scrambledFrame) settle(word []byte) *psk.Found {
	core := len(bytes.TrimRight(word, "\x00"))
	word = append(word, make([]byte, rsWordBytes-len(word))...)
	header := binary.BigEndian.AppendUint32(nil, ax100Sync)
	bits := slices.Concat(make([]byte, g3ruhMemory), fec.Unpack(slices.Concat(header, []byte{0}, word)))
	levels := f.rescramble(bits, wordAt+8*core)
	chosen, best, second, zeros := 0, math.Inf(1), math.Inf(1), 0.0
	for length := max(core+1, leastAX100Length); length <= math.MaxUint8 && zeros < second; length++ {
		copy(bits[lengthAt:], fec.Unpack([]byte{byte(length)}))
		scrambleBackwards(levels, bits, wordAt-g3ruhMemory)
		if cost := zeros + f.cost(levels, 0, lengthAt); cost < best {
			chosen, best, second = length, cost, best
		} else {
			second = min(second, cost)
		}
		zeros += f.cost(levels, lengthAt+8*length, wordAt+8*length)
	}
	if second-best < lengthMargin {
		return nil
	}
	return &psk.Found{Frame: describeCSP(slices.Clip(word[:chosen-1-fec.RSParityBytes])), Symbols: 8 * chosen}
}

// rescramble returns the channel bits of a frame whose word is known up to some place. The scrambler's state is
// taken from each stretch of the symbols in turn, until two agree on the best.
func (f scrambledFrame) rescramble(bits []byte, end int) (best []byte) {
	levels, most := make([]byte, len(bits)), float32(math.Inf(-1))
	for start := wordAt - g3ruhMemory; start+g3ruhMemory <= end; start += g3ruhMemory {
		for i := start; i < start+g3ruhMemory; i++ {
			levels[i] = hardBit(f.line[i])
		}
		for i := start + g3ruhMemory; i < len(levels); i++ {
			levels[i] = bits[i] ^ levels[i-g3ruhTap] ^ levels[i-g3ruhMemory]
		}
		scrambleBackwards(levels, bits, start)
		var agreement float32
		for i := wordAt - g3ruhMemory; i < end; i++ {
			agreement += f.line[i] * float32(2*int(levels[i])-1)
		}
		if slices.Equal(levels, best) {
			break
		}
		if agreement > most {
			best, most = slices.Clone(levels), agreement
		}
	}
	return best
}

// scrambleBackwards finds the channel bits before some place from the g3ruhMemory after it.
func scrambleBackwards(levels, bits []byte, before int) {
	for i := before - 1 + g3ruhMemory; i >= g3ruhMemory; i-- {
		levels[i-g3ruhMemory] = bits[i] ^ levels[i] ^ levels[i-g3ruhTap]
	}
}
