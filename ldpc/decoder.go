package ldpc

import (
	"fmt"
	"math"
)

// Demapper turns received symbols into LLRs of the code's bits. Given what the
// decoder has learnt about the other bits of a symbol, it can say more about
// each one. This is BICM-ID (Li and Ritcey, "Bit-interleaved coded modulation with
// iterative decoding", 1997).
type Demapper interface {
	// Demap writes each bit's LLR, leaving out that bit's own prior. The priors
	// are LLRs too, and nil on the first call.
	Demap(llrs, priors []float32)
}

// Result is the outcome of decoding one word.
type Result struct {
	// Bits is the codeword, or else the best guess at each bit. The decoder's
	// next call overwrites it.
	Bits []byte
	// Valid reports whether Bits passes every check.
	Valid bool
	// Iterations is the number of passes made over the checks.
	Iterations int
}

const (
	maxIterations = 200
	// maxStalled is how many iterations may pass with no progress: more rescues
	// a few slow words, and spends longer on every word that fails.
	maxStalled = 25
	// demapInterval is the number of iterations between calls to a Demapper:
	// fewer feed it sooner, at the cost of more demapping.
	demapInterval = 3
)

// Decoder is a sum-product decoder with a layered schedule (Hocevar, "A reduced
// complexity decoder architecture via layered decoding of LDPC codes", 2004), in
// 16-bit fixed point. It is not safe for concurrent use.
type Decoder struct {
	code *Code
	// posteriors has two vectors for each block column. They hold its LLRs
	// repeatedly, so that one unaligned load rotates them, and start at the bit
	// that the last layer to write them had in its first lane.
	posteriors []int16
	home       []int   // that first bit between iterations, by block column
	layers     []layer // by block row
	scratch    []lanes
	channel    []int16 // the part of each posterior that came from the channel
	floatLLR   []float32
	priors     []float32
	bits       []byte
}

// NewDecoder returns a decoder for a code.
func NewDecoder(code *Code) *Decoder {
	n := code.Length()
	d := &Decoder{
		code: code, posteriors: make([]int16, len(code.columns)*posteriorStride),
		home: make([]int, len(code.columns)), channel: make([]int16, n),
		floatLLR: make([]float32, n), priors: make([]float32, n), bits: make([]byte, n),
	}
	for column, blocks := range code.columns {
		d.home[column] = blocks[len(blocks)-1].shift
	}
	widest := 0
	for _, row := range code.rows {
		l := layer{messages: make([]lanes, len(row))}
		for _, block := range row {
			base := block.column * posteriorStride
			rotation := (block.shift - d.home[block.column] + code.size) % code.size
			l.edges = append(l.edges, edge{read: int32(base + rotation), write: int32(base)})
			d.home[block.column] = block.shift
		}
		if len(row) > 0 {
			d.layers = append(d.layers, l)
		}
		widest = max(widest, len(row))
	}
	d.scratch = make([]lanes, 2*widest)
	return d
}

// Decode corrects a word given as one LLR for each bit.
func (d *Decoder) Decode(llrs []float32) (Result, error) {
	if len(llrs) != len(d.bits) {
		return Result{}, fmt.Errorf("LDPC word has %d LLRs, want %d", len(llrs), len(d.bits))
	}
	return d.run(llrs, nil), nil
}

// DecodeIteratively corrects a word that comes from a Demapper, and consults the
// Demapper again as it goes.
func (d *Decoder) DecodeIteratively(demapper Demapper) Result {
	demapper.Demap(d.floatLLR, nil)
	return d.run(d.floatLLR, demapper)
}

func (d *Decoder) run(llrs []float32, demapper Demapper) Result {
	clear(d.posteriors)
	clear(d.channel)
	for _, l := range d.layers {
		clear(l.messages)
	}
	d.setChannel(llrs)
	fewest, lastProgress := math.MaxInt, 0
	for iteration := 1; ; iteration++ {
		failing := 0
		for _, l := range d.layers {
			failing += l.update(d.posteriors, d.scratch, d.code.size)
		}
		if failing < fewest {
			fewest, lastProgress = failing, iteration
		}
		giveUp := iteration == maxIterations || iteration-lastProgress == maxStalled
		// The count is from the start of each layer, so a pass that begins with
		// a few failures may well end with none.
		if giveUp || failing <= d.code.Checks()/16 {
			if valid := d.decide(); valid || giveUp {
				return Result{Bits: d.bits, Valid: valid, Iterations: iteration}
			}
		}
		if demapper != nil && iteration%demapInterval == 0 {
			demapper.Demap(d.floatLLR, d.Extrinsic())
			d.setChannel(d.floatLLR)
		}
	}
}

// column returns the posteriors of a block column in order of bit.
func (d *Decoder) column(column int) []int16 {
	size := d.code.size
	return d.posteriors[column*posteriorStride+size-d.home[column]:][:size]
}

// setChannel replaces the channel's part of every posterior.
func (d *Decoder) setChannel(llrs []float32) {
	size := d.code.size
	for column, home := range d.home {
		posteriors, channel := d.column(column), d.channel[column*size:][:size]
		for i, llr := range llrs[column*size:][:size] {
			fixed := quantise(llr)
			posteriors[i] = saturate(int32(posteriors[i]) + int32(fixed) - int32(channel[i]))
			channel[i] = fixed
		}
		all := d.posteriors[column*posteriorStride:][:size+laneCount]
		copy(all, posteriors[home:])
		for filled := size; filled < len(all); filled *= 2 {
			copy(all[filled:], all[:filled])
		}
	}
}

// Extrinsic returns what the checks say about each bit, as LLRs, after the last
// decoding. The decoder's next call overwrites it.
func (d *Decoder) Extrinsic() []float32 {
	size := d.code.size
	for column := range d.home {
		priors, channel := d.priors[column*size:][:size], d.channel[column*size:][:size]
		for i, posterior := range d.column(column) {
			priors[i] = float32(int32(posterior)-int32(channel[i])) * (1 / unitsPerNat)
		}
	}
	return d.priors
}

// decide takes the sign of each posterior, and reports whether that is a codeword.
func (d *Decoder) decide() bool {
	size := d.code.size
	for column := range d.home {
		bits := d.bits[column*size:][:size]
		for i, posterior := range d.column(column) {
			bits[i] = byte(uint16(posterior) >> 15)
		}
	}
	return d.code.IsCodeword(d.bits)
}
