package legacy_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/ax25"
	"github.com/qomodem/qomodem/legacy/dslwp"
	"github.com/qomodem/qomodem/legacy/format"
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
			lost, states := listen(t, mode, satgen.ByMode[mode.Name][0], framesFor(mode), channel.Config{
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
			lost, states := listen(t, mode, satgen.ByMode[mode.Name][0], 2*framesFor(mode), channel.Config{
				Clicks: channel.Bursts{LevelDB: 40, Seconds: 0.001, PeriodSeconds: periodSeconds},
			})
			want := float64(len(states)*blockSamples) / max(4*mode.BandwidthHz, 8000) / periodSeconds
			got, mayLose := states[len(states)-1].Clicks, 0
			if strings.HasPrefix(mode.Name, "fsk") && mode.SymbolRateHz > 1200 {
				mayLose = got // FSK loses its phase too, and with it the frame that a click hits.
			}
			if lost > mayLose || math.Abs(float64(got)-want) > 1.5 {
				t.Errorf("%d frames were lost, and %d clicks of %.1f counted", lost, got, want)
			}
		})
	}
}

func TestDSLWPFollowsARestlessCarrier(t *testing.T) {
	for name, config := range map[string]channel.Config{
		"phase noise": {CN0dB: 35, LinewidthHz: 0.7},
		"steps":       {CN0dB: 35, Steps: channel.Steps{Hz: 20, PeriodSeconds: 1.3}},
	} {
		if lost, _ := listen(t, dslwp.Baud500, satgen.DSLWP500[0], 2, config); lost != 0 {
			t.Errorf("%s: %d frames were lost", name, lost)
		}
	}
}
