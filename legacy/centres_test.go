package legacy_test

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/ao40"
	"github.com/qomodem/qomodem/legacy/format"
)

var centres = flag.Int("centres", 2, "steps in the sweep of each mode's centre, in audio and in I/Q")

// through returns a signal as it leaves a channel.
func through(tb testing.TB, config channel.Config, signal []complex64) []complex64 {
	tb.Helper()
	path, err := channel.New(config)
	if err != nil {
		tb.Fatal(err)
	}
	return path.Flush(path.Process(nil, signal))
}

func decode(tb testing.TB, mode *format.Mode, config channel.Config, signal []complex64) []format.Frame {
	tb.Helper()
	receiver := newReceiver(tb, mode, config.SampleRateHz, config.Real)
	return append(receiver.Process(through(tb, config, signal)), receiver.Flush()...)
}

// centreRange returns the lowest and highest centres that hold a mode. BPSK is held in audio as long as its
// Nyquist band is, and at those ends it meets its own image.
func centreRange(mode *format.Mode, rateHz float64, audio bool) (lowHz, highHz float64) {
	edgeHz := mode.BandwidthHz / 2
	if !audio {
		return edgeHz - rateHz/2, rateHz/2 - edgeHz
	}
	if mode.Name != "nexus" && mode.SymbolRateHz >= 1200 {
		edgeHz = mode.SymbolRateHz / 2
	}
	return edgeHz, rateHz/2 - edgeHz
}

// centrePicker chooses the centres to try between two ends.
type centrePicker func(random *rand.Rand, mode *format.Mode, lowHz, highHz float64, audio bool) []float64

func TestEachFrameComesOnceAndOnTime(t *testing.T) {
	checkCentres(t, 1, func(random *rand.Rand, _ *format.Mode, lowHz, highHz float64, _ bool) []float64 {
		return []float64{lowHz + (highHz-lowHz)*random.Float64()}
	})
}

// The sweep takes both ends of the range, and a random centre in each step of it.
func TestLongEachFrameComesOnceAndOnTimeAtEveryCentre(t *testing.T) {
	checkCentres(t, 2, func(random *rand.Rand, mode *format.Mode, lowHz, highHz float64, audio bool) []float64 {
		swept := []float64{lowHz, highHz}
		if audio { // Here an image's beat passes for a symbol rate that is a little off.
			swept = append(swept, lowHz+0.002*mode.SymbolRateHz, highHz-0.005*mode.SymbolRateHz)
		}
		for step := range *centres {
			swept = append(swept, lowHz+(highHz-lowHz)*(float64(step)+random.Float64())/float64(*centres))
		}
		return swept
	})
}

// checkCentres sends one frame of every mode at each centre, as audio and as I/Q.
func checkCentres(t *testing.T, seed uint64, pick centrePicker) {
	for _, mode := range legacy.Modes() {
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			random, rateHz := rand.New(rand.NewPCG(1, seed)), 4*mode.BandwidthHz
			signal, sent := satgen.For(mode.Name)[0].Burst(random, rateHz, 1)
			config := channel.Config{SampleRateHz: rateHz, SignalPower: 1, CN0dB: mode.ThresholdCN0dB + 20}
			reference := decode(t, mode, config, signal)
			if len(reference) != 1 {
				t.Fatalf("%d frames at 0 Hz", len(reference))
			}
			toleranceHz := max(0.02*mode.SymbolRateHz, 0.003*mode.BandwidthHz)
			for _, config.Real = range []bool{true, false} {
				if config.Real && mode.FM {
					continue // A radio's audio has no centre.
				}
				lowHz, highHz := centreRange(mode, rateHz, config.Real)
				for _, config.OffsetHz = range pick(random, mode, lowHz, highHz, config.Real) {
					config.Seed, config.CN0dB = random.Uint64(), mode.ThresholdCN0dB+8+25*random.Float64()
					lead := make([]complex64, random.IntN(int(1024*rateHz/mode.SymbolRateHz)))
					wantSeconds := reference[0].StartSeconds + float64(len(lead))/rateHz
					got := decode(t, mode, config, slices.Concat(lead, signal, lead))
					if len(got) != 1 || !bytes.Equal(got[0].Data, sent[0]) {
						t.Errorf("audio %v, %.0f Hz, %.0f dB-Hz: %d frames",
							config.Real, config.OffsetHz, config.CN0dB, len(got))
					} else if f := got[0]; math.Abs(f.StartSeconds-wantSeconds)*mode.SymbolRateHz > 2 ||
						math.Abs(f.FreqHz-config.OffsetHz) > toleranceHz {
						t.Errorf("audio %v, %.0f Hz, %.4f s: found at %.0f Hz, %.4f s",
							config.Real, config.OffsetHz, wantSeconds, f.FreqHz, f.StartSeconds)
					}
				}
			}
		})
	}
}

func TestRecordingsCentredNearHalfTheSymbolRate(t *testing.T) {
	for name, centreHz := range map[string]float64{"jy1sat-603hz": 603, "nayif1-650hz": 650} {
		got := sattest.Decode(t, ao40.FUNcube, "faults/"+name+".wav")
		if len(got) != 1 || !bytes.Equal(got[0].Data, sattest.HexLines(t, "faults/"+name+".frames")[0]) {
			t.Fatalf("%s: %d frames", name, len(got))
		}
		if f := got[0]; math.Abs(f.FreqHz-centreHz) > 25 || centreHz == 650 && math.Abs(f.StartSeconds-0.54) > 0.01 {
			t.Errorf("%s: found at %.0f Hz, %.3f s", name, f.FreqHz, f.StartSeconds)
		}
	}
}
