package ax25

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

var scale = flag.Int("scale", 1, "multiplies the length of the measurements")

// tally is what came of some frames of 100 bytes.
type tally struct{ sent, right, repaired, wrong int }

// measure sends frames through a perfect demodulator.
func measure(v variant, ebN0dB float64, frames int) tally {
	const batch = 100
	random := rand.New(rand.NewPCG(1, uint64(100*ebN0dB)))
	d := hdlc.NewDeframer(1, false, v.mode...)
	var t tally
	for ; t.sent < frames; t.sent += batch {
		sent := randomFrames(random, batch, 100)
		for _, frame := range d.Push(sattest.Soft(random, v.symbols(sent, 8, 8), ebN0dB, false)) {
			if !slices.ContainsFunc(sent, func(data []byte) bool { return bytes.Equal(data, frame.Data) }) {
				t.wrong++
				continue
			}
			t.right++
			if frame.Repaired {
				t.repaired++
			}
		}
	}
	return t
}

func randomFrames(random *rand.Rand, n, size int) [][]byte {
	frames := make([][]byte, n)
	for i := range frames {
		frames[i] = satgen.AX25Frame(random, size)
	}
	return frames
}

// Without repair, a perfect demodulator needs 8.3 dB for 90 %.
func TestSensitivity(t *testing.T) {
	for _, v := range variants {
		for _, level := range []struct{ ebN0dB, share float64 }{{6.25, 0.75}, {6.5, 0.88}, {7, 0.95}} {
			got := measure(v, level.ebN0dB, 300**scale)
			t.Logf("%s at %.2f dB: %+v", v.name, level.ebN0dB, got)
			if float64(got.right) < level.share*float64(got.sent) {
				t.Errorf("%s at %.2f dB: %+v, want a share of %g", v.name, level.ebN0dB, got, level.share)
			}
		}
	}
}

func TestLongWrongFramesAreRare(t *testing.T) {
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) {
			for _, ebN0dB := range []float64{4.5, 5, 5.5, 6} {
				got := measure(v, ebN0dB, 300**scale)
				t.Logf("%.1f dB: %+v", ebN0dB, got)
				// One more allows for chance where few frames come.
				if got.wrong > 1+got.right/1000 {
					t.Errorf("%.1f dB: %+v", ebN0dB, got)
				}
			}
		})
	}
}

// A demodulator that has lost its signal may still scale noise as if it had not.
func TestNoiseGivesNoFrames(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	silence := make([]complex64, 9600)
	for _, believedDB := range []float64{-10, 0, 6} {
		d := hdlc.NewDeframer(1, false, hdlc.NRZI, hdlc.G3RUH, hdlc.DoubleNRZI)
		for range 36 * *scale {
			if found := d.Push(sattest.Soft(random, silence, believedDB, false)); len(found) > 0 {
				t.Fatalf("noise scaled for %g dB gave %x", believedDB, found[0].Data)
			}
		}
	}
}

func BenchmarkDeframer(b *testing.B) {
	random := rand.New(rand.NewPCG(3, 3))
	symbols := variants[1].symbols(randomFrames(random, 200, 100), 8, 8)
	for _, level := range []struct {
		name   string
		ebN0dB float64
	}{{"hopeless", 0}, {"weak", 5.5}, {"strong", 12}} {
		b.Run(level.name, func(b *testing.B) {
			soft, d := sattest.Soft(random, symbols, level.ebN0dB, false), hdlc.NewDeframer(1, false, hdlc.G3RUH, hdlc.NRZI)
			for b.Loop() {
				d.Push(soft)
			}
			b.ReportMetric(float64(b.N*len(soft))/9600/b.Elapsed().Seconds(), "x-real-time")
		})
	}
}
