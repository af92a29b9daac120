package fec_test

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestRSCheckValues(t *testing.T) {
	data := make([]byte, 223)
	for i := range data {
		data[i] = byte(i)
	}
	got := hex.EncodeToString(fec.CCSDS.Parity(data))
	if got != "2fbd4fb4748494b9acd554627212eeb3ebed41191de1d36320ea49290b25abcf" {
		t.Errorf("conventional parity %s", got)
	}
	fec.FromDual(data)
	parity := fec.CCSDS.Parity(data)
	fec.ToDual(parity)
	if got := hex.EncodeToString(parity); got != "4ffb92dd557ec67f27fb8982cf58f8fd028ad117fcef6b2793d0418826578651" {
		t.Errorf("dual parity %s", got)
	}
}

// spoiltWord returns a word, a copy with wrong bytes, and their indices.
func spoiltWord(random *rand.Rand, dataBytes, wrong int) (sent, word []byte, indices []int) {
	for range dataBytes {
		sent = append(sent, byte(random.Uint32()))
	}
	sent = append(sent, fec.CCSDS.Parity(sent)...)
	word, indices = slices.Clone(sent), random.Perm(len(sent))[:wrong]
	for _, i := range indices {
		word[i] ^= byte(1 + random.IntN(255))
	}
	return sent, word, indices
}

func TestRSCorrectsUpToItsDistance(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		erased := rapid.IntRange(0, 32).Draw(t, "erased")
		wrong := erased + (32-erased)/2 - rapid.IntRange(0, 16).Draw(t, "spare")
		sent, word, indices := spoiltWord(random, rapid.IntRange(1, 223).Draw(t, "bytes"), wrong)
		if n, ok := fec.RSDecode(word, indices[:min(erased, wrong)]); !ok || n != wrong || !bytes.Equal(word, sent) {
			t.Fatalf("corrected %d of %d, ok %v", n, wrong, ok)
		}
	})
}

func TestRSSoftGoesPastSixteenErrors(t *testing.T) {
	sent, word, indices := spoiltWord(rand.New(rand.NewPCG(1, 1)), 128, 22)
	reliability, before := make([]float32, len(word)), slices.Clone(word)
	for _, i := range indices[:12] {
		reliability[i] = -1
	}
	if _, ok := fec.CCSDS.DecodeSoft(word, reliability, 10); ok || !bytes.Equal(word, before) {
		t.Fatal("too few erasures must fail and leave the word alone")
	}
	if n, ok := fec.CCSDS.DecodeSoft(word, reliability, 12); !ok || n != 22 || !bytes.Equal(word, sent) {
		t.Fatalf("corrected %d, ok %v", n, ok)
	}
}

func TestRSRejectsBadWords(t *testing.T) {
	sent, _, _ := spoiltWord(rand.New(rand.NewPCG(1, 2)), 223, 0)
	if _, ok := fec.RSDecode(sent[3:], nil); ok {
		t.Error("corrected the padding")
	}
}
