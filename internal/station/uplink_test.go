package station

import (
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/ownlink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

const downlinkHz = 10489.62e6

func newDishBench(t *testing.T, config simulated.DishConfig, change func(*settings.Settings), react func(*bench)) (*bench, *simulated.Dish) {
	t.Helper()
	dish, err := simulated.NewDish(config, 12)
	must(t, err)
	b := startBench(t, dish.Radio, Config{OpenSource: dish.OpenSource, OpenSink: dish.OpenSink, SinkIsSDR: true}, func(s *settings.Settings) {
		s.FrequencyHz, s.Receive.ConverterHz = downlinkHz, simulated.LNBHz
		if change != nil {
			change(s)
		}
	}, react)
	testkit.Eventually(t, "the beacon", func() bool { return b.Status().Receive.Beacon != nil && b.Status().Receive.Beacon.Locked })
	return b, dish
}

// stranger returns a station on the air at hz whenever on says so. It sends what our
// own burst begins with, call sign and all, from a second frame on.
func stranger(t *testing.T, hz float64, on func() bool) func([]complex64, float64, float64) {
	t.Helper()
	mode, _ := modem.ByName("qpsk-2k4")
	sender, err := link.NewSender("N0CALL", 0)
	must(t, err)
	var modulator *modem.Modulator
	var mixer dsp.Mixer
	var queued []complex64
	return func(block []complex64, zeroHz, rateHz float64) {
		if !on() {
			return
		}
		if modulator == nil {
			modulator, _ = modem.NewModulator(modem.Default(), rateHz)
			mixer.Reset(rateHz, 0)
		}
		for len(queued) < len(block) {
			frame := ownlink.NextFrame(sender, mode)
			frame.Sequence, frame.Last = 1, false
			queued, _ = modulator.AppendFrame(queued, frame)
		}
		mixer.Retune(rateHz, hz-zeroHz)
		mixer.Mix(queued[:len(block)], queued[:len(block)])
		for i := range block {
			block[i] += queued[i]
		}
		queued = queued[len(block):]
	}
}

func TestLongTheUplinkIsFoundAndHeld(t *testing.T) {
	for _, c := range []struct {
		mode           string
		ppm, driftHzPS float64
	}{{"32apsk", 25, 5}, {"64qam-12k", -25, -5}} {
		t.Run(c.mode, func(t *testing.T) {
			t.Parallel()
			// One stranger comes and goes with our burst; another fills our pause, 400 Hz off.
			var during, between atomic.Bool
			first, second := stranger(t, downlinkHz+9e3, during.Load), stranger(t, downlinkHz+400, between.Load)
			var worstHz float64
			b, dish := newDishBench(t, simulated.DishConfig{
				CN0dB: 51.5, UplinkErrorHz: c.ppm * 2400, UplinkDriftHzPerS: c.driftHzPS, LNBErrorHz: -17e3, LNBDriftHzPerS: 8, Seed: 1,
				Others: func(block []complex64, zeroHz, rateHz float64) {
					first(block, zeroHz, rateHz)
					second(block, zeroHz, rateHz)
				},
			}, func(s *settings.Settings) { s.Mode, s.Transmit.HoldLevel = c.mode, false }, func(b *bench) {
				status := b.Status()
				during.Store(status.OnAir && !status.Uplink.Held)
				if signal := status.Receive.Signal; signal.State == modem.Decoding && signal.Mode.Name == c.mode {
					worstHz = max(worstHz, math.Abs(signal.OffsetHz))
				}
			})
			fromHz := dish.UplinkErrorHz()
			must(t, b.do(api.FindUplink{}))
			found := await[event.Uplink](t, b)
			if toHz := dish.UplinkErrorHz(); !found.Corrected || found.ErrorHz < min(fromHz, toHz) || found.ErrorHz > max(fromHz, toHz) ||
				*b.Status().Settings.Transmit.UplinkErrorHz != found.ErrorHz {
				t.Fatalf("%+v, while the error went from %.0f to %.0f Hz", found, fromHz, toHz)
			}
			b.sendRandomFile(t, 30_000)
			await[event.File](t, b)
			b.awaitIdle(t)
			b.pass(t, 1)
			between.Store(true)
			b.pass(t, 5)
			between.Store(false)
			b.pass(t, 15)
			_, err := b.Chat("after a pause")
			must(t, err)
			await[event.Text](t, b)
			sent := b.Status().FramesSent
			must(t, b.Close())
			echoes := len(slices.DeleteFunc(seen[event.Frame](b), func(f event.Frame) bool { return !f.Echo }))
			t.Logf("found %+.0f Hz; %d of %d frames came back, at most %.1f Hz off", found.ErrorHz, echoes, sent, worstHz)
			if echoes != sent || worstHz > 20 {
				t.Error("want every frame, within 20 Hz")
			}
		})
	}
}

func TestLongAStaleErrorIsWorkedOffWithoutLosingAFrame(t *testing.T) {
	t.Parallel()
	b, _ := newDishBench(t, simulated.DishConfig{CN0dB: 51.5, UplinkErrorHz: 30_150, UplinkDriftHzPerS: 5, Seed: 2}, func(s *settings.Settings) {
		s.Mode, s.Transmit.UplinkErrorHz, s.Transmit.HoldLevel = "64qam-12k", new(30_000.0), false
	}, nil)
	b.sendRandomFile(t, 40_000)
	b.awaitIdle(t)
	b.pass(t, 1.5)
	if s := b.Status(); s.Receive.Frames.Good() != s.FramesSent || s.Uplink.EchoOffsetHz == nil || math.Abs(*s.Uplink.EchoOffsetHz) > 5 {
		t.Errorf("%d of %d frames; %v", s.Receive.Frames.Good(), s.FramesSent, s.Uplink)
	}
}

func TestLongAWeakEchoIsFoundAndAMissingOneChangesNothing(t *testing.T) {
	t.Parallel()
	b, dish := newDishBench(t, simulated.DishConfig{CN0dB: 10, UplinkErrorHz: -41e3, Seed: 3}, nil, nil)
	must(t, b.do(api.FindUplink{}))
	if notice := b.awaitNotice(t, "no echo"); !notice.Failure || b.Status().Settings.Transmit.UplinkErrorHz != nil {
		t.Errorf("%+v", notice)
	}
	b.awaitIdle(t)
	dish.SetCN0(36.5)
	must(t, b.do(api.FindUplink{}))
	if found := await[event.Uplink](t, b); math.Abs(found.ErrorHz+41e3) > 3 {
		t.Errorf("%+v", found)
	}
}

func TestLongTheBurstThatFindsTheUplinkIsNoOtherStation(t *testing.T) {
	t.Parallel()
	b, _ := newDishBench(t, simulated.DishConfig{CN0dB: 51.5, UplinkErrorHz: 300, Seed: 4}, nil, nil)
	must(t, b.do(api.FindUplink{}))
	if frame := await[event.Frame](t, b); !frame.Echo {
		t.Errorf("the frame from %s is no echo", frame.From)
	}
}

func TestTheUplinkIsNotSoughtBlindOrNearABeacon(t *testing.T) {
	t.Parallel()
	near, _ := newDishBench(t, simulated.DishConfig{}, func(s *settings.Settings) { s.FrequencyHz = 10489.7e6 }, nil)
	for want, b := range map[string]*bench{"middle beacon": near, "takes an SDR": newBench(t, 51, nil, nil)} {
		if err := b.do(api.FindUplink{}); err == nil || !strings.Contains(err.Error(), want) || b.Status().Busy {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
