package nexus

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

// demodulate returns what a perfect demodulator makes of a stream of bits.
func demodulate(random *rand.Rand, stream []byte, mirrored bool, ebN0dB float64) []complex64 {
	symbols := satgen.DQPSK(append(stream, 0))
	phase := 1 + 2*random.IntN(4)
	for i, symbol := range symbols {
		if mirrored {
			symbol = dsp.Conj(symbol)
		}
		symbols[i] = symbol * dsp.Phasor(float64((phase-i-1)%8)*math.Pi/4)
	}
	return sattest.Soft(random, symbols, ebN0dB+dsp.DB(2), true)
}

// backToBack returns n frames of 184 bytes and the bits of their blocks.
func backToBack(random *rand.Rand, n int) (sent [][]byte, stream []byte) {
	for range n {
		frame := satgen.AX25Frame(random, 184)
		sent, stream = append(sent, frame), append(stream, fec.Unpack(satgen.NEXUSBlock(frame))...)
	}
	return sent, stream
}

func TestCheckValues(t *testing.T) {
	block := satgen.NEXUSBlock(append(satgen.AX25Frame(nil, 16), "\xff\x7eHi"...))
	if sum := sha256.Sum256(block); hex.EncodeToString(sum[:8]) != "f1d98fad0a912364" {
		t.Errorf("the block is %x", block)
	}
	symbols, previous := satgen.DQPSK(fec.Unpack(block)), complex64(1)
	for i, want := range []int{1, 3, 7, 7, 5, 1, 5, 5, 5, 5, 5, 1, 1, 3, 5, 3} {
		if got := (int(math.Round(dsp.Angle(symbols[i]/previous)*4/math.Pi)) + 8) % 8; got != want {
			t.Errorf("marker symbol %d advances by %d eighths, want %d", i, got, want)
		}
		previous = symbols[i]
	}
}

func TestRecording(t *testing.T) {
	got, want := sattest.Decode(t, Mode, "nexus/nexus_synthetic.wav"), sattest.HexLines(t,
		"nexus/nexus_synthetic.frames")
	if !slices.EqualFunc(got, want, func(f format.Frame, data []byte) bool { return bytes.Equal(f.Data, data) }) {
		t.Errorf("got %d frames, which are not the %d expected", len(got), len(want))
	}
}

func TestRealPackets(t *testing.T) {
	packets := sattest.HexLines(t, "nexus/nexus_real_packets.frames")
	if got, want := describe(packets[0]).Summary, "JS1YAV>NEXUS: image, packet 1172"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	for _, packet := range packets {
		if got := describe(packet).Summary; !strings.Contains(got, ", packet ") {
			t.Errorf("%x is described as %q", packet, got)
		}
	}
}

func TestBlocksAtAnyBitInEitherSense(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		sent := rapid.SliceOfN(rapid.SliceOfN(rapid.Byte(), 1, 182), 1, 4).Draw(t, "frames")
		var stream []byte
		var starts []int64
		for _, frame := range sent {
			stream = append(stream, rapid.SliceOfN(rapid.ByteMax(1), 0, 50).Draw(t, "gap")...)
			starts = append(starts, int64(len(stream)/2))
			stream = append(stream, fec.Unpack(satgen.NEXUSBlock(frame))...)
		}
		soft := demodulate(random, stream, rapid.Bool().Draw(t, "mirrored"), 8)
		// The carrier slips by a quarter turn.
		for i := random.IntN(len(soft)); i < len(soft); i++ {
			soft[i] *= 1i
		}
		found := sattest.Deframe(random, new(deframer), soft)
		if len(found) != len(sent) {
			t.Fatalf("got %d frames of %d", len(found), len(sent))
		}
		for i, frame := range found {
			if !bytes.Equal(frame.Data, sent[i]) || frame.First != starts[i] {
				t.Fatalf("frame %d is %x at %d", i, frame.Data, frame.First)
			}
		}
	})
}

func TestSensitivity(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	sent, stream := backToBack(random, 400)
	for _, level := range []struct{ ebN0dB, share float64 }{{4, 0}, {5.25, 0.9}, {6, 0.995}} {
		found := sattest.Deframe(random, new(deframer), demodulate(random, stream, false, level.ebN0dB))
		t.Logf("%.2f dB: %d of %d", level.ebN0dB, len(found), len(sent))
		if float64(len(found)) < level.share*float64(len(sent)) {
			t.Errorf("%.2f dB: want a share of %g", level.ebN0dB, level.share)
		}
		if slices.ContainsFunc(found, func(f psk.Found) bool {
			return !bytes.Equal(f.Data, sent[f.First/(blockBits/2)])
		}) {
			t.Errorf("%.2f dB: a frame is wrong", level.ebN0dB)
		}
	}
}

func TestNoiseGivesNoFrames(t *testing.T) {
	random, d := rand.New(rand.NewPCG(2, 2)), new(deframer)
	for second := range 30 {
		if found := d.Push(sattest.Soft(random, make([]complex64, 19200), float64(second), true)); len(found) > 0 ||
			len(d.soft) > blockBits {
			t.Fatalf("%d frames, with %d bits held", len(found), len(d.soft))
		}
	}
}

func BenchmarkDeframer(b *testing.B) {
	random := rand.New(rand.NewPCG(3, 3))
	_, stream := backToBack(random, 50)
	for name, ebN0dB := range map[string]float64{"weak": 4, "strong": 10} {
		b.Run(name, func(b *testing.B) {
			soft, d := demodulate(random, stream, false, ebN0dB), new(deframer)
			for b.Loop() {
				d.Push(soft)
			}
			b.ReportMetric(float64(b.N*len(soft))/waveform.SymbolRateHz/b.Elapsed().Seconds(), "x-real-time")
		})
	}
}

func FuzzDeframer(f *testing.F) {
	f.Add(satgen.NEXUSBlock(satgen.AX25Frame(nil, 16)), int8(10))
	f.Add(satgen.NEXUSBlock(append(satgen.AX25Frame(nil, 16), 0xC1, 0, 0, 1, 0)), int8(5))
	f.Fuzz(func(t *testing.T, input []byte, ebN0dB int8) {
		random := rand.New(rand.NewPCG(4, 4))
		soft, d := demodulate(random, fec.Unpack(input), false, float64(ebN0dB)), new(deframer)
		whole, cut := append(d.Push(soft), d.Flush()...), sattest.Deframe(random, new(deframer), soft)
		if !slices.EqualFunc(whole, cut, func(a, b psk.Found) bool {
			return bytes.Equal(a.Data, b.Data) && a.First == b.First
		}) {
			t.Fatalf("%d frames whole, %d in blocks", len(whole), len(cut))
		}
	})
}
