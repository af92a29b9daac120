package ax25

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

// variant is a line code's encoder, and the codes that its mode listens for.
type variant struct {
	name   string
	encode func([]byte) []byte
	mode   []hdlc.LineCode
}

var variants = []variant{
	{"plain", satgen.NRZI, []hdlc.LineCode{hdlc.G3RUH, hdlc.NRZI}},
	{"g3ruh", satgen.G3RUH, []hdlc.LineCode{hdlc.G3RUH, hdlc.NRZI}},
	{"ua01", satgen.DoubleNRZI, []hdlc.LineCode{hdlc.DoubleNRZI}},
}

func (v variant) symbols(frames [][]byte, leadFlags, gapFlags int) []complex64 {
	return satgen.BPSK(v.encode(satgen.HDLC(frames, leadFlags, gapFlags)))
}

func (v variant) deframe(random *rand.Rand, soft []complex64) []psk.Found {
	return sattest.Deframe(random, hdlc.NewDeframer(1, false, v.mode...), soft)
}

func same(found []psk.Found, sent [][]byte) bool {
	return slices.EqualFunc(found, sent, func(f psk.Found, data []byte) bool { return bytes.Equal(f.Data, data) })
}

func TestCheckValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	sent := [][]byte{append(satgen.AX25Frame(random, 16), "\xff\x7eHi"...)}
	for i, want := range []string{
		"fefefefeeb2ca956a956ae84aeeb2b44bbae2aa07e3f29363351e02020",
		"fefb91c5c06db0448ac3b8210f14a27b32df61c62d41147801120e7620",
		"01f84bd3d51c752da6287a94a0b26907763f142e9cd4b2faab495ef160",
	} {
		v := variants[i]
		levels := v.encode(satgen.HDLC(sent, 4, 2))
		if got := hex.EncodeToString(fec.Pack(levels)); got != want {
			t.Errorf("%s encodes as %s, want %s", v.name, got, want)
		}
		found := v.deframe(random, sattest.Soft(random, satgen.BPSK(levels), 20, false))
		if !same(found, sent) || found[0].First != 32 || found[0].Symbols != 179+8 || found[0].Repaired {
			t.Errorf("%s decodes as %+v", v.name, found)
		}
	}
}

func TestRecordings(t *testing.T) {
	for name, mode := range map[string]*format.Mode{
		"ax25/gr01": BPSK1200, "ax25/itasat1": BPSK1200, "ax25/picsat": BPSK1200,
		"ax25/entrysat": BPSK9600, "ax25/picsat_9k6": BPSK9600, "ax25/zhou_enlai": BPSK9600,
		"ax25/sat_3cat_2": BPSK9600,
		"ua01/ua01":       UA01,
	} {
		t.Run(name, func(t *testing.T) {
			got, want := sattest.Decode(t, mode, name+".wav"), sattest.HexLines(t, name+".frames")
			if !slices.EqualFunc(got, want, func(f format.Frame, data []byte) bool {
				return bytes.Equal(f.Data, data)
			}) {
				t.Errorf("got %d frames, which are not the %d expected", len(got), len(want))
			}
		})
	}
}

func TestAnyCleanFrameComesThrough(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		v := rapid.SampledFrom(variants).Draw(t, "variant")
		content := rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{0xFF, 0x7E}))
		sent := rapid.SliceOfN(rapid.SliceOfN(content, hdlc.MinFrameBytes, 300), 1, 3).Draw(t, "frames")
		sent = append(sent, sent[len(sent)-1],
			satgen.AX25Frame(random, rapid.IntRange(16, hdlc.MaxFrameBytes).Draw(t, "size")))
		symbols := v.symbols(sent, 4, rapid.IntRange(1, 3).Draw(t, "gap"))
		if rapid.Bool().Draw(t, "inverted") {
			for i := range symbols {
				symbols[i] *= -1
			}
		}
		silence := make([]complex64, rapid.IntRange(0, 20*hdlc.MaxFrameBytes).Draw(t, "silence"))
		found := v.deframe(random, append(silence, sattest.Soft(random, symbols, 15, false)...))
		if !same(found, sent) || found[0].First != int64(len(silence)+32) {
			t.Fatalf("got %d frames of %d, or in the wrong place", len(found), len(sent))
		}
	})
}

// Among these errors are ones that add and drop stuffed bits, fake flags and
// aborts, and spoil the flag that two frames share.
func TestLongOneWeakErrorIsRepairedAlmostAnywhere(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, v := range variants {
		sent := randomFrames(random, 2, 100)
		clean := sattest.Soft(random, v.symbols(sent, 6, 1), 15, false)
		var lost []int
		for i := 48; i < len(clean); i++ {
			soft := slices.Clone(clean)
			soft[i] = complex(float32(math.Copysign(2, -float64(real(soft[i])))), 0)
			if found := v.deframe(random, soft); !same(found, sent) || !found[0].Repaired && !found[1].Repaired {
				lost = append(lost, i)
			}
		}
		// A false flag that touches another flag is taken for a true one.
		if len(lost) > len(clean)/200 {
			t.Errorf("%s loses a frame to an error at any of %v", v.name, lost)
		}
	}
}

func TestTwoFlagsAreEnough(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, v := range variants {
		for trial := range 200 {
			sent := randomFrames(random, 1, 50)
			// The encoder has been running, but only its last two flags are heard.
			lead := 4 + trial
			burst := v.symbols(sent, lead, 2)[8*(lead-2):]
			soft := sattest.Soft(random, append(make([]complex64, trial%2*500), burst...), 12, false)
			if !same(v.deframe(random, soft), sent) {
				t.Errorf("%s lost the frame in trial %d", v.name, trial)
			}
		}
	}
}

func FuzzDeframer(f *testing.F) {
	random := rand.New(rand.NewPCG(6, 6))
	for _, v := range variants {
		var seed []byte
		for _, symbol := range sattest.Soft(random, v.symbols(randomFrames(random, 2, 20), 3, 1), 6, false) {
			seed = append(seed, byte(int8(real(symbol))))
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		soft := make([]complex64, len(input))
		for i, b := range input {
			soft[i] = complex(float32(int8(b)), 0)
		}
		d := hdlc.NewDeframer(1, false, hdlc.NRZI, hdlc.G3RUH, hdlc.DoubleNRZI)
		whole := append(d.Push(soft), d.Flush()...)
		cut := sattest.Deframe(rand.New(rand.NewPCG(7, 7)), hdlc.NewDeframer(1, false, hdlc.NRZI, hdlc.G3RUH, hdlc.DoubleNRZI), soft)
		if len(whole) != len(cut) {
			t.Fatalf("%d frames whole, %d in blocks", len(whole), len(cut))
		}
		for _, frame := range whole {
			if len(frame.Data) < hdlc.MinFrameBytes || frame.First < 0 || int(frame.First)+frame.Symbols > len(soft) {
				t.Fatalf("%+v from %d symbols", frame, len(soft))
			}
		}
	})
}
