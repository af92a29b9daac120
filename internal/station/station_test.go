package station

import (
	"bytes"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/worker"
	"github.com/qomodem/qomodem/internal/testkit"
)

// bench is a station that hears its own echo through a simulated QO-100.
type bench struct {
	*Station
	radio  *simulated.Radio
	mu     sync.Mutex
	events []event.Event
	// reader is locked to stall OnEvent.
	reader sync.Mutex
}

func newBench(t *testing.T, cn0dB float64, change func(*settings.Settings), react func(*bench)) *bench {
	t.Helper()
	path, err := simulated.New(channel.QO100(8000, modem.Amplitude*modem.Amplitude, cn0dB, 1), 40)
	if err != nil {
		t.Fatal(err)
	}
	return startBench(t, path, Config{OpenSource: path.OpenSource, OpenSink: path.OpenSink}, change, react)
}

func startBench(t *testing.T, path *simulated.Radio, config Config, change func(*settings.Settings), react func(*bench)) *bench {
	t.Helper()
	b := &bench{radio: path}
	config.Settings = settings.Default()
	config.Settings.Call, config.Settings.Files.SaveDir = "N0CALL", t.TempDir()
	if change != nil {
		change(&config.Settings)
	}
	config.seed = uint64(crc32.ChecksumIEEE([]byte(t.Name() + config.Settings.Call)))
	started := make(chan struct{})
	config.OnEvent = func(e event.Event) {
		b.reader.Lock()
		defer b.reader.Unlock()
		b.mu.Lock()
		defer b.mu.Unlock()
		b.events = append(b.events, e)
	}
	// Events come when they come, but this keeps step with the input.
	config.Tap = func([]complex64, radio.Format) {
		if <-started; react != nil {
			react(b)
		}
	}
	var err error
	if b.Station, err = Start(config); err != nil {
		t.Fatal(err)
	}
	close(started)
	t.Cleanup(func() {
		if err := b.Close(); err != nil {
			t.Error(err)
		}
	})
	return b
}

// awaitNotice waits for a notice that contains text.
func (b *bench) awaitNotice(t *testing.T, text string) (found event.Notice) {
	t.Helper()
	testkit.Eventually(t, text, func() bool {
		return slices.ContainsFunc(seen[event.Notice](b), func(n event.Notice) bool { found = n; return strings.Contains(n.Text, text) })
	})
	return found
}

// pass waits for so many seconds of input.
func (b *bench) pass(t *testing.T, seconds float64) {
	t.Helper()
	from := b.Status().Receive.Seconds
	testkit.Eventually(t, "more input", func() bool { return b.Status().Receive.Seconds > from+seconds })
	b.awaitEvents()
}

func (b *bench) awaitIdle(t *testing.T) {
	t.Helper()
	testkit.Eventually(t, "silence", func() bool { return !b.Status().Busy })
	b.awaitEvents()
}

// awaitEvents waits for those that are on their way.
func (b *bench) awaitEvents() {
	for _, queue := range []*worker.Worker{b.disk, b.Station.events} {
		done := make(chan struct{})
		if queue.Do(true, func() { close(done) }) {
			<-done
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func seen[E event.Event](b *bench) []E {
	b.mu.Lock()
	defer b.mu.Unlock()
	var found []E
	for _, e := range b.events {
		if typed, ok := e.(E); ok {
			found = append(found, typed)
		}
	}
	return found
}

func await[E event.Event](t *testing.T, b *bench) E {
	t.Helper()
	testkit.Eventually(t, "an event", func() bool { return len(seen[E](b)) > 0 })
	return seen[E](b)[0]
}

func randomBytes(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func (b *bench) sendRandomFile(t *testing.T, size int) []byte {
	t.Helper()
	data := randomBytes(size)
	file, err := link.PrepareFile("data.bin", data, link.DefaultRedundancy)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := b.SendFile(file); err != nil {
		t.Fatal(err)
	}
	return data
}

func TestChatOvertakesAFileAndBothEcho(t *testing.T) {
	var once sync.Once
	b := newBench(t, 51, nil, func(b *bench) {
		if b.Status().FramesSent > 2 {
			once.Do(func() { _, _ = b.Chat("Grüße 🛰") })
		}
	})
	data := b.sendRandomFile(t, 20_000)
	file := await[event.File](t, b)
	if saved, err := os.ReadFile(file.Path); err != nil || !bytes.Equal(saved, data) || !file.Echo {
		t.Errorf("%+v, %v", file, err)
	}
	if texts := seen[event.Text](b); len(texts) != 1 || texts[0].Text != "Grüße 🛰" || texts[0].From != "N0CALL" || !texts[0].Echo {
		t.Errorf("before the file came %+v", texts)
	}
	testkit.Eventually(t, "the end", func() bool { return len(seen[event.OnAir](b)) >= 2 })
	// Hearing all that must not have started another transmission.
	b.pass(t, 3)
	if got := seen[event.OnAir](b); !slices.Equal(got, []event.OnAir{{On: true}, {On: false}}) {
		t.Errorf("transmissions: %v", got)
	}
}

func TestStopEndsEverythingAndTheStationGoesOn(t *testing.T) {
	b := newBench(t, 51, nil, nil)
	b.sendRandomFile(t, 500_000)
	if err := b.SendTone(time.Minute); err != nil {
		t.Fatal(err)
	}
	await[event.Frame](t, b)
	if err := b.Set("frequency", "10489.62M"); err == nil {
		t.Error("the frequency changed on the air")
	}
	b.Stop()
	b.awaitIdle(t)
	if _, err := b.Chat("again"); err != nil {
		t.Fatal(err)
	}
	if text := await[event.Text](t, b); text.Text != "again" || len(seen[event.File](b)) > 0 || len(seen[event.OnAir](b)) > 4 {
		t.Errorf("%+v after %v", text, seen[event.OnAir](b))
	}
}

func TestFilesTogetherMustKeepToTheTimeLimit(t *testing.T) {
	b, _ := newHeldBench(t, func(s *settings.Settings) { s.Transmit.Limit = 10 * time.Minute })
	file, err := link.PrepareFile("again.bin", b.sendRandomFile(t, 500_000), link.DefaultRedundancy)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := b.SendFile(file); err == nil || len(b.Status().Sending) != 1 {
		t.Errorf("twice 6.7 minutes: %v, with %v going out", err, b.Status().Sending)
	}
}

func TestARecordingThatCannotStartLeavesTheOneUnderWay(t *testing.T) {
	b, path := newBench(t, 51, nil, nil), filepath.Join(t.TempDir(), "heard.wav")
	if first, second := b.Record(path), b.Record(path); first != nil || second == nil {
		t.Fatalf("%v, then %v", first, second)
	}
	b.pass(t, 1)
	if got := b.Status().Receive.Recording; got != path {
		t.Errorf("recording to %q", got)
	}
	if err := b.Record(""); err != nil {
		t.Error(err)
	}
}

func TestARefusedMessageNeverGoesOnTheAir(t *testing.T) {
	b := newBench(t, 51, func(s *settings.Settings) { s.FrequencyHz = 10489.75e6 }, nil)
	if _, err := b.Chat("on the beacon"); err == nil || b.Status().Busy {
		t.Errorf("got %v", err)
	}
	if err := b.Set("frequency", "10489.62M"); err != nil {
		t.Fatal(err)
	}
	if _, err := b.Chat("beside it"); err != nil || await[event.Text](t, b).Text != "beside it" {
		t.Errorf("got %v", err)
	}
}

func TestAutoModeFollowsAFadeOfTenDecibels(t *testing.T) {
	// The level is steady, falls 10 dB in 30 s, stays down, and comes back as fast.
	level := func(seconds float64) float64 {
		return 52 - 10*(min(max(seconds-10, 0), 30)-min(max(seconds-55, 0), 30))/30
	}
	b := newBench(t, level(0), func(s *settings.Settings) { s.Mode = "auto" }, func(b *bench) {
		b.radio.SetCN0(level(float64(b.Status().FramesSent) * modem.Default().FrameSeconds))
	})
	b.sendRandomFile(t, 120_000)
	await[event.File](t, b)
	var path []string
	lost := 0
	for _, frame := range seen[event.Frame](b) {
		if path = slices.Compact(append(path, frame.Mode.Name)); !frame.Decoded {
			lost++
		}
	}
	t.Logf("%d of %d frames lost on the way through %v", lost, len(seen[event.Frame](b)), path)
	if lost > 2 || len(path) > 20 || path[0] != "qpsk-2k4" || path[1] != "256qam-13k" || path[len(path)-1] != "256qam-13k" ||
		!slices.Contains(path, "qpsk-4k0") && !slices.Contains(path, "8psk-4k9") {
		t.Error("want a climb from the slowest mode to the fastest, down by 10 dB, and back")
	}
}

func TestAutoModeFallsBackWithoutAnEchoAndReportsOthers(t *testing.T) {
	var l levels
	rungs := modem.LadderNamed(modem.AutoRig)
	l.send(rungs[0])
	l.hearEcho(46)
	l.hearOther("N1CALL", 55)
	if got := l.choose(rungs, 1).Name; got != "rig-7k0" || *l.report() != (link.Report{Call: "N1CALL", CN0dB: 55}) {
		t.Errorf("chose %s, and would report %v", got, l.report())
	}
	for range deafFrames + 1 {
		l.send(rungs[1])
	}
	if got := l.choose(rungs, 1); got != rungs[0] {
		t.Errorf("with no echo, chose %s", got.Name)
	}
}
