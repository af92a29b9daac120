package station

import (
	"context"
	"errors"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/channels"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/testkit"
)

// quietSDR is a silent SDR that can be unplugged.
type quietSDR struct {
	tunedHz      atomic.Int64
	lost, closed atomic.Bool
}

const quietSDRRateHz = 60e3

func (s *quietSDR) Format() radio.Format {
	return radio.Format{RateHz: quietSDRRateHz, TunedHz: float64(s.tunedHz.Load())}
}

func (s *quietSDR) Close() error {
	s.closed.Store(true)
	return nil
}

func (s *quietSDR) Tune(hz float64) error {
	s.tunedHz.Store(int64(hz))
	return nil
}

func (s *quietSDR) Read(samples []complex64) (int, error) {
	time.Sleep(time.Second * time.Duration(len(samples)) / quietSDRRateHz)
	if s.lost.Swap(false) || s.closed.Load() {
		return 0, errors.New("unplugged")
	}
	clear(samples)
	return len(samples), nil
}

func onQuietSDR(t *testing.T, sdr *quietSDR, config Config, openTime time.Duration) *bench {
	t.Helper()
	config.OpenSource = func() (radio.Source, error) {
		time.Sleep(openTime)
		sdr.closed.Store(false)
		return sdr, nil
	}
	return startBench(t, nil, config, func(s *settings.Settings) {
		s.FrequencyHz, s.Receive.ConverterHz, s.Receive.BeaconLock = downlinkHz, simulated.LNBHz, false
		s.Receive.Mode = "qpsk-2k4"
	}, nil)
}

func TestChannelsAndTheTuningOutliveALostInput(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sdr := new(quietSDR)
		b := onQuietSDR(t, sdr, Config{}, 3*time.Second)
		var blocks [4]atomic.Int64
		b.Tap(func(s receive.Samples) { blocks[s.Channel].Add(1) })
		for _, hz := range []float64{downlinkHz - 5e3, downlinkHz - 9e3} {
			must(t, b.do(api.AddChannel{DownlinkHz: hz, Mode: "qpsk-2k4"}))
		}
		wantError(t, b.do(api.AddChannel{DownlinkHz: downlinkHz + 1e6}), "outside the input")
		sdr.lost.Store(true)
		time.Sleep(2 * time.Second) // It is being opened, with the old settings.
		must(t, b.do(api.RemoveChannel{Channel: 1}))
		wantError(t, b.do(api.RemoveChannel{Channel: 1}), "no channel 1")
		must(t, b.Set("frequency", "10489.618M"))
		must(t, b.do(api.AddChannel{DownlinkHz: downlinkHz - 7e3, Mode: "qpsk-2k4"}))
		for i := range blocks {
			blocks[i].Store(0)
		}
		time.Sleep(3 * time.Second)
		s := b.Status()
		if !s.Listening || s.Receive.DialHz != 10489.618e6 || s.Settings.FrequencyHz != s.Receive.DialHz {
			t.Errorf("it receives on %.0f Hz, and sends on %.0f", s.Receive.DialHz, s.Settings.FrequencyHz)
		}
		for channel, wanted := range []bool{true, false, true, true} {
			if got := blocks[channel].Load(); (got > 0) != wanted {
				t.Errorf("channel %d has handed out %d blocks: %v", channel, got, seen[event.Notice](b))
			}
		}
	})
}

func TestStopOvertakesASlowRetuneAndWhatWaitsBehindIt(t *testing.T) {
	sdr, tuning, release := new(quietSDR), make(chan struct{}), make(chan struct{})
	sink := &heldSink{}
	sink.release, sink.letGo = context.WithCancel(t.Context())
	b := onQuietSDR(t, sdr, Config{OpenSink: func() (radio.Sink, error) { return sink, nil }}, 0)
	must(t, b.SendTone(time.Minute))
	sink.awaitWrite(t)
	b.loop.turns <- func() {
		b.loop.input.tune(func(*channels.Set) error { close(tuning); <-release; return nil }, func(error) {})
	}
	<-tuning
	// This is api.Chat on its way: given before the Stop, and taken after it.
	late := &request{loop: b.loop, ctx: t.Context(), stops: b.loop.output.stops.Load(), outcomes: make(chan outcome, 1)}
	b.Stop()
	b.awaitIdle(t)
	close(release)
	b.loop.turns <- func() { late.do(api.Chat{Text: "late"}) }
	if err := (<-late.outcomes).err; !errors.Is(err, api.ErrStopped) || sink.writes.Load() != 1 {
		t.Errorf("%v, and %d blocks were written", err, sink.writes.Load())
	}
}

func TestStopReachesTheTransmitterWhileTheLoopIsStuck(t *testing.T) {
	t.Parallel()
	rig := testkit.StartFakeRig(t)
	b, sink := newHeldBench(t, func(s *settings.Settings) { s.Transmit.PTT = rig.Spec })
	must(t, b.SendTone(time.Minute))
	sink.awaitWrite(t)
	release := make(chan struct{})
	defer close(release)
	b.loop.post(func() { <-release })
	b.Stop()
	testkit.Eventually(t, "the PTT to drop", func() bool { return rig.State() == "0" })
}

func TestAClosedStationRefusesAndKeepsItsLastStatus(t *testing.T) {
	b, sink := newHeldBench(t, nil)
	must(t, b.SendTone(time.Minute))
	sink.awaitWrite(t)
	must(t, b.do(api.Chat{Text: "never sent"}))
	must(t, b.Close())
	messages := seen[event.Message](b)
	if err := b.do(api.Chat{Text: "x"}); !errors.Is(err, api.ErrClosed) || messages[len(messages)-1].Fate != link.Cancelled {
		t.Errorf("%v, after %v", err, messages)
	}
	if s := b.Status(); s.OnAir || s.Busy || s.Settings.Call != "N0CALL" {
		t.Errorf("%+v", s)
	}
}

func TestTheUplinksErrorIsStoredOnceItIsFound(t *testing.T) {
	path := filepath.Join(t.TempDir(), "settings.toml")
	stored := settings.Default()
	stored.Transmit.Name = filepath.Join(t.TempDir(), "out.wav")
	must(t, stored.Save(path))
	b := startBench(t, nil, Config{SettingsPath: path}, func(s *settings.Settings) { s.Transmit = stored.Transmit }, nil)
	b.loop.call(func() { b.loop.core.Tell(event.Uplink{ErrorHz: -1234, Corrected: true}) })
	b.awaitNotice(t, "Stored in")
	if got, err := settings.Load(path); err != nil || *got.Transmit.UplinkErrorHz != -1234 {
		t.Errorf("%+v, %v", got.Transmit, err)
	}
}
