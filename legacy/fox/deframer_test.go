package fox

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

func randomFrames(random *rand.Rand, n int) [][]byte {
	frames := make([][]byte, n)
	for i := range n * dataBytes {
		frames[i%n] = append(frames[i%n], byte(random.Uint32()))
	}
	return frames
}

func receive(random *rand.Rand, sent [][]byte, esN0dB float64) []complex64 {
	return sattest.Soft(random, satgen.Reversals(satgen.FoxBits(sent...), 0), esN0dB, false)
}

func carries(found psk.Found, data []byte) bool { return bytes.Equal(found.Data, data) }

func TestLongSurvivesFadesAndSlips(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		sent := randomFrames(random, 2)
		soft := receive(random, sent, 7)
		clear(soft[rapid.IntRange(0, len(soft)-600).Draw(t, "fade"):][:rapid.IntRange(0, 600).Draw(t, "length")])
		for i := rapid.IntRange(syncBits, 2*frameSymbols-1).Draw(t, "slip"); i < len(soft); i++ {
			soft[i] = -soft[i]
		}
		found := sattest.Deframe(random, newDeframer(), soft)
		if !slices.EqualFunc(found, sent, carries) || found[1].First != frameSymbols ||
			found[1].Symbols != frameSymbols {
			t.Fatalf("found %d frames, or misplaced them", len(found))
		}
	})
}

func TestOneSyncWordIsEnough(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	sent := randomFrames(random, 3)
	soft := receive(random, sent, 10)
	clear(soft[2*frameSymbols:][:syncBits])
	found := sattest.Deframe(random, newDeframer(), soft[600:len(soft)-600])
	if !slices.EqualFunc(found, sent, carries) {
		t.Errorf("found %d frames", len(found))
	}
}

func TestSensitivity(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	found := sattest.Deframe(random, newDeframer(), receive(random, randomFrames(random, 30), 4.3))
	if len(found) < 27 {
		t.Errorf("found %d of 30 frames", len(found))
	}
}

func TestFadeIsNotTakenForZeros(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	data := make([]byte, dataBytes)
	data[0], data[1] = 5, 1
	soft := receive(random, [][]byte{data}, 10)
	clear(soft[4000:])
	if found := sattest.Deframe(random, newDeframer(), soft); len(found) > 0 {
		t.Errorf("found %x", found[0].Data)
	}
}

func TestNoFrameFromNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	noise := sattest.Soft(random, make([]complex64, 1200*600), 3, false)
	if found := sattest.Deframe(random, newDeframer(), noise); len(found) > 0 {
		t.Errorf("found %x", found[0].Data)
	}
}

// FuzzDeframer sends any frame and writes over its first symbols. Light damage
// must be corrected, and none may yield more than the one frame.
func FuzzDeframer(f *testing.F) {
	f.Add([]byte{8, 0, 0xf0, 0x29, 0x42, 0x10, 6, 0x41}, []byte{127, 128, 0})
	f.Add([]byte{0xff}, make([]byte, 3000))
	f.Fuzz(func(t *testing.T, content, damage []byte) {
		random, data := rand.New(rand.NewPCG(1, 5)), bytes.Repeat([]byte{1}, dataBytes)
		copy(data[:dataBytes-1], content)
		soft := receive(random, [][]byte{data}, 12)
		for i := range min(len(damage), len(soft)) {
			soft[i] = complex(float32(int8(damage[i])), 0)
		}
		found := sattest.Deframe(random, newDeframer(), soft)
		if len(found) > 1 || len(damage) < 400 && !slices.EqualFunc(found, [][]byte{data}, carries) {
			t.Errorf("found %d frames, or a wrong one", len(found))
		}
	})
}

func BenchmarkWeakFrame(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 6))
	soft, deframer := receive(random, randomFrames(random, 1), 4.3)[:frameSymbols], newDeframer()
	for b.Loop() {
		deframer.Push(soft)
	}
}
