package framing

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec"
)

const (
	g3ruhMemory       = 17
	ax100RSDeviations = 4.2
	// The length byte is under no code, so lengths are weighed: in nats, with a symbol of the mean size taken
	// as symbolNats. Up to maxLengths within lengthDoubt of the likeliest are tried. The one that is delivered
	// must beat by lengthMargin all others that the same word would have with more zeros or fewer.
	symbolNats, lengthDoubt, lengthMargin = 10, 6, 7
	maxLengths                            = 6
)

var g3ruhLags = []int{12, g3ruhMemory}

// ax100RSLayout is the AX100's mode 6: behind a G3RUH scrambler, a sync word, a length that counts itself, and a
// Reed-Solomon word.
type ax100RSLayout struct{}

func newAX100RS(Framing) (layout, error) { return ax100RSLayout{}, nil }

// One wrong symbol makes three wrong bits.
func (ax100RSLayout) sync() syncWord {
	return syncWord{bits: ax100Sync, length: 32, maxErrors: 7, scrambled: true}
}

func (ax100RSLayout) read(m match) (*psk.Found, int) {
	var sync [32]float32
	for i := range sync {
		sync[i] = lagged(m.lead[:leadSymbols-len(sync)+i+1], g3ruhLags)
	}
	if !correlate(sync[:], ax100Sync).exceeds(ax100RSDeviations) {
		return nil, 0
	}
	if len(m.soft) < 8 {
		return nil, 8
	}
	f := scrambledFrame{
		line:  slices.Concat(m.lead[leadSymbols-g3ruhMemory:], m.soft),
		scale: symbolNats / meanSize(m.lead[leadSymbols-len(sync):]),
	}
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
		if r := block.decode(f.line[8:][:g3ruhMemory], m.soft[8:8*length], m.work); r != nil {
			return f.settle(r.sent), 0
		}
	}
	return nil, 0
}

// scrambledFrame is the symbols that follow a sync word, behind the g3ruhMemory before them.
type scrambledFrame struct {
	line []float32
	// scale turns symbols into nats.
	scale float32
}

// costs returns the negative logarithm of the probability of a 0 and of a 1, for each bit of a byte, lowest first.
func (f scrambledFrame) costs(index int) (costs byteCosts) {
	for bit := range costs {
		var x float64
		if end := g3ruhMemory + 8*(index+1) - bit; end <= len(f.line) {
			x = float64(f.scale * lagged(f.line[:end], g3ruhLags))
		}
		doubt := math.Log1p(math.Exp(-math.Abs(x)))
		costs[bit] = [2]float64{doubt + max(x, 0), doubt + max(-x, 0)}
	}
	return costs
}

type byteCosts [8][2]float64

func (c *byteCosts) of(value int) (nats float64) {
	for bit := range c {
		nats += c[bit][value>>bit&1]
	}
	return nats
}

// leastAX100Length leaves one byte of data.
const leastAX100Length = 1 + 1 + fec.RSParityBytes

func (f scrambledFrame) likelyLengths() (lengths []int) {
	costs := f.costs(0)
	for length := leastAX100Length; length <= math.MaxUint8; length++ {
		if costs.of(length) < lengthDoubt {
			lengths = append(lengths, length)
		}
	}
	slices.SortStableFunc(lengths, func(a, b int) int { return cmp.Compare(costs.of(a), costs.of(b)) })
	return lengths[:min(len(lengths), maxLengths)]
}

// settle finds how many zeros a word ends in, since it decodes with any number. It returns nil if that is in doubt.
func (f scrambledFrame) settle(word []byte) *psk.Found {
	core := len(bytes.TrimRight(word, "\x00"))
	word = append(word, make([]byte, rsWordBytes-len(word))...)
	data := func(length int) []byte { return slices.Clip(word[:length-1-fec.RSParityBytes]) }
	lengthCosts, chosen, best, second, zeros := f.costs(0), 0, math.Inf(1), math.Inf(1), 0.0
	for length := max(core+1, leastAX100Length); length <= math.MaxUint8 && zeros < second; length++ {
		if cspCRC(data(length)) != "" {
			chosen, best, second = length, 0, math.Inf(1)
			break
		}
		if cost := zeros + lengthCosts.of(length); cost < best {
			chosen, best, second = length, cost, best
		} else {
			second = min(second, cost)
		}
		next := f.costs(length)
		zeros += next.of(0)
	}
	if second-best < lengthMargin {
		return nil
	}
	return &psk.Found{Frame: describeCSP(data(chosen)), Symbols: 8 * chosen}
}
