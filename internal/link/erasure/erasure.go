// Package erasure stretches an object into a circular stream of bytes, of which
// any part as long as the object brings it back.
//
// The code is Reed-Solomon over GF(2^16), computed with the additive FFT of Lin,
// Chung and Han (FOCS 2014) as in Leopard-RS. docs/link-layer.md defines it.
package erasure

import (
	"fmt"
	"math/bits"

	"github.com/klauspost/reedsolomon"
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
func (l Layout) Encode(object []byte) ([]byte, error) {
	code, err := l.code()
	if err != nil {
		return nil, err
	}
	stream := make([]byte, l.StreamBytes())
	copy(stream, object)
	// A block is gathered in one place, as the stride of the stream would defeat the cache.
	shards := reedsolomon.AllocAligned(l.dataShards+l.parityShards, ShardBytes)
	for block := range l.Blocks {
		for i := range l.dataShards {
			copy(shards[i], l.shard(stream, block, i))
		}
		if err := code.Encode(shards); err != nil {
			return nil, fmt.Errorf("erasure code: %w", err)
		}
		for i := l.dataShards; i < len(shards); i++ {
			copy(l.shard(stream, block, i), shards[i])
		}
	}
	return stream, nil
}

// Decode repairs, in place, a stream of which the parts in heard are known, and
// returns the padded object.
func Decode(stream []byte, heard *Coverage) ([]byte, error) {
	l := heard.layout
	code, err := l.code()
	if err != nil {
		return nil, err
	}
	shards := make([][]byte, l.dataShards+l.parityShards)
	for block := range l.Blocks {
		for i := range shards {
			shards[i] = l.shard(stream, block, i)
			if heard.known(int32(i*l.Blocks+block)) != wholeShard {
				shards[i] = shards[i][:0]
			}
		}
		if err := code.ReconstructData(shards); err != nil {
			return nil, fmt.Errorf("erasure code: %w", err)
		}
		for i := range l.dataShards {
			copy(l.shard(stream, block, i), shards[i])
		}
	}
	return stream[:l.DataBytes()], nil
}

func (l Layout) shard(stream []byte, block, index int) []byte {
	start := (index*l.Blocks + block) * ShardBytes
	return stream[start : start+ShardBytes : start+ShardBytes]
}

func (l Layout) code() (reedsolomon.Encoder, error) {
	code, err := reedsolomon.New(l.dataShards, l.parityShards, reedsolomon.WithLeopardGF16(true))
	if err != nil {
		return nil, fmt.Errorf("erasure code: %w", err)
	}
	return code, nil
}
