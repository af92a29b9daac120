package legacy_test

import (
	"flag"
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/format"
)

var noiseSeconds = flag.Int("noise-seconds", 20, "length of the noise that each mode is given")

// errorsAt returns the counts of a short seeded sweep at one level.
func errorsAt(t *testing.T, satellite sim.Satellite, levelDB float64, frames int) sim.Counts {
	t.Helper()
	experiment, err := sim.SatelliteExperiment(satellite)
	if err != nil {
		t.Fatal(err)
	}
	curve, err := sim.Sweep(t.Context(), experiment, sim.Options{
		Levels: []float64{levelDB}, MaxFrames: frames, Seed: 1, Workers: 1,
	})
	if err != nil {
		t.Fatal(err)
	}
	return curve.Points[0].Counts
}

// The levels are those that the project promises, on each experiment's own axis.
var promised = map[string]struct {
	levelDB float64
	frames  int
}{
	"nexus": {6, 50}, "ua01": {7.3, 50}, "bpsk1200-ax25": {7.3, 20}, "bpsk9600-ax25": {7.3, 50}, "fox-bpsk": {5.8, 10},
	"dslwp-250": {23.5, 10}, "dslwp-500": {23.5, 10}, "qo100-beacon": {2, 10}, "funcube": {2, 10},
	"afsk1200-ax25": {15.5, 10},
	"bpsk2400-ax25": {7.3, 20}, "bpsk4800-ax25": {7.3, 20}, "fox-duv": {42, 2},
	"fsk1200-ax25": {9.5, 10}, "fsk2400-ax25": {9.5, 10}, "fsk4800-ax25": {9.5, 10}, "fsk9600-ax25": {9.5, 50},
	"fsk19200-ax25": {9.5, 10},
}

func TestLongEveryModeGetsNineFramesInTenAtItsPromisedLevel(t *testing.T) {
	for _, mode := range legacy.Modes() {
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			p, ok := promised[mode.Name]
			if !ok {
				t.Fatal("the mode has no promised level")
			}
			got := errorsAt(t, sim.Satellite{Mode: row(t, mode.Name), BatchFrames: p.frames / 2}, p.levelDB, p.frames)
			if 10*got.Errors > got.Frames || got.Wrong > 0 {
				t.Errorf("%+v", got)
			}
		})
	}
}

func TestLongALoneFrameSurvivesDriftAndAWrongSymbolRate(t *testing.T) {
	for _, mode := range legacy.Modes() {
		if mode.SymbolRateHz < 1200 {
			continue
		}
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			for _, sign := range []float64{1, -1} {
				impairments := channel.Config{
					OffsetHz: 2500, DriftHzPerS: 150 * sign, ClockPPM: 20000 * sign, Mirror: sign < 0,
				}
				satellite := sim.Satellite{Mode: row(t, mode.Name), BatchFrames: 1, Channel: impairments}
				if got := errorsAt(t, satellite, promised[mode.Name].levelDB+2, 3); got.Errors+got.Wrong > 0 {
					t.Errorf("%+v: %+v", impairments, got)
				}
			}
		})
	}
}

func newReceiver(tb testing.TB, mode *format.Mode, rateHz float64, audio bool) format.Receiver {
	tb.Helper()
	receiver, err := mode.NewReceiver(format.Config{SampleRateHz: rateHz, Real: audio})
	if err != nil {
		tb.Fatal(err)
	}
	return receiver
}

func TestSamplesThatAreNotNumbersGiveNoFrame(t *testing.T) { checkNoise(t, 2) }

func TestLongNoiseGivesNoFrame(t *testing.T) { checkNoise(t, *noiseSeconds) }

// checkNoise gives every mode noise, with one sample that is not a number a quarter of the way through.
func checkNoise(t *testing.T, seconds int) {
	for _, mode := range legacy.Modes() {
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			rateHz := 4 * mode.BandwidthHz
			receiver := newReceiver(t, mode, rateHz, false)
			noise, block := channel.NewNoise(1), make([]complex64, int(rateHz))
			for second := range seconds {
				clear(block)
				noise.Add(block, 1)
				if second == seconds/4 {
					block[7] = complex(float32(math.NaN()), float32(math.Inf(1)))
				}
				if frames := receiver.Process(block); len(frames) > 0 {
					t.Fatalf("got %+v", frames[0])
				}
			}
		})
	}
}

func TestARateThatIsTooLowIsRefused(t *testing.T) {
	for _, mode := range legacy.Modes() {
		if _, err := mode.NewReceiver(format.Config{SampleRateHz: mode.SymbolRateHz, Real: true}); err == nil {
			t.Errorf("%s took audio at its symbol rate", mode.Name)
		}
	}
}

func row(t *testing.T, name string) *modem.Mode {
	t.Helper()
	mode, err := modem.ByName(name)
	if err != nil {
		t.Fatal(err)
	}
	return mode
}
