package framing

import (
	"math"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp/tokenbucket"
	"github.com/qomodem/qomodem/internal/fec"
)

const (
	rsWordBytes = 255
	rsDataBytes = rsWordBytes - fec.RSParityBytes
	maxRSDepth  = 8
	// erasureRisk is the most that erasures may raise a random word's chance of passing to.
	erasureRisk = 1e-10
	// unknownBits are solved for by ordered statistics, which a random word passes with a chance under 3e-11.
	unknownBits = 200
	// nearThreshold is the mean size of a log-likelihood ratio where the convolutional code needs help.
	nearThreshold = 3.5
)

// ccsdsSequence whitens the longest block.
var ccsdsSequence = fec.Pack(fec.Randomiser(8 * rsWordBytes * maxRSDepth))

// rsBlock is interleaved Reed-Solomon words as they are sent, with all that lies between them and the channel.
type rsBlock struct {
	// bytes counts the parity too. Byte j belongs to word j mod depth.
	bytes, depth   int
	dual, whitened bool
	// lags, if any, undo a scrambler or a precoder: each bit is added to those that came so long before it.
	lags []int
	// conv, unless nil, begins in the state start.
	conv  *fec.Conv
	start uint8
}

// rsReading is a block that has decoded.
type rsReading struct {
	rsBlock
	// heard is the block before its correction, and sent after it. Neither is whitened.
	heard, sent []byte
}

func (r *rsReading) data() []byte { return slices.Clip(r.sent[:r.bytes-r.depth*fec.RSParityBytes]) }

func (b rsBlock) symbols() int {
	if b.conv != nil {
		return 16 * b.bytes
	}
	return 8 * b.bytes
}

// decode returns nil unless all the words decode. soft is the block's symbols, which a tail may follow, and
// before is the soft bits that the lags reach back to.
func (b rsBlock) decode(before, soft []float32, work *tokenbucket.Bucket) *rsReading {
	if !work.Affords(len(soft)) {
		return nil
	}
	work.Spend(len(soft))
	d := rsDecoder{rsReading: rsReading{rsBlock: b, sent: make([]byte, b.bytes)}, past: len(before), left: b.depth}
	d.line = append(make([]float32, 0, len(before)+len(soft)), before...)
	if b.conv == nil {
		d.line = append(d.line, soft...)
	} else {
		for _, bit := range b.conv.Viterbi(soft, b.start) {
			d.line = append(d.line, 2*float32(bit)-1)
		}
	}
	d.correct(false)
	if d.left > 0 && b.hasDoubts(soft) {
		d.persist(soft, work)
	}
	if d.left > 0 || d.isArtefact() {
		return nil
	}
	return &d.rsReading
}

// hasDoubts reports whether enough symbols are weak to be why a word fails. If not, it is of another form.
func (b rsBlock) hasDoubts(soft []float32) bool {
	const weakShare, leastUncoded, leastCoded = 0.25, 6, 64
	weak, limit := 0, weakShare*meanSize(soft)
	for _, x := range soft {
		if sizeOf(x) < limit {
			weak++
		}
	}
	return weak >= leastCoded || b.conv == nil && weak >= leastUncoded
}

func (b rsBlock) newTrellis(soft []float32) *fec.Trellis {
	const surest = 0.9999
	t := fec.NewTrellis(len(soft) / 2)
	t.Start, t.OpenEnd = b.start, true
	scale := nearThreshold / 2 / (float64(meanSize(soft)) + math.SmallestNonzeroFloat32)
	for i := range t.Data {
		a, notB := b.conv.Standard(soft[2*i], soft[2*i+1])
		t.Code[2*i], t.Code[2*i+1] = -surest*math.Tanh(scale*float64(a)), -surest*math.Tanh(scale*float64(notB))
	}
	return t
}

// rsDecoder is the work on one block.
type rsDecoder struct {
	rsReading
	// line is the soft bits that the lags apply to. The block's come after past others.
	line []float32
	past int
	// left counts the words that are not done.
	done [maxRSDepth]bool
	left int
}

// persist tries the dearer ways, while half the work is left. Each word that decodes helps the trellis with the others.
func (d *rsDecoder) persist(soft []float32, work *tokenbucket.Bucket) {
	var trellis *fec.Trellis
	for gained := true; gained && d.left > 0 && work.Affords(len(soft)+workSaved/2); {
		work.Spend(2 * len(soft))
		if d.conv != nil {
			if trellis == nil {
				trellis = d.newTrellis(soft)
			}
			d.soften(trellis)
		}
		left := d.left
		d.correct(true)
		gained = d.left < left && d.conv != nil && d.lags == nil
	}
}

// soften replaces the line by the trellis's soft output.
func (d *rsDecoder) soften(t *fec.Trellis) {
	for i, b := range d.sent {
		if d.done[i%d.depth] && d.lags == nil {
			for bit := range 8 {
				t.Known[8*i+bit] = 1 - 2*float64((b^d.whitening(i))>>(7-bit)&1)
			}
		}
	}
	t.Decode()
	for i, x := range t.Data {
		d.line[d.past+i] = float32(-x)
	}
}

func (b rsBlock) whitening(i int) byte {
	if b.whitened {
		return ccsdsSequence[i]
	}
	return 0
}

// lagged returns the soft bit that ends a line, with its lags undone. It is as sure as the least sure of its parts.
func lagged(line []float32, lags []int) float32 {
	x := line[len(line)-1]
	bit, size := hardBit(x), sizeOf(x)
	for _, lag := range lags {
		x = line[len(line)-1-lag]
		bit, size = bit^hardBit(x), min(size, sizeOf(x))
	}
	return size * float32(2*int(bit)-1)
}

// correct tries the words that are not done, by hard decisions or with all that their reliabilities allow.
func (d *rsDecoder) correct(softly bool) {
	n, first := d.bytes/d.depth, d.heard == nil
	if first {
		d.heard = make([]byte, d.bytes)
	}
	word, reliability := make([]byte, n), make([]float32, n)
	for w := range d.depth {
		if d.done[w] {
			continue
		}
		for i := range word {
			at := i*d.depth + w
			word[i], reliability[i] = d.byteAt(at)
			if first {
				d.heard[at] = word[i]
			}
		}
		if d.dual {
			fec.FromDual(word)
		}
		erasures := 0
		if softly {
			erasures = safeErasures(n)
		}
		if _, ok := fec.CCSDS.DecodeSoft(word, reliability, erasures); !ok && (!softly || !d.solve(word, w)) {
			if d.conv == nil && softly {
				return // Nothing will change this word.
			}
			continue
		}
		if d.dual {
			fec.ToDual(word)
		}
		for i, b := range word {
			d.sent[i*d.depth+w] = b
		}
		d.done[w] = true
		d.left--
	}
}

func (d *rsDecoder) byteAt(i int) (value byte, reliability float32) {
	reliability = maxRatio
	for bit := range 8 {
		x := lagged(d.line[:d.past+8*i+bit+1], d.lags)
		value, reliability = value<<1|hardBit(x), min(reliability, sizeOf(x))
	}
	return value ^ d.whitening(i), reliability
}

// safeErasures returns how many bytes of a word may be erased within erasureRisk.
func safeErasures(wordBytes int) (erasures int) {
	for e := 2; e < fec.RSParityBytes; e += 2 {
		risk := 1.0
		for t := range (fec.RSParityBytes - e) / 2 {
			risk *= float64(wordBytes-e-t) / 256 / float64(t+1)
		}
		if risk > erasureRisk {
			break
		}
		erasures = e
	}
	return erasures
}

// bitError is what one wrong bit of the channel does to a word in the conventional basis.
type bitError struct {
	mask     byte
	syndrome fec.Syndrome
}

// bitErrors are listed by the number of bytes that follow, and by the bit's place in its byte.
type bitErrors [rsWordBytes][8]bitError

var conventionalErrors, dualErrors = newBitErrors(func([]byte) {}), newBitErrors(fec.FromDual)

func newBitErrors(toConventional func([]byte)) func() *bitErrors {
	return sync.OnceValue(func() *bitErrors {
		table, masks := new(bitErrors), []byte{0x80, 0x40, 0x20, 0x10, 8, 4, 2, 1}
		toConventional(masks)
		for after := range table {
			for bit, mask := range masks {
				table[after][bit] = bitError{mask, fec.CCSDS.ByteSyndrome(after, mask)}
			}
		}
		return table
	})
}

// solve corrects word w by ordered statistics. The suspects are the bits of the line, so that the errors which the
// lags make of one count as one.
func (d *rsDecoder) solve(word []byte, w int) bool {
	table, lags := conventionalErrors, append([]int{0}, d.lags...)
	if d.dual {
		table = dualErrors
	}
	errors := table()
	effects := func(place int, each func(index int, e *bitError)) {
		for _, lag := range lags {
			if bit := place - d.past + lag; bit >= 0 && bit < 8*d.bytes && bit/8%d.depth == w {
				index := bit / 8 / d.depth
				each(index, &errors[len(word)-1-index][bit%8])
			}
		}
	}
	// A key is a size and then a place. Sizes sort as their bits do.
	keys, syndromes := make([]uint64, 0, 8*len(word)+d.past), make([]fec.Syndrome, len(d.line))
	for place, x := range d.line {
		effects(place, func(_ int, e *bitError) { syndromes[place] = syndromes[place].Plus(e.syndrome) })
		if syndromes[place] != (fec.Syndrome{}) {
			keys = append(keys, uint64(math.Float32bits(sizeOf(x)))<<32|uint64(place))
		}
	}
	slices.Sort(keys)
	suspects := make([]fec.Syndrome, len(keys))
	for i, key := range keys {
		suspects[i] = syndromes[uint32(key)]
	}
	guilty, ok := fec.CCSDS.Syndrome(word).Explain(suspects, unknownBits)
	for _, i := range guilty {
		effects(int(uint32(keys[i])), func(index int, e *bitError) { word[index] ^= e.mask })
	}
	return ok
}
