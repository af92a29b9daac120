package station

import (
	"context"
	"errors"
	"net"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

// heldSink takes nothing until it is let go or discarded, and then all at once.
type heldSink struct {
	writes  atomic.Int64
	release context.Context
	letGo   context.CancelFunc
	fail    atomic.Bool
}

func newHeldBench(t *testing.T, change func(*settings.Settings)) (*bench, *heldSink) {
	t.Helper()
	sink := &heldSink{}
	sink.release, sink.letGo = context.WithCancel(t.Context())
	return startBench(t, nil, Config{OpenSink: func() (radio.Sink, error) { return sink, nil }}, change, nil), sink
}

func (*heldSink) Format() radio.Format { return radio.Format{RateHz: 8000} }
func (*heldSink) Drain() error         { return nil }
func (*heldSink) Close() error         { return nil }
func (h *heldSink) Discard()           { h.letGo() }

func (h *heldSink) Write([]complex64) error {
	h.writes.Add(1)
	if <-h.release.Done(); h.fail.Load() {
		return errors.New("unplugged")
	}
	return nil
}

func (h *heldSink) awaitWrite(t *testing.T) {
	t.Helper()
	testkit.Eventually(t, "the transmission", func() bool { return h.writes.Load() > 0 })
}

func TestStopCutsOffWhatIsOnTheAir(t *testing.T) {
	b, sink := newHeldBench(t, nil)
	must(t, b.SendTone(time.Minute))
	sink.awaitWrite(t)
	b.Stop()
	if b.awaitIdle(t); sink.writes.Load() != 1 {
		t.Errorf("%d blocks were written", sink.writes.Load())
	}
}

func TestAFailureDropsTheQueue(t *testing.T) {
	b, sink := newHeldBench(t, nil)
	must(t, errors.Join(b.SendTone(time.Second), b.SendTone(time.Second)))
	sink.awaitWrite(t)
	b.sendRandomFile(t, 1000)
	sink.fail.Store(true)
	sink.letGo()
	notice := b.awaitNotice(t, "unplugged")
	if b.awaitIdle(t); !notice.Failure || sink.writes.Load() != 1 {
		t.Errorf("%+v, and the failing sink was tried %d times", notice, sink.writes.Load())
	}
}

func TestARigThatStaysKeyedShowsSoUntilItIsOff(t *testing.T) {
	t.Parallel()
	rig := testkit.StartFakeRig(t)
	rig.Stick("RPRT -9")
	b := newBench(t, 51, func(s *settings.Settings) { s.Transmit.PTT = rig.Spec }, nil)
	_, err := b.Chat("hello")
	must(t, err)
	b.awaitNotice(t, "MAY STILL BE KEYED")
	b.Stop()
	b.pass(t, 20)
	if status := b.Status(); !status.OnAir || !status.Stuck || len(seen[event.OnAir](b)) != 1 || rig.State() == "0" {
		t.Fatalf("%+v, after %v", status, seen[event.OnAir](b))
	}
	rig.Stick("")
	b.awaitIdle(t)
	if status := b.Status(); status.OnAir || status.Stuck || rig.State() != "0" || rig.Keyings() != 1 {
		t.Errorf("%+v, with the PTT at %s", status, rig.State())
	}
}

func TestARigThatIsUnkeyedByAnotherEndsTheTransmission(t *testing.T) {
	t.Parallel()
	rig := testkit.StartFakeRig(t)
	b, sink := newHeldBench(t, func(s *settings.Settings) { s.Transmit.PTT = rig.Spec })
	b.sendRandomFile(t, 10_000)
	sink.awaitWrite(t)
	rig.Drop()
	notice := b.awaitNotice(t, "no longer transmitting")
	if b.awaitIdle(t); !notice.Failure || rig.Keyings() != 1 {
		t.Errorf("%+v, after %d keyings", notice, rig.Keyings())
	}
}

func TestStopDropsAKISSBacklogButNotALaterPacket(t *testing.T) {
	t.Parallel()
	b, sink := newHeldBench(t, func(s *settings.Settings) { s.KISS = "0" })
	client, err := net.Dial("tcp", b.kissAddress(t))
	must(t, err)
	defer client.Close() //nolint:errcheck // The test is over.
	packet := kiss.Append(nil, kiss.TypeData, make([]byte, 250))
	_, err = client.Write(slices.Repeat(packet, 400))
	must(t, err)
	sink.awaitWrite(t)
	b.Stop()
	b.awaitIdle(t)
	time.Sleep(time.Second) // A backlog that survived would key again within this.
	if got := seen[event.OnAir](b); len(got) != 2 || b.Status().FramesSent != 0 {
		t.Fatalf("after Stop: %v, and %d frames", got, b.Status().FramesSent)
	}
	_, err = client.Write(packet)
	must(t, err)
	testkit.Eventually(t, "the later packet", func() bool { return len(seen[event.OnAir](b)) == 4 })
	if got := b.Status().FramesSent; got != 1 {
		t.Errorf("%d frames for one packet", got)
	}
}

func TestAStrangerIsNoEchoAfterTheInputReturns(t *testing.T) {
	t.Parallel()
	path, err := simulated.New(channel.QO100(8000, modem.Amplitude*modem.Amplitude, 38, 1), 40)
	must(t, err)
	b := startBench(t, path, Config{OpenSource: path.OpenSource, OpenSink: path.OpenSink}, func(s *settings.Settings) {
		s.Call, s.Mode = "", "auto"
	}, nil)
	b.pass(t, 20)
	_, err = b.Chat("weak")
	must(t, err)
	await[event.Text](t, b)
	b.awaitIdle(t)
	path.SetCN0(0)
	_, err = b.Chat("never heard, and so still awaited")
	must(t, err)
	b.awaitIdle(t)
	b.loop.call(func() { b.loop.input.current.Interrupt() })
	b.awaitNotice(t, "Input is back")
	b.pass(t, 3)
	for _, decoded := range []bool{true, false} {
		stranger := modem.Reception{Frame: modem.Frame{Mode: b.Status().SendingMode()}, Decoded: decoded, CN0dB: 60}
		b.loop.call(func() { b.loop.core.hear(event.Frame{Reception: stranger}) })
	}
	if got := b.Status().Mode; got != "qpsk-2k4" {
		t.Errorf("a strong stranger took the mode to %s", got)
	}
}
