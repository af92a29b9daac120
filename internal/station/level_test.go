package station

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

const beaconCN0dB = 50

func (b *bench) notices(text string) []event.Notice {
	return slices.DeleteFunc(seen[event.Notice](b), func(n event.Notice) bool { return !strings.Contains(n.Text, text) })
}

// chatLevel sends a line, and returns its echo against the beacon.
func (b *bench) chatLevel(t *testing.T) float64 {
	t.Helper()
	_, err := b.Chat("level")
	must(t, err)
	b.awaitIdle(t)
	b.pass(t, 1.2)
	return b.Status().Level.OverBeaconDB
}

func TestLongALoudStationIsAtTheBeaconsLevelByItsSecondLine(t *testing.T) {
	t.Parallel()
	b, _ := newDishBench(t, simulated.DishConfig{CN0dB: beaconCN0dB + 6, UplinkErrorHz: 200, Seed: 1}, func(s *settings.Settings) {
		s.Transmit.GainDB = new(0.0)
	}, nil)
	want := func(when string, overDB float64, notices int) {
		t.Helper()
		got := b.chatLevel(t)
		if t.Logf("%s: %+.2f dB", when, got); math.Abs(got-overDB) > 0.5 || len(b.notices("stronger than the beacon")) != notices {
			t.Fatalf("want %+.1f dB, with %d notices: %v", overDB, notices, seen[event.Notice](b))
		}
	}
	want("the first line", 6, 1)
	want("the second line", 0, 1)
	must(t, b.Set("transmit.gain_db", "3"))
	want("with more gain", 0, 1)
	must(t, b.Set("transmit.level_db", "-12"))
	want("with the operator's lower level", -3, 1)
	must(t, b.Set("transmit.level_db", "-8"))
	must(t, b.Set("transmit.hold_level", "false"))
	want("unheld", 1, 2)
	want("still unheld", 1, 2)
}

func TestLongALoudFileIsLoweredWithoutLosingAFrame(t *testing.T) {
	t.Parallel()
	b, _ := newDishBench(t, simulated.DishConfig{CN0dB: beaconCN0dB + 4, Seed: 2}, func(s *settings.Settings) {
		s.Transmit.LowPeak, s.Mode = true, "auto"
	}, nil)
	b.sendRandomFile(t, 9000)
	b.awaitIdle(t)
	b.pass(t, 1.5)
	if s := b.Status(); math.Abs(s.Level.OverBeaconDB) > 0.3 || s.Receive.Frames.Good() != s.FramesSent {
		t.Errorf("%d of %d frames, ending at %+v", s.Receive.Frames.Good(), s.FramesSent, s.Level)
	}
}

func TestLongTheBurstThatFindsTheUplinkSetsTheLevel(t *testing.T) {
	t.Parallel()
	b, _ := newDishBench(t, simulated.DishConfig{CN0dB: beaconCN0dB + 6, UplinkErrorHz: 21e3, Seed: 3}, nil, nil)
	must(t, b.do(api.FindUplink{}))
	if overDB := await[event.Uplink](t, b).OverBeaconDB; overDB == nil || math.Abs(*overDB-6) > 0.3 {
		t.Fatalf("the burst was %v dB over the beacon", overDB)
	}
	b.awaitIdle(t)
	must(t, b.SendTone(time.Second))
	b.awaitIdle(t)
	if b.pass(t, 1.2); math.Abs(b.Status().Level.OverBeaconDB) > 0.3 {
		t.Errorf("a tone afterwards: %+v", b.Status().Level)
	}
}

func TestAStuckPTTDoesNotLetTheSearchGrow(t *testing.T) {
	t.Parallel()
	rig := testkit.StartFakeRig(t)
	rig.Stick("RPRT -9")
	b, _ := newDishBench(t, simulated.DishConfig{CN0dB: beaconCN0dB, UplinkErrorHz: 5e3, Seed: 4}, func(s *settings.Settings) {
		s.Transmit.PTT = rig.Spec
	}, nil)
	must(t, b.do(api.FindUplink{}))
	b.awaitNotice(t, "MAY STILL BE KEYED")
	b.pass(t, 7)
	var complete bool
	b.loop.call(func() { complete = b.loop.core.current.search.Complete() })
	if rig.Stick(""); !complete {
		t.Error("it is still recording")
	}
	await[event.Uplink](t, b)
}
