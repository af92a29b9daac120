package ao40

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
)

const lead = 100

// block returns random data, and the beacon's symbols for it between two gaps.
func block(random *rand.Rand, size int, esN0dB float64) (data []byte, soft []complex64) {
	for range size {
		data = append(data, byte(random.Uint32()))
	}
	encode, gap := satgen.AO40Uncoded, make([]byte, lead)
	if size == fecDataBytes {
		encode = satgen.AO40FEC
	}
	return data, sattest.Soft(random, satgen.Reversals(slices.Concat(gap, encode(data), gap), 1), esN0dB, false)
}

func only(found []psk.Found, data []byte) bool {
	return len(found) == 1 && bytes.Equal(found[0].Data, data)
}

func TestLongFECSurvivesFadesAndSlips(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		data, soft := block(random, fecDataBytes, 5)
		clear(soft[rapid.IntRange(0, 3600).Draw(t, "fade"):][:rapid.IntRange(0, 1400).Draw(t, "length")])
		for i := rapid.IntRange(0, len(soft)).Draw(t, "slip"); i < len(soft); i++ {
			soft[i] = -soft[i]
		}
		found := sattest.Deframe(random, newBeaconDeframer(), soft)
		if !only(found, data) || found[0].First != lead || found[0].Symbols != fecSymbols {
			t.Fatalf("found %v", found)
		}
	})
}

func TestFECWithAnEndMissing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	data, soft := block(random, fecDataBytes, 10)
	const kept = 3500
	for end, part := range map[int64][]complex64{lead + kept: soft[:lead+kept], kept: soft[len(soft)-lead-kept:]} {
		found := sattest.Deframe(rand.New(rand.NewPCG(1, 2)), newBeaconDeframer(), part)
		if !only(found, data) || found[0].First+int64(found[0].Symbols) != end {
			t.Errorf("found %v", found)
		}
	}
}

func TestSensitivity(t *testing.T) {
	for _, c := range []struct {
		size   int
		esN0dB float64
	}{{fecDataBytes, -0.5}, {uncodedDataBytes, 8.8}} {
		random, good := rand.New(rand.NewPCG(1, 2)), 0
		for range 20 {
			data, soft := block(random, c.size, c.esN0dB)
			if only(sattest.Deframe(random, newBeaconDeframer(), soft), data) {
				good++
			}
		}
		if good < 18 {
			t.Errorf("%d of 20 blocks of %d bytes at %g dB", good, c.size, c.esN0dB)
		}
	}
}

func TestRepairIsMarkedAndBounded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	data, soft := block(random, uncodedDataBytes, 15)
	right := soft[1000] / complex(float32(reliability(real(soft[1000]))), 0)
	for _, c := range []struct {
		llr            complex64
		good, repaired bool
	}{{1, true, false}, {-1, true, true}, {-8, false, false}} {
		soft[1000] = right * c.llr
		found := sattest.Deframe(random, newBeaconDeframer(), soft)
		if only(found, data) != c.good || c.good && (found[0].Repaired != c.repaired || found[0].First != lead) {
			t.Errorf("with a symbol at %v, found %v", c.llr, found)
		}
	}
}

func TestNoFrameFromNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	noise := sattest.Soft(random, make([]complex64, 400*600), 0, false)
	if found := sattest.Deframe(random, newBeaconDeframer(), noise); len(found) > 0 {
		t.Errorf("found %v", found)
	}
}

// FuzzDeframer writes over part of a block, which must come out right or not at all.
func FuzzDeframer(f *testing.F) {
	data, clean := block(rand.New(rand.NewPCG(1, 5)), fecDataBytes, 6)
	f.Add(uint16(0), make([]byte, 5000))
	f.Add(uint16(900), bytes.Repeat([]byte{127, 128, 3}, 200))
	f.Fuzz(func(t *testing.T, at uint16, damage []byte) {
		soft := slices.Clone(clean)
		for i, b := range damage {
			soft[(int(at)+i)%len(soft)] = complex(float32(int8(b)), 0)
		}
		deframer := newBeaconDeframer()
		if found := append(deframer.Push(soft), deframer.Flush()...); len(found) > 0 && !only(found, data) {
			t.Errorf("found %v", found)
		}
	})
}

func BenchmarkWeakFECBlock(b *testing.B) {
	_, soft := block(rand.New(rand.NewPCG(1, 6)), fecDataBytes, -0.5)
	deframer := newBeaconDeframer()
	for b.Loop() {
		deframer.Push(soft)
	}
}
