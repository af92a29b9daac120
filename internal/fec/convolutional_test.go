package fec_test

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/testkit"
)

var convChecks = map[string]fec.Conv{
	"56081c971aa73d3e": fec.ConvCCSDS, "a9042c6b255b3e3d": fec.ConvDSN,
	"035d49c24ff2686b": fec.ConvPlain, "03ae86c18ff19497": fec.ConvSwapped,
}

// convSignal returns random bits, and their code in noise of some deviation.
func convSignal(random *rand.Rand, conv fec.Conv, n int, sigma float64) (bits []byte, soft []float32) {
	for range n {
		bits = append(bits, byte(random.IntN(2)))
	}
	for _, bit := range conv.Encode(bits) {
		soft = append(soft, float32(2*float64(bit)-1+sigma*random.NormFloat64()))
	}
	return bits, soft
}

func TestConvVariants(t *testing.T) {
	for want, conv := range convChecks {
		if got := hex.EncodeToString(fec.Pack(conv.Encode(fec.Unpack([]byte{0x1a, 0xcf, 0xfc, 0x1d})))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		bits, soft := convSignal(rand.New(rand.NewPCG(1, 1)), conv, 3000, 0.4)
		if got := conv.Viterbi(soft[16:], fec.Pack(bits)[0]); !bytes.Equal(got, bits[8:]) {
			t.Errorf("the variant of %s decodes wrongly", want)
		}
	}
}

// At an Eb/N0 of 2 dB the code's bit error rate is near 6e-3. Bit by bit, none can do better than the trellis.
func TestViterbiIsNearTheBest(t *testing.T) {
	const n = 100_000
	variance := math.Pow(10, -0.2)
	bits, soft := convSignal(rand.New(rand.NewPCG(1, 2)), fec.ConvCCSDS, n, math.Sqrt(variance))
	trellis := fec.NewTrellis(n)
	trellis.OpenEnd = true
	for i, x := range soft {
		trellis.Code[i] = -math.Tanh(float64(x) / variance)
	}
	trellis.Decode()
	var wrong, least int
	for i, bit := range fec.ConvCCSDS.Viterbi(soft, 0) {
		wrong += int(bit ^ bits[i])
		if trellis.Data[i] < 0 != (bits[i] == 1) {
			least++
		}
	}
	if least < 400 || least > 800 || wrong > least*5/4 {
		t.Errorf("%d bits are wrong, and %d from the trellis", wrong, least)
	}
}

func TestExplainFindsTheUnknownBitsAndTwoMore(t *testing.T) {
	const unknown = 200
	testkit.Check(t, func(t *rapid.T) {
		n, outside := rapid.IntRange(40, 255).Draw(t, "bytes"), rapid.IntRange(0, 3).Draw(t, "outside")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		var suspects []fec.Syndrome
		var wrong []int
		word, outsiders := make([]byte, n), random.Perm(8*n - unknown)[:outside]
		for i, bit := range random.Perm(8 * n) {
			suspects = append(suspects, fec.CCSDS.ByteSyndrome(n-1-bit/8, 1<<(bit%8)))
			if i < unknown && random.IntN(2) == 0 || slices.Contains(outsiders, i-unknown) {
				word[bit/8], wrong = word[bit/8]^1<<(bit%8), append(wrong, i)
			}
		}
		guilty, ok := fec.CCSDS.Syndrome(word).Explain(suspects, unknown)
		if slices.Sort(guilty); ok != (outside <= 2) || ok && !slices.Equal(guilty, wrong) {
			t.Fatalf("got %v, %v; want %v", guilty, ok, wrong)
		}
	})
}

func BenchmarkViterbi(b *testing.B) {
	bits, soft := convSignal(rand.New(rand.NewPCG(1, 1)), fec.ConvCCSDS, 2040, 0.7)
	for b.Loop() {
		fec.ConvCCSDS.Viterbi(soft, 0)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(bits)), "ns/bit")
}
