package erasure

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"testing"
)

// The field as docs/developers/link-layer.md defines it, written without tables.
var cantorBasis = [16]uint16{
	0x0001, 0xacca, 0x3c0e, 0x163e, 0xc582, 0xed2e, 0x914c, 0x4012,
	0x6c98, 0x10d8, 0x6a72, 0xb900, 0xfdb8, 0xfb34, 0xff38, 0x991e,
}

func element(n int) (e uint16) {
	for bit, basis := range cantorBasis {
		e ^= basis * uint16(n>>bit&1)
	}
	return e
}

func multiply(a, b uint16) (product uint16) {
	for ; b != 0; b >>= 1 {
		product ^= a * (b & 1)
		a = a<<1 ^ 0x2d*(a>>15)
	}
	return product
}

// inverse is a to the power 2^16 − 2.
func inverse(a uint16) uint16 {
	result := uint16(1)
	for range 15 {
		a = multiply(a, a)
		result = multiply(result, a)
	}
	return result
}

func TestParityFollowsTheSpecification(t *testing.T) {
	for _, c := range []struct{ shards, blocks, k, m int }{
		{1, 1, 1, 1024}, {17, 1, 17, 2048}, {256, 1, 256, 16384}, {939, 1, 939, 32768}, {16385, 2, 8193, 32768},
	} {
		layout := NewLayout(c.shards)
		if layout != (Layout{c.blocks, c.k, c.m}) {
			t.Fatalf("%d shards: layout %+v", c.shards, layout)
		}
		object := make([]byte, c.shards*ShardBytes)
		_, _ = rand.NewChaCha8([32]byte{}).Read(object)
		stream := layout.Encode(object)
		if !bytes.HasPrefix(stream, object) {
			t.Fatal("the stream does not begin with the object")
		}
		for _, i := range []int{0, 1, 700, c.m - 1} {
			block, column := i%c.blocks, i%32
			symbol := func(index int) uint16 {
				shard := stream[(index*c.blocks+block)*ShardBytes:]
				return element(int(shard[column]) | int(shard[column+32])<<8)
			}
			var want uint16
			for j := range c.k {
				want ^= multiply(symbol(j), inverse(element(i^(c.m+j))))
			}
			if got := symbol(c.k + i); got != want {
				t.Errorf("%d shards, parity %d: got %04x, want %04x", c.shards, i, got, want)
			}
		}
	}
}

func TestCheckValue(t *testing.T) {
	object := make([]byte, 2*ShardBytes)
	for i := range object {
		object[i] = byte(i)
	}
	stream := NewLayout(2).Encode(object)
	if got := hex.EncodeToString(stream[128:136]); got != "1b5c89ce0d4a9fd8" {
		t.Errorf("parity begins %s", got)
	}
}

func TestAnyStretchAsLongAsTheObjectDecodes(t *testing.T) {
	const shards = maxBlockShards + 5
	layout := NewLayout(shards)
	object := make([]byte, shards*ShardBytes)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(object)
	stream := layout.Encode(object)
	start := len(stream) - 1001*ShardBytes
	clear(stream[(start+layout.DataBytes())%len(stream) : start])
	heard := NewCoverage(layout)
	heard.Add(start, layout.DataBytes()-1)
	if heard.Complete() || heard.Wants(0, 100) {
		t.Fatal("complete with a byte missing, or wants what it has")
	}
	heard.Add(start+layout.DataBytes()-1, 1)
	if !heard.Complete() {
		t.Fatal("not complete")
	}
	if got, err := Decode(stream, heard); err != nil || !bytes.HasPrefix(got, object) {
		t.Fatalf("wrong object: %v", err)
	}
}

func TestAnyShardsAsManyAsTheObjectHasDecode(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, shards := range []int{1, 2, 3, 16, 17, 40, 100, 600} {
		layout := NewLayout(shards)
		object := make([]byte, shards*ShardBytes)
		_, _ = rand.NewChaCha8([32]byte{2}).Read(object)
		sent := layout.Encode(object)
		// The shards come from the data alone, from there and the first parity, and from anywhere.
		for _, among := range []int{shards, 2 * shards, len(sent) / ShardBytes} {
			stream, heard := bytes.Repeat([]byte{0xa5}, len(sent)), NewCoverage(layout)
			for _, shard := range random.Perm(among)[:min(shards+random.IntN(2), among)] {
				if _, err := Decode(stream, heard); err == nil && !heard.Complete() {
					t.Fatalf("%d shards: decoded from too few", shards)
				}
				copy(stream[shard*ShardBytes:][:ShardBytes], sent[shard*ShardBytes:])
				heard.Add(shard*ShardBytes, ShardBytes)
			}
			if got, err := Decode(stream, heard); err != nil || !bytes.Equal(got, object) {
				t.Errorf("%d shards among %d: wrong object: %v", shards, among, err)
			}
		}
	}
}

func TestTheLeastAndTheGreatestLogarithmBothMultiplyByOne(t *testing.T) {
	for _, shards := range []int{1, 64} {
		src := make([]byte, shards*ShardBytes)
		_, _ = rand.NewChaCha8([32]byte{3}).Read(src)
		for _, log := range []uint16{0, units} {
			dst := make([]byte, len(src))
			if theField().addMultiple(dst, src, log); !bytes.Equal(dst, src) {
				t.Errorf("%d shards are changed by logarithm %d", shards, log)
			}
		}
	}
}

func BenchmarkCode(b *testing.B) {
	for _, kB := range []int{2, 64, 32 << 10} {
		layout := NewLayout(kB << 10 / ShardBytes)
		object := make([]byte, layout.DataBytes())
		_, _ = rand.NewChaCha8([32]byte{}).Read(object)
		stream, heard := layout.Encode(object), NewCoverage(layout)
		heard.Add(len(object)+5*layout.Blocks*ShardBytes, len(object))
		b.Run(fmt.Sprintf("encode/%dkB", kB), func(b *testing.B) {
			for b.Loop() {
				layout.Encode(object)
			}
		})
		b.Run(fmt.Sprintf("decode/%dkB", kB), func(b *testing.B) {
			for b.Loop() {
				if _, err := Decode(stream, heard); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
