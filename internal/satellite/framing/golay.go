package framing

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec"
)

const (
	ax100Sync, u482cSync = 0x930b51de, 0xc3aa6655

	// A header is a Golay word. Its data are a length in bytes, three flags and a 0.
	golayBits                         = 24
	golayConv, golayWhitened, golayRS = 1 << 8, 1 << 9, 1 << 10
	// Up to maxHeaders are tried, if they contradict no more than headerMargin symbols' worth beyond the best.
	maxHeaders, headerMargin = 4, 1.5
	// The sync word and the header together must have headedDeviations, or convDeviations if the convolutional
	// code follows. Noise is always near some header.
	headedDeviations, convDeviations = 5.7, 5.2
)

// golayWords holds the headers by their data.
var golayWords = func() (words [1 << 11]uint32) {
	parities := [...]uint32{0xffe, 0x477, 0xa3b, 0xd1d, 0x68f, 0xb47, 0xda3, 0xed1, 0x769, 0x3b5, 0x1db}
	for data := uint(1); data < uint(len(words)); data++ {
		bit := bits.TrailingZeros(data)
		words[data] = words[data&(data-1)] ^ parities[bit]<<12 ^ 1<<bit
	}
	return words
}()

// golayLayout is GOMspace's: a sync word, a header that gives the length, and a Reed-Solomon word.
type golayLayout struct {
	word           syncWord
	syncDeviations float32
	// flags, unless 0, stand in for those of the header.
	flags uint32
}

func newAX100ASM(f Framing) (layout, error) {
	l := golayLayout{syncWord{bits: uint64(cmp.Or(f.Sync, ax100Sync)), length: 32, maxErrors: 5}, 3.9, golayRS}
	if f.Scrambler == "" {
		l.flags |= golayWhitened
	}
	return l, nil
}

// The U482C's sync word must be found as far down as the convolutional code reaches.
func newU482C(Framing) (layout, error) {
	return golayLayout{word: syncWord{bits: u482cSync, length: 32, maxErrors: 7}, syncDeviations: 3.5}, nil
}

func (l golayLayout) sync() syncWord { return l.word }

func (l golayLayout) read(m match) (*psk.Found, int) {
	sync := m.syncCorrelation(l.word)
	if !sync.exceeds(l.syncDeviations) {
		return nil, 0
	}
	if len(m.soft) < golayBits {
		return nil, golayBits
	}
	headers, want := l.headers(m.soft[:golayBits], sync), 0
	for _, h := range headers {
		want = max(want, h.symbols())
	}
	if len(m.soft) < want {
		return nil, want
	}
	var frame *psk.Found
	for _, h := range headers {
		r := h.block().decode(nil, m.soft[golayBits:h.symbols()], m.work)
		switch {
		case r == nil || r.isOverlong() || r.conv != nil && goesOn(r, m.soft[golayBits:]):
		case frame == nil:
			frame = &psk.Found{Frame: describeCSP(r.data()), Symbols: h.symbols()}
		case !bytes.Equal(frame.Data, r.data()):
			// A word that ends in a zero is a word without it too.
			return nil, 0
		}
	}
	return frame, 0
}

// goesOn reports whether the symbols of a word's tail look more like one more byte, a whitened zero.
func goesOn(r *rsReading, soft []float32) bool {
	const byteSymbols = 16
	last, tail := r.sent[r.bytes-1]^r.whitening(r.bytes-1), soft[r.symbols():][:byteSymbols]
	agreement := func(next byte) float32 {
		code := fec.Pack(r.conv.Encode(fec.Unpack([]byte{last, next}))[byteSymbols:])
		return correlate(tail, uint64(binary.BigEndian.Uint16(code))).sum
	}
	return agreement(r.whitening(r.bytes)) > agreement(0)+2*meanSize(tail)
}

// headers returns the likeliest, by correlation, that describe a Reed-Solomon word. Nothing would check any other.
func (l golayLayout) headers(soft []float32, sync correlation) (headers []golayHeader) {
	// sums has, for each byte of the word and each of its values, the sum of the symbols that it takes for ones.
	var sums [golayBits / 8][256]float32
	for i := range sums {
		for value := uint(1); value < 256; value++ {
			sums[i][value] = sums[i][value&(value-1)] + soft[golayBits-1-8*i-bits.TrailingZeros(value)]
		}
	}
	score := func(word uint32) float32 {
		return sums[0][byte(word)] + sums[1][byte(word>>8)] + sums[2][byte(word>>16)]
	}
	margin, best := headerMargin*meanSize(soft), float32(0)
	var near []uint32
	for _, word := range &golayWords {
		if s := score(word); s > best-margin {
			best, near = max(best, s), append(near, word)
		}
	}
	near = slices.DeleteFunc(near, func(word uint32) bool { return score(word) <= best-margin })
	slices.SortStableFunc(near, func(a, b uint32) int { return cmp.Compare(score(b), score(a)) })
	for _, word := range near[:min(len(near), 2*maxHeaders)] {
		h := golayHeader(word&0xff | cmp.Or(l.flags, word&(golayConv|golayWhitened|golayRS)))
		both := sync.plus(correlate(soft, uint64(word)))
		likely := both.exceeds(headedDeviations) || h&golayConv != 0 && both.exceeds(convDeviations)
		if likely && h&golayRS != 0 && h.block().bytes > fec.RSParityBytes && !slices.Contains(headers, h) {
			headers = append(headers, h)
		}
	}
	return headers[:min(len(headers), maxHeaders)]
}

// golayHeader is a header's data.
type golayHeader uint32

// symbols counts the header's own too.
func (h golayHeader) symbols() int { return golayBits + 8*int(byte(h)) }

func (h golayHeader) block() rsBlock {
	b := rsBlock{bytes: int(byte(h)), depth: 1, whitened: h&golayWhitened != 0}
	if h&golayConv != 0 {
		const tailBytes = 1
		b.bytes, b.conv = b.bytes/2-tailBytes, &fec.ConvSwapped
	}
	return b
}
