// Package erasure stretches an object into a circular stream of bytes, of which
// any part as long as the object brings it back.
//
// The code is Reed-Solomon over GF(2^16), computed with the additive FFT of Lin,
// Chung and Han (FOCS 2014). docs/developers/link-layer.md defines it. With m parity shards, a block is
// the values of a polynomial of a degree under m: the parity at the first m numbers,
// then the data, and then zeros up to 2m.
package erasure

import (
	"errors"
	"math/bits"
)

// ShardBytes is the unit of the code: a shard is of use only when whole.
const ShardBytes = 64

const (
	maxBlockShards = 1 << 14
	// Parity is plentiful so that two transmissions from random starts seldom overlap.
	parityPerDataShard = 64
	minParityShards    = 1 << 10
	maxParityShards    = 1 << 15
)

// Layout is the shape of a stream. Shard s of the stream belongs to block s mod
// Blocks, so that all blocks share a fade. Data shards come first.
type Layout struct {
	Blocks       int
	dataShards   int // in each block
	parityShards int // in each block
}

// NewLayout returns the layout for an object of the given number of shards, at least 1.
func NewLayout(objectShards int) Layout {
	blocks := (objectShards + maxBlockShards - 1) / maxBlockShards
	data := (objectShards + blocks - 1) / blocks
	parity := parityPerDataShard << bits.Len(uint(data-1))
	return Layout{Blocks: blocks, dataShards: data, parityShards: min(max(parity, minParityShards), maxParityShards)}
}

// DataBytes is the length of the object, padded so that the blocks are equal.
func (l Layout) DataBytes() int { return l.Blocks * l.dataShards * ShardBytes }

// StreamBytes is the length of the stream.
func (l Layout) StreamBytes() int { return l.Blocks * (l.dataShards + l.parityShards) * ShardBytes }

// Encode returns the stream of an object.
func (l Layout) Encode(object []byte) []byte {
	stream := make([]byte, l.StreamBytes())
	copy(stream, object)
	m := l.parityShards
	p, numbers := make(polynomials, m*ShardBytes), make([]int, m+l.dataShards)
	for n := range numbers {
		numbers[n] = n
	}
	for block := range l.Blocks {
		clear(p)
		for i := range l.dataShards {
			copy(p.shard(i), l.shard(stream, block, i))
		}
		p.interpolate(m, numbers[m:])
		p.evaluate(0, numbers[:m])
		for i := range m {
			copy(l.shard(stream, block, l.dataShards+i), p.shard(i))
		}
	}
	return stream
}

// Decode repairs, in place, a stream of which the parts in heard are known, and
// returns the padded object.
func Decode(stream []byte, heard *Coverage) ([]byte, error) {
	l := heard.layout
	if !heard.Complete() {
		return nil, errors.New("erasure code: too few shards are known")
	}
	if heard.LeadingBytes() < l.DataBytes() {
		p, marks := make(polynomials, 2*l.parityShards*ShardBytes), make([]int64, 2*l.parityShards)
		for block := range l.Blocks {
			repair(stream, heard, block, p, marks)
		}
	}
	return stream[:l.DataBytes()], nil
}

// repair restores the data of one block, with p and marks as its scratch. The block's polynomial f, times one Λ that
// vanishes wherever f is unknown, is known everywhere. At a root of Λ, the derivative of that product is fΛ'.
func repair(stream []byte, heard *Coverage, block int, p polynomials, marks []int64) {
	l, f := heard.layout, theField()
	m, shards := l.parityShards, l.parityShards+l.dataShards
	index := func(n int) int {
		if n < m {
			return l.dataShards + n
		}
		return n - m
	}
	clear(p)
	clear(marks)
	var given, wanted []int
	for n := range shards {
		if heard.known(int32(index(n)*l.Blocks+block)) == wholeShard {
			given = append(given, n)
			continue
		}
		marks[n] = 1
		if n >= m {
			wanted = append(wanted, n)
		}
	}
	logs := locator(marks)
	for _, n := range given {
		f.addMultiple(p.shard(n), l.shard(stream, block, index(n)), uint16(logs[n]))
	}
	p.interpolate(0, given)
	p.addDerivative()
	p.evaluate(0, wanted)
	for _, n := range wanted {
		shard := l.shard(stream, block, index(n))
		clear(shard)
		f.addMultiple(shard, p.shard(n), uint16(units-logs[n]))
	}
}

func (l Layout) shard(stream []byte, block, index int) []byte {
	start := (index*l.Blocks + block) * ShardBytes
	return stream[start : start+ShardBytes : start+ShardBytes]
}
