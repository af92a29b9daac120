package legacy_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/ax25"
	"github.com/qomodem/qomodem/legacy/dslwp"
	"github.com/qomodem/qomodem/legacy/format"
	"github.com/qomodem/qomodem/legacy/fox"
)

// listen sends a burst as I/Q, 5 dB over the mode's threshold. It returns how many frames were lost, and
// the receiver's state after each block.
func listen(t *testing.T, mode *format.Mode, g satgen.Generator, frames int, config channel.Config) (
	lost int, states []format.State,
) {
	t.Helper()
	config.SampleRateHz, config.SignalPower, config.Seed = max(4*mode.BandwidthHz, 8000), 1, 1
	config.CN0dB = max(config.CN0dB, mode.ThresholdCN0dB+5)
	signal, sent := g.Burst(rand.New(rand.NewPCG(1, 2)), config.SampleRateHz, frames)
	receiver := newReceiver(t, mode, config.SampleRateHz, false)
	var got []format.Frame
	quiet := make([]complex64, int(300*config.SampleRateHz/mode.SymbolRateHz))
	for block := range slices.Chunk(through(t, config, slices.Concat(quiet, signal, quiet)), 1000) {
		got, states = append(got, receiver.Process(block)...), append(states, receiver.State())
	}
	got, states = append(got, receiver.Flush()...), append(states, receiver.State())
	for _, frame := range got {
		if !slices.ContainsFunc(sent, func(data []byte) bool { return bytes.Equal(data, frame.Data) }) {
			t.Errorf("a wrong frame at %.2f s", frame.StartSeconds)
		}
	}
	return len(sent) - len(got), states
}

// framesFor is how many frames make a few windows of the demodulator.
func framesFor(mode *format.Mode) int { return 1 + int(mode.SymbolRateHz/2000) }

func TestCarriersInsideTheSignalAreCancelledAndReported(t *testing.T) {
	for _, mode := range legacy.Modes() {
		if mode.FM {
			continue // Its own carrier would be cancelled.
		}
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			const centreHz = 700
			strongest := channel.Carrier{OffsetHz: 0.11 * mode.BandwidthHz, LevelDB: 10}
			lost, states := listen(t, mode, satgen.For(mode.Name)[0], framesFor(mode), channel.Config{
				OffsetHz: centreHz,
				Carriers: []channel.Carrier{
					strongest, {OffsetHz: -0.23 * mode.BandwidthHz, LevelDB: 2, DriftHzPerS: 0.5},
				},
			})
			if lost != 0 {
				t.Errorf("%d frames were lost", lost)
			}
			states = slices.DeleteFunc(states, func(s format.State) bool { return s.Interferer == nil })
			if len(states) == 0 {
				t.Fatal("no carrier was reported")
			}
			got := states[len(states)/2].Interferer
			if math.Abs(got.FreqHz-centreHz-strongest.OffsetHz) > 2 || math.Abs(got.LevelDB-strongest.LevelDB) > 1.5 {
				t.Errorf("reported %+v", *got)
			}
		})
	}
}

func TestIdleFlagsAreNotTakenForCarriers(t *testing.T) {
	unscrambled := satgen.AX25BPSK1200[1]
	if lost, _ := listen(t, ax25.BPSK1200, unscrambled, 3, channel.Config{}); lost != 0 {
		t.Errorf("%d frames were lost", lost)
	}
	jammed := channel.Config{Carriers: []channel.Carrier{{OffsetHz: 204, LevelDB: 5}}}
	if lost, _ := listen(t, ax25.BPSK1200, unscrambled, 3, jammed); lost != 0 {
		t.Errorf("%d frames were lost beside a carrier", lost)
	}
}

func TestClicksCostNoFrameAndAreCounted(t *testing.T) {
	for _, mode := range legacy.Modes() {
		if mode == ax25.AFSK1200 {
			continue // It has no code, and cuts out no clicks.
		}
		if mode.SymbolRateHz == 9600 {
			continue // A click takes ten symbols, and these modes have no code.
		}
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			const periodSeconds, blockSamples = 0.5, 1000
			lost, states := listen(t, mode, satgen.For(mode.Name)[0], 2*framesFor(mode), channel.Config{
				Clicks: channel.Bursts{LevelDB: 40, Seconds: 0.001, PeriodSeconds: periodSeconds},
			})
			want := float64(len(states)*blockSamples) / max(4*mode.BandwidthHz, 8000) / periodSeconds
			got, mayLose := states[len(states)-1].Clicks, 0
			if mode == ax25.FSK19200 {
				mayLose = 2 // Of 20 frames, two meet a click, which takes 19 symbols.
			}
			if lost > mayLose || math.Abs(float64(got)-want) > 1.5 {
				t.Errorf("%d frames were lost, and %d clicks of %.1f counted", lost, got, want)
			}
		})
	}
}

// The period is no whole number of symbols, so the clicks fall all across them.
func TestFSKFindsItsPhaseAgainAfterEachClick(t *testing.T) {
	// At 4800 baud a click erases five or six symbols, which is about as many as the repair may guess.
	for mode, mayLose := range map[*format.Mode]int{ax25.FSK2400: 0, ax25.FSK4800: 2} {
		clicks := channel.Bursts{LevelDB: 40, Seconds: 0.001, PeriodSeconds: 1200.3 / mode.SymbolRateHz}
		if lost, _ := listen(t, mode, satgen.For(mode.Name)[0], 12, channel.Config{Clicks: clicks}); lost > mayLose {
			t.Errorf("%s lost %d frames of 12", mode.Name, lost)
		}
	}
}

func TestFMIsHeardUnderADCSpike(t *testing.T) {
	for _, mode := range []*format.Mode{ax25.AFSK1200, ax25.FSK1200, ax25.FSK9600, fox.DUV} {
		for _, config := range []channel.Config{
			{DCPower: 1, OffsetHz: 170}, {DCPower: 100, OffsetHz: -400}, {DCPower: 10},
		} {
			if lost, _ := listen(t, mode, satgen.For(mode.Name)[0], framesFor(mode), config); lost != 0 {
				t.Errorf("%s at %g Hz lost %d frames to a spike of %g",
					mode.Name, config.OffsetHz, lost, config.DCPower)
			}
		}
	}
}

func TestLongDSLWPFollowsPhaseNoiseAndFrequencySteps(t *testing.T) {
	for name, config := range map[string]channel.Config{
		"phase noise": {CN0dB: 35, LinewidthHz: 0.7},
		"steps":       {CN0dB: 35, Steps: channel.Steps{Hz: 20, PeriodSeconds: 1.3}},
	} {
		if lost, _ := listen(t, dslwp.Baud500, satgen.DSLWP500[0], 2, config); lost != 0 {
			t.Errorf("%s: %d frames were lost", name, lost)
		}
	}
}
