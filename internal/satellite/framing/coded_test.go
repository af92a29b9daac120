package framing_test

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
)

var codedFrames = flag.Int("coded-frames", 0, "frames at each point of TestLongCodedCurves, which is otherwise skipped")

var codedNames = []string{"ax100-asm", "u482c", "usp", "ccsds", "ax100-rs"}

// codedThresholds are the Es/N0 at which 90 % of each form's frames come, in dB, from a perfect demodulator.
var codedThresholds = map[string]float64{
	"ax100-asm/whitened": 3, "ax100-asm/foresail": 3, "ax100-asm/plain": 3, "u482c/rs": 2.8, "u482c/conv": -1.6,
	"usp/long": -1.5, "usp/short": -2, "ax100-rs/scrambled": 3.5, "ccsds/dsn": -1.5, "ccsds/114-differential": -1.7,
	"ccsds/223-differential": -1.5, "ccsds/223": -1.5, "ccsds/114": -1.7, "ccsds/114-rs": 3.2, "ccsds/128-rs": 3.4,
	"ccsds/892": -1.6, "ccsds/892-rs": 4.4, "ccsds/1115-rs": 4.5,
}

// listedCoded returns every set of options that the catalogue has for the coded framings.
var listedCoded = sync.OnceValue(func() (all []framing.Framing) {
	for _, s := range catalogue.BuiltIn() {
		for _, d := range s.Downlinks {
			if slices.Contains(codedNames, d.Framing.Name) && !slices.Contains(all, d.Framing) {
				all = append(all, d.Framing)
			}
		}
	}
	return all
})

type codedForm struct {
	satgen.Form
	name    string
	framing framing.Framing
}

func allCodedForms(tb testing.TB) (forms []codedForm) {
	for _, name := range codedNames {
		for _, form := range satgen.Forms(name) {
			forms = append(forms, codedForm{form, name + "/" + form.Name, parseCoded(tb, name, form.Options...)[0]})
		}
	}
	return forms
}

func parseCoded(tb testing.TB, name string, options ...string) []framing.Framing {
	tb.Helper()
	f, err := framing.Parse(name, options...)
	if err != nil {
		tb.Fatal(err)
	}
	return []framing.Framing{f}
}

func codedRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 26)) }

func codedBytes(random *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}

func codedSoft(random *rand.Rand, levels []byte, esN0dB float64) []complex64 {
	return sattest.Soft(random, satgen.BPSK(levels), esN0dB, false)
}

func codedFind(framings []framing.Framing, soft []complex64) []psk.Found {
	d := framing.NewDeframer(framings, 1)
	return append(d.Push(soft), d.Flush()...)
}

// expectCoded fails unless just these frames come.
func expectCoded(t *testing.T, what string, framings []framing.Framing, soft []complex64, want ...[]byte) {
	t.Helper()
	found := codedFind(framings, soft)
	if !slices.EqualFunc(found, want, func(f psk.Found, data []byte) bool { return bytes.Equal(f.Data, data) }) {
		t.Errorf("%s: these %d frames are not the %d expected", what, len(found), len(want))
		for _, f := range found {
			t.Logf("%s, %d bytes: %.16x", f.Framing, len(f.Data), f.Data)
		}
	}
}

func TestEachListedCodedFormHasAGenerator(t *testing.T) {
	forms := allCodedForms(t)
	for _, f := range listedCoded() {
		if !slices.ContainsFunc(forms, func(form codedForm) bool { return form.framing == f }) {
			t.Errorf("none makes %+v", f)
		}
	}
}

func TestOnlyTheRightCodedFormDelivers(t *testing.T) {
	for i, form := range allCodedForms(t) {
		random := codedRandom(uint64(i))
		levels, sent := form.Burst(random, 2)
		soft := codedSoft(random, levels, codedThresholds[form.name]+3)
		expectCoded(t, form.name, listedCoded(), soft, sent...)
		for i := range soft {
			soft[i] = -soft[i]
		}
		expectCoded(t, form.name+", inverted", listedCoded(), soft, sent...)
		// Without the right form to claim the frames, the others are left to refuse them.
		others := slices.Clone(listedCoded())
		others = slices.DeleteFunc(others, func(f framing.Framing) bool { return f == form.framing })
		expectCoded(t, form.name+", by the other forms", others, soft)
	}
}

func TestCodedFramesDoNotDependOnTheCuts(t *testing.T) {
	random := codedRandom(1)
	var soft []complex64
	for _, form := range allCodedForms(t) {
		levels, _ := form.Burst(random, 1)
		soft = append(soft, codedSoft(random, levels, codedThresholds[form.name])...)
	}
	whole, cut := codedFind(listedCoded(), soft), sattest.Deframe(random, framing.NewDeframer(listedCoded(), 1), soft)
	if len(whole) < 12 || fmt.Sprint(whole) != fmt.Sprint(cut) {
		t.Errorf("%d frames came from the whole, and %d from its pieces", len(whole), len(cut))
	}
}

func TestCodedFramesKnowTheirPlace(t *testing.T) {
	data := []byte("123456789")
	for name, c := range map[string]struct {
		levels         []byte
		first, symbols int
	}{
		"ax100-asm": {satgen.AX100ASM(0x930b51de, true, data), 0, 32 + 24 + 8*41},
		"u482c":     {satgen.U482C(0x700, data), 0, 32 + 24 + 16*42},
		"usp":       {satgen.USP(codedBytes(codedRandom(1), 48)), 48, 128 + 1280},
		"ax100-rs":  {satgen.AX100RS(data), 400, 32 + 8*42},
	} {
		found := codedFind(listedCoded(), codedSoft(codedRandom(1), c.levels, 10))
		if len(found) != 1 || found[0].Framing != name ||
			found[0].First != int64(c.first) || found[0].Symbols != c.symbols {
			t.Errorf("%s gave %+v", name, found)
		}
	}
}

func TestCodedFramesOfAnySize(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		random := codedRandom(rapid.Uint64().Draw(rt, "seed"))
		size := rapid.IntRange(1, 222).Draw(rt, "size")
		data := codedBytes(random, size)
		data[0] |= 1
		var levels []byte
		framings := listedCoded()
		switch rapid.IntRange(0, 3).Draw(rt, "framing") {
		case 0:
			levels = satgen.AX100ASM(0x930b51de, rapid.Bool().Draw(rt, "whitened"), data)
		case 1:
			data = data[:min(size, 94)]
			levels = satgen.U482C(0x400+0x100*rapid.IntRange(0, 3).Draw(rt, "flags"), data)
		case 2:
			levels = satgen.AX100RS(data)
		default:
			c := satgen.CCSDS{
				Depth: rapid.IntRange(1, 3).Draw(rt, "depth"), Dual: rapid.Bool().Draw(rt, "dual"),
				Differential: rapid.Bool().Draw(rt, "differential"),
				Conv:         rapid.SampledFrom([]string{"none", "ccsds", "dsn", "plain", "swapped"}).Draw(rt, "conv"),
			}
			data = append(data, codedBytes(random, size*(c.Depth-1))...)
			c.Size = len(data)
			levels, framings = c.Bits(fec.Unpack(codedBytes(random, 2)), data), parseCoded(t, "ccsds", c.Options()...)
		}
		found := codedFind(framings, codedSoft(random, levels, 12))
		if len(found) != 1 || !bytes.Equal(found[0].Data, data) {
			rt.Fatalf("%x gave %+v", data, found)
		}
	})
}

func TestCCSDSOptionsMustAgree(t *testing.T) {
	for options, cause := range map[string]string{
		"depth=1": "needs the option size", "size=224": "up to 223", "size=101 depth=2": "multiple",
		"size=5 stream=kiss-after-5": "leaves nothing",
	} {
		_, err := framing.Parse("ccsds", strings.Fields(options)...)
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s gave %v", options, err)
		}
	}
}

// deliveredShare sends frames through noise, and fails if a wrong one comes from any listed form.
func deliveredShare(t *testing.T, form codedForm, esN0dB float64, frames int) float64 {
	t.Helper()
	const batch = 10
	random, good := codedRandom(math.Float64bits(esN0dB)), 0
	for range frames / batch {
		levels, sent := form.Burst(random, batch)
		for _, f := range codedFind(listedCoded(), codedSoft(random, levels, esN0dB)) {
			i := slices.IndexFunc(sent, func(data []byte) bool { return bytes.Equal(data, f.Data) })
			if i < 0 {
				t.Fatalf("%s at %g dB gave a wrong frame of %s: %x", form.name, esN0dB, f.Framing, f.Data)
			}
			sent, good = sent[i+1:], good+1
		}
	}
	return float64(good) / float64(frames)
}

func TestLongCodedThresholds(t *testing.T) {
	for _, form := range allCodedForms(t) {
		if share := deliveredShare(t, form, codedThresholds[form.name], 40); share < 0.75 {
			t.Errorf("%s gave %.0f %% at its threshold", form.name, 100*share)
		}
	}
}

func TestLongCodedCurves(t *testing.T) {
	if *codedFrames == 0 {
		t.Skip("needs -coded-frames")
	}
	for _, form := range allCodedForms(t) {
		t.Run(form.name, func(t *testing.T) {
			var curve string
			for _, step := range []float64{-0.4, 0, 0.4} {
				dB := codedThresholds[form.name] + step
				curve += fmt.Sprintf("  %.1f dB %.1f %%", dB, 100*deliveredShare(t, form, dB, *codedFrames))
			}
			t.Log(form.name, curve)
		})
	}
}

func codedNoise(n int) []complex64 {
	return sattest.Soft(codedRandom(1), make([]complex64, n), 0, false)
}

// Twenty minutes at 9600 baud.
func TestLongCodedFramingsGiveNothingFromNoise(t *testing.T) {
	d, random, soft := framing.NewDeframer(listedCoded(), 1), codedRandom(1), make([]complex64, 9600)
	for range 1200 {
		for i := range soft {
			soft[i] = complex(float32(random.NormFloat64()), 0)
		}
		if found := d.Push(soft); len(found) > 0 {
			t.Fatalf("%+v", found)
		}
	}
}

// syncStream is nothing but the beginnings of the longest frames.
func syncStream(repeats int) []complex64 {
	data := codedBytes(codedRandom(1), 892)
	return codedSoft(codedRandom(1), bytes.Repeat(slices.Concat(
		satgen.CCSDS{Size: 892, Depth: 4, Conv: "plain"}.Bits(nil, data)[:64],
		satgen.AX100ASM(0x930b51de, true, data[:223])[:56], satgen.USP(data[:223])[48:176],
		satgen.AX100RS(data[:222])[380:440],
	), repeats), 10)
}

func TestCodedFramesComeAfterAStreamOfSyncWords(t *testing.T) {
	levels, sent := satgen.Forms("usp")[0].Burst(codedRandom(1), 1)
	soft := slices.Concat(syncStream(100), codedNoise(20000), codedSoft(codedRandom(1), levels, 3))
	expectCoded(t, "after the stream", listedCoded(), soft, sent...)
}

func BenchmarkCoded(b *testing.B) {
	run := func(name string, soft []complex64) {
		b.Run(name, func(b *testing.B) {
			d := framing.NewDeframer(listedCoded(), 1)
			for b.Loop() {
				d.Push(soft)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(soft)), "ns/symbol")
		})
	}
	run("noise", codedNoise(1<<20))
	run("sync-words", syncStream(1000))
	for _, name := range codedNames {
		form := satgen.Forms(name)[0]
		levels, _ := form.Burst(codedRandom(1), 20)
		run(name, codedSoft(codedRandom(1), levels, 10))
		run(name+"-too-weak", codedSoft(codedRandom(1), levels, codedThresholds[name+"/"+form.Name]-1.5))
	}
}

// Each byte of damage replaces a symbol of a burst. Whatever then comes must be what was sent.
func FuzzCoded(f *testing.F) {
	forms := allCodedForms(f)
	for i := range forms {
		f.Add(uint8(i), uint16(400+i), uint8(i), []byte("\x00\x80\x7f\x81\x01 damage"))
	}
	f.Fuzz(func(t *testing.T, form uint8, at uint16, stride uint8, damage []byte) {
		levels, sent := forms[int(form)%len(forms)].Burst(codedRandom(uint64(form)), 2)
		soft := satgen.BPSK(levels)
		for i, b := range damage {
			odd := map[byte]float64{0x80: math.NaN(), 0x7f: math.Inf(1), 0x81: -math.MaxFloat32, 0x01: 1e-42}
			x, ok := odd[b]
			if !ok {
				x = float64(int8(b)) / 32
			}
			soft[(int(at)+i*(1+int(stride)))%len(soft)] = complex(float32(x), 0)
		}
		for _, frame := range codedFind(listedCoded(), soft) {
			if !slices.ContainsFunc(sent, func(data []byte) bool { return bytes.Equal(data, frame.Data) }) {
				t.Errorf("%s gave %x, which is none of %x", frame.Framing, frame.Data, sent)
			}
		}
	})
}
