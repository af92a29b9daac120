package afsk

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

var symbols = flag.Int("symbols", 8000, "length of each signal in the test of calibration")

// tape is a deframer that keeps its symbols.
type tape struct{ soft []complex64 }

func (t *tape) Push(soft []complex64) []psk.Found { t.soft = append(t.soft, soft...); return nil }
func (t *tape) Flush() []psk.Found                { return nil }

// record returns a receiver that has had an input, and what each branch made of it.
func record(t *testing.T, config format.Config, in []complex64) (_ *receiver, tapes []*tape) {
	t.Helper()
	r, err := NewReceiver(config, func() psk.Deframer {
		tapes = append(tapes, &tape{})
		return tapes[len(tapes)-1]
	})
	if err != nil {
		t.Fatal(err)
	}
	r.Process(in)
	r.Flush()
	return r.(*receiver), tapes
}

// errors returns how many symbols are wrong at the best alignment, and how many their ratios foretell.
func (t *tape) errors(levels []byte) (wrong int, foretold float64) {
	const skip, maxSlip = 100, 4
	soft := t.soft[skip : len(levels)-skip]
	wrong = len(soft)
	for slip := -maxSlip; slip <= maxSlip; slip++ {
		n := 0
		for i, llr := range soft {
			if (real(llr) > 0) != (levels[skip+slip+i] == 1) {
				n++
			}
		}
		wrong = min(wrong, n)
	}
	for _, llr := range soft {
		foretold += 1 / (1 + math.Exp(math.Abs(float64(real(llr)))))
	}
	return wrong, foretold
}

// The repair's bound on wrong frames holds only if the ratios do not promise more than they keep.
func TestSoftValuesForetellTheErrors(t *testing.T) {
	const inHz = 24000
	random, levels := rand.New(rand.NewPCG(1, 2)), make([]byte, *symbols)
	for i := range levels {
		levels[i] = byte(random.IntN(2))
	}
	for _, c := range []struct {
		name   string
		ebN0dB float64
		radio  *channel.FMRadio
	}{
		{"I/Q", 11.5, nil},
		{"I/Q", 12.5, nil},
		{"flat", 14, &channel.FMRadio{WidthHz: 12000}},
		{"de-emphasised", 14.5, &channel.FMRadio{WidthHz: 12000, DeemphasisSeconds: 750e-6}},
	} {
		path, err := channel.New(channel.Config{
			SampleRateHz: inHz, SignalPower: 1, CN0dB: c.ebN0dB + dsp.DB(SymbolRateHz),
		})
		if err != nil {
			t.Fatal(err)
		}
		in := path.Process(nil, satgen.Bell202.Modulate(levels, inHz))
		if c.radio != nil {
			in = c.radio.Audio(in, inHz)
		}
		r, tapes := record(t, format.Config{SampleRateHz: inHz, Real: c.radio != nil}, in)
		i := slices.IndexFunc(r.branches, func(b *branch) bool {
			return r.clearest(heard{branch: b, endSeconds: float64(len(in)) / inHz})
		})
		wrong, foretold := tapes[i].errors(levels)
		t.Logf("%s at %g dB, branch %d: %d wrong, %.0f foretold", c.name, c.ebN0dB, i, wrong, foretold)
		// Errors come in pairs, which widens their spread.
		if math.Abs(float64(wrong)-foretold) > 0.25*foretold+4*math.Sqrt(foretold) || wrong < 10 {
			t.Errorf("%s is not calibrated", c.name)
		}
	}
}

func TestSilenceAndAbsurdSamplesGiveFiniteRatios(t *testing.T) {
	in := make([]complex64, 24000)
	in[3000], in[9000], in[15000] = complex(float32(math.NaN()), 0), 1e14, 1e-30
	for _, audio := range []bool{false, true} {
		_, tapes := record(t, format.Config{SampleRateHz: 12000, Real: audio}, in)
		for _, tape := range tapes {
			if len(tape.soft) < 2*slowestHz || slices.ContainsFunc(tape.soft, func(llr complex64) bool {
				return !(math.Abs(float64(real(llr))) < math.MaxFloat32)
			}) {
				t.Errorf("audio %v: %d symbols, or one that is not finite", audio, len(tape.soft))
			}
		}
	}
}
