package erasure

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"testing"
)

// The field as docs/link-layer.md defines it, written without the library.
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
		stream, err := layout.Encode(object)
		if err != nil || !bytes.HasPrefix(stream, object) {
			t.Fatalf("the stream does not begin with the object: %v", err)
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
	stream, err := NewLayout(2).Encode(object)
	if err != nil {
		t.Fatal(err)
	}
	if got := hex.EncodeToString(stream[128:136]); got != "1b5c89ce0d4a9fd8" {
		t.Errorf("parity begins %s", got)
	}
}

func TestAnyStretchAsLongAsTheObjectDecodes(t *testing.T) {
	const shards = maxBlockShards + 5
	layout := NewLayout(shards)
	object := make([]byte, shards*ShardBytes)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(object)
	stream, err := layout.Encode(object)
	if err != nil {
		t.Fatal(err)
	}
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
