package station

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestARecordingWaitsForASlowReader(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "file.wav")
	sender := startBench(t, nil, Config{}, func(s *settings.Settings) { s.Transmit.Name, s.Transmit.RateHz = path, 8000 }, nil)
	sender.sendRandomFile(t, 12_000)
	sender.awaitIdle(t)
	must(t, sender.Close())

	b := startBench(t, nil, Config{backlog: 4, Pace: api.Paused}, func(s *settings.Settings) { s.Receive.Name = path }, nil)
	b.reader.Lock()
	must(t, b.do(api.SetPace{Pace: api.FlatOut}))
	testkit.Eventually(t, "the queues to fill", func() bool { return b.Status().Receive.Frames.Good() >= 3 })
	time.Sleep(300 * time.Millisecond) // A recording that did not wait would overflow them now.
	b.reader.Unlock()
	if end := await[event.End](t, b); end.Err != nil || len(seen[event.Frame](b)) != sender.Status().FramesSent || len(seen[event.File](b)) != 1 {
		t.Errorf("%d of %d frames; %v, %v", len(seen[event.Frame](b)), sender.Status().FramesSent, end, seen[event.Notice](b))
	}
}

func TestALiveInputOutrunsASlowReaderAndSaysSo(t *testing.T) {
	t.Parallel()
	path, err := simulated.New(channel.QO100(8000, modem.Amplitude*modem.Amplitude, 55, 1), 40)
	must(t, err)
	b := startBench(t, path, Config{OpenSource: path.OpenSource, OpenSink: path.OpenSink, backlog: 16}, nil, nil)
	b.reader.Lock()
	b.sendRandomFile(t, 20_000)
	// The stalled reader costs events, but not the file.
	testkit.Eventually(t, "the file", func() bool {
		_, err := os.Stat(filepath.Join(b.Status().Settings.Files.SaveDir, "data.bin"))
		return err == nil
	})
	b.reader.Unlock()
	if notice := b.awaitNotice(t, "events were lost"); !notice.Failure {
		t.Errorf("%+v", notice)
	}
}

func TestABusyDiskCostsNoFrame(t *testing.T) {
	t.Parallel()
	b, free := newBench(t, 55, nil, nil), make(chan struct{})
	b.loop.disk.queue.Force(func() { <-free })
	data := b.sendRandomFile(t, 10_000)
	testkit.Eventually(t, "every frame", func() bool { s := b.Status(); return !s.Busy && s.Receive.Frames.Good() == s.FramesSent })
	close(free)
	if saved, err := os.ReadFile(await[event.File](t, b).Path); err != nil || !bytes.Equal(saved, data) {
		t.Errorf("%d bytes, %v", len(saved), err)
	}
}

func (b *bench) kissAddress(t *testing.T) string {
	t.Helper()
	return strings.TrimSuffix(strings.TrimPrefix(b.awaitNotice(t, "KISS is on").Text, "KISS is on "), ".")
}

func TestAKISSClientMayBeSparedItsOwnPackets(t *testing.T) {
	t.Parallel()
	for _, echo := range []bool{true, false} {
		b := newBench(t, 55, func(s *settings.Settings) { s.KISS, s.KISSEcho = "0", echo }, nil)
		client, err := net.Dial("tcp", b.kissAddress(t))
		must(t, err)
		own, marker := kiss.Append(nil, kiss.TypeData, []byte("own")), kiss.Append(nil, kiss.TypeData, []byte("end"))
		_, err = client.Write(own)
		must(t, err)
		packet := await[event.Packet](t, b)
		b.loop.call(func() { b.loop.core.Tell(event.Packet{Data: []byte("end")}) })
		want := marker
		if echo {
			want = slices.Concat(own, marker)
		}
		got := make([]byte, len(want))
		_, err = io.ReadFull(client, got)
		if must(t, errors.Join(err, client.Close())); !packet.Echo || !bytes.Equal(got, want) {
			t.Errorf("with kiss_echo %v the client got %q", echo, got)
		}
	}
}
