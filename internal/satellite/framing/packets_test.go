package framing_test

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
)

var packetScale = flag.Int("packets.scale", 1, "multiplies the length of the packet framings' statistical tests")

// packetThresholds are the Es/N0 in dB, to the half above, at which over 90 % of each framing's frames come whole.
var packetThresholds = []struct {
	name   string
	esN0dB float64
}{
	{"geoscan", 6.5},
	{"cc11xx", 6.5},
	{"endurosat", 6.5},
	{"fossasat", 7},
	{"lucky7", 6},
	{"mobitex", 3.5},
	{"mobitex-nx", 4},
}

func packetFraming(tb testing.TB, name string, options ...string) framing.Framing {
	tb.Helper()
	f, err := framing.Parse(name, options...)
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

// packetFramings returns every form of the catalogue, as a receiver runs them when no satellite is named.
func packetFramings() (all []framing.Framing) {
	for _, row := range packetThresholds {
		for _, s := range catalogue.BuiltIn() {
			for _, d := range s.Downlinks {
				if d.Framing.Name == row.name && !slices.Contains(all, d.Framing) {
					all = append(all, d.Framing)
				}
			}
		}
	}
	return all
}

func packetSoft(random *rand.Rand, levels []byte, esN0dB float64) []complex64 {
	return sattest.Soft(random, satgen.BPSK(levels), esN0dB, false)
}

// packetTally counts a burst's frames that come whole, and those that are wrong and do not say so.
func packetTally(found []psk.Found, sent [][]byte) (right, wrong int) {
	known := map[string]bool{}
	for _, data := range sent {
		known[string(data)] = true
	}
	for _, f := range found {
		if known[string(f.Data)] {
			right++
		} else if f.Flaws == 0 {
			wrong++
		}
	}
	return right, wrong
}

func TestOnlyTheRightPacketFormDelivers(t *testing.T) {
	all := packetFramings()
	testkit.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		name := rapid.SampledFrom(packetThresholds).Draw(t, "framing").name
		levels, sent := rapid.SampledFrom(satgen.Forms(name)).Draw(t, "form").Burst(random, 2)
		if rapid.Bool().Draw(t, "inverted") {
			for i := range levels {
				levels[i] ^= 1
			}
		}
		deframer := framing.NewDeframer(rapid.Permutation(all).Draw(t, "order"), 0)
		found := sattest.Deframe(random, deframer, packetSoft(random, levels, 15))
		if !slices.EqualFunc(found, sent, func(f psk.Found, data []byte) bool {
			return bytes.Equal(f.Data, data) && f.Framing == name && f.Flaws == 0 && !f.Repaired
		}) {
			t.Fatalf("sent %x, and found %+v", sent, found)
		}
	})
}

func TestEachListedPacketFormHasAGenerator(t *testing.T) {
	for _, listed := range packetFramings() {
		if !slices.ContainsFunc(satgen.Forms(listed.Name), func(form satgen.Form) bool {
			f := packetFraming(t, listed.Name, form.Options...)
			if len(f.CallSign) == 6 && len(listed.CallSign) == 6 {
				f.CallSign = listed.CallSign
			}
			return f == listed
		}) {
			t.Errorf("%+v has none", listed)
		}
	}
}

func TestLongPacketThresholds(t *testing.T) {
	all, frames := packetFramings(), 200**packetScale
	for _, row := range packetThresholds {
		random := rand.New(rand.NewPCG(1, 2))
		levels, sent := satgen.Forms(row.name)[0].Burst(random, frames)
		for _, offsetDB := range []float64{0, -0.5, -1} {
			soft := packetSoft(random, levels, row.esN0dB+offsetDB)
			right, _ := packetTally(sattest.Deframe(random, framing.NewDeframer(all, 0.8), soft), sent)
			t.Logf("%s at %g dB: %d of %d", row.name, row.esN0dB+offsetDB, right, frames)
			if offsetDB == 0 && right < frames*9/10 {
				t.Error("that is too few")
			}
			if *packetScale == 1 {
				break
			}
		}
	}
}

// Wrong frames are likeliest a little below the threshold, where every frame is searched.
func TestLongWrongPacketsAreBounded(t *testing.T) {
	all := packetFramings()
	var allRight, allWrong int
	for _, row := range packetThresholds {
		random, form := rand.New(rand.NewPCG(3, 4)), satgen.Forms(row.name)[0]
		var right, wrong int
		for symbols := 0; symbols < 1_000_000**packetScale; {
			levels, sent := form.Burst(random, 20)
			soft := packetSoft(random, levels, row.esN0dB-1)
			r, w := packetTally(sattest.Deframe(random, framing.NewDeframer(all, 1), soft), sent)
			right, wrong, symbols = right+r, wrong+w, symbols+len(soft)
		}
		t.Logf("%s: %d wrong and %d right", row.name, wrong, right)
		allRight, allWrong = allRight+right, allWrong+wrong
	}
	if float64(allWrong) > hdlc.MaxRisk*float64(allRight) {
		t.Errorf("%d frames are wrong, and %d right", allWrong, allRight)
	}
}

func TestLongNoPacketComesFromOtherSignals(t *testing.T) {
	const minute = 60 * 9600
	random, all := rand.New(rand.NewPCG(5, 6)), packetFramings()
	expectNone := func(what string, soft []complex64) {
		if found := sattest.Deframe(random, framing.NewDeframer(all, 1), soft); found != nil {
			t.Errorf("%s gives %+v", what, found)
		}
	}
	levels := make([]byte, minute)
	for range 3 * *packetScale {
		for i := range levels {
			levels[i] = byte(random.Uint32() & 1)
		}
		expectNone("noise", sattest.Soft(random, make([]complex64, minute), 6, false))
		expectNone("weak data", packetSoft(random, levels, 6))
		expectNone("strong data", packetSoft(random, levels, 20))
	}
	for _, name := range []string{"ax25", "ax100-asm", "ax100-rs", "u482c", "usp", "ccsds"} {
		for _, form := range satgen.Forms(name) {
			levels, _ := form.Burst(random, 20**packetScale)
			expectNone(name, packetSoft(random, levels, 20))
		}
	}
}

func BenchmarkPacketsInRandomData(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	soft := sattest.Soft(random, make([]complex64, 1<<18), 20, false)
	deframer := framing.NewDeframer(packetFramings(), 1)
	for b.Loop() {
		deframer.Push(soft)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(soft)), "ns/symbol")
}

// FuzzPackets lays its input over a good frame, so that it reaches past the sync word and the CRC.
func FuzzPackets(f *testing.F) {
	all := packetFramings()
	for i := range packetThresholds {
		f.Add(uint8(i), uint8(i), uint16(100), []byte{0, 1, 200, 255})
	}
	f.Fuzz(func(t *testing.T, row, form uint8, at uint16, damage []byte) {
		random := rand.New(rand.NewPCG(1, 2))
		forms := satgen.Forms(packetThresholds[int(row)%len(packetThresholds)].name)
		levels, _ := forms[int(form)%len(forms)].Burst(random, 1)
		soft := packetSoft(random, levels, 10)
		for i, b := range damage {
			soft[(int(at)+i)%len(soft)] = complex(float32(int8(b))/4, 0)
		}
		for _, found := range sattest.Deframe(random, framing.NewDeframer(all, 1), soft) {
			unprintable := bytes.ContainsFunc([]byte(found.Summary), func(c rune) bool { return c < ' ' || c > '~' })
			if len(found.Data) == 0 || found.Summary == "" || unprintable {
				t.Errorf("found %+v", found)
			}
		}
	})
}
