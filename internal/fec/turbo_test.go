package fec_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/fec"
)

func TestTurboVectors(t *testing.T) {
	block := make([]byte, fec.TurboBytes)
	for i := range block {
		block[i] = byte(i)
	}
	for _, c := range []struct {
		code            fec.Turbo
		start, end, sum string
	}{
		{fec.TurboHalf, "010101025059400e", "f2a6a91d", "fb8eaffa078c15d6"},
		{fec.TurboQuarter, "000110010011101e", "fee135f1", "f5e065420b1c6f50"},
	} {
		bits := c.code.Encode(block)
		if text := hex.EncodeToString(fec.Pack(bits)); !strings.HasPrefix(text, c.start) ||
			!strings.HasSuffix(text, c.end) {
			t.Errorf("the codeword is not %s…%s: %s", c.start, c.end, text)
		}
		for i, bit := range fec.Randomiser(len(bits)) {
			bits[i] ^= bit
		}
		if sum := sha256.Sum256(fec.Pack(bits)); hex.EncodeToString(sum[:8]) != c.sum {
			t.Errorf("SHA-256 starts %x, want %s", sum[:8], c.sum)
		}
	}
}

// noisyTurbo returns a random block, and the ratios of its codeword as BPSK in white noise.
func noisyTurbo(random *rand.Rand, code fec.Turbo, ebN0dB float64) (block []byte, llrs []float32) {
	for range fec.TurboBytes {
		block = append(block, byte(random.Uint32()))
	}
	mean := 4 * math.Pow(10, ebN0dB/10) * 8 * fec.TurboBytes / float64(code.CodewordBits())
	for _, bit := range code.Encode(block) {
		llrs = append(llrs, float32(mean*(2*float64(bit)-1)+math.Sqrt(2*mean)*random.NormFloat64()))
	}
	return block, llrs
}

// The mission's decoder loses 10 % of frames at 1.2 and 0.35 dB, with 10 iterations.
func TestLongTurboWaterfall(t *testing.T) {
	const frames = 30
	for _, c := range []struct {
		code        fec.Turbo
		ebN0dB      float64
		least, most int
	}{
		{fec.TurboHalf, 40, frames, frames},
		{fec.TurboHalf, 1.2, 27, frames},
		{fec.TurboHalf, 0, 0, 0},
		{fec.TurboQuarter, 0.35, 27, frames},
		{fec.TurboQuarter, -1, 0, 0},
	} {
		random, decoder, right := rand.New(rand.NewPCG(1, 2)), fec.NewTurboDecoder(c.code), 0
		for range frames {
			sent, llrs := noisyTurbo(random, c.code, c.ebN0dB)
			if block, converged := decoder.Decode(llrs); converged && bytes.Equal(block, sent) {
				right++
			} else if converged {
				t.Errorf("sure of a wrong block at %g dB", c.ebN0dB)
			}
		}
		if right < c.least || right > c.most {
			t.Errorf("%d blocks right at %g dB, want %d to %d", right, c.ebN0dB, c.least, c.most)
		}
	}
}

func BenchmarkTurboDecode(b *testing.B) {
	_, llrs := noisyTurbo(rand.New(rand.NewPCG(1, 2)), fec.TurboQuarter, 0.8)
	decoder := fec.NewTurboDecoder(fec.TurboQuarter)
	for b.Loop() {
		decoder.Decode(llrs)
	}
}
