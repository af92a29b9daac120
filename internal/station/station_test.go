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
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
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
	for _, queue := range []*worker.Worker{b.loop.disk.queue, b.loop.events.queue} {
		done := make(chan struct{})
		if b.loop.call(func() { queue.Force(func() { close(done) }) }) {
			<-done
		}
	}
}

func (b *bench) do(command api.Command) error {
	_, err := b.Do(command)
	return err
}

func (b *bench) Chat(text string) (link.ID, error) {
	reply, err := b.Do(api.Chat{Text: text})
	return reply.ID, err
}

func (b *bench) Set(key, text string) error          { return b.do(api.Set{Key: key, Text: text}) }
func (b *bench) SendTone(length time.Duration) error { return b.do(api.Tone{Length: length}) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func seen[E event.Event](b *bench) []E {
	b.mu.Lock()
	defer b.mu.Unlock()
	return told[E](b.events)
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
	parcel, err := transmit.Pack(randomFile(t, size, link.DefaultRedundancy), b.Status().SendingMode())
	must(t, err)
	must(t, b.do(api.SendFile{Parcel: parcel}))
	return randomBytes(size)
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

func TestARecordingThatCannotStartLeavesTheOneUnderWay(t *testing.T) {
	b, path := newBench(t, 51, nil, nil), filepath.Join(t.TempDir(), "heard.wav")
	if first, second := b.do(api.Record{Path: path}), b.do(api.Record{Path: path}); first != nil || second == nil {
		t.Fatalf("%v, then %v", first, second)
	}
	b.pass(t, 1)
	if got := b.Status().Receive.Recording; got != path {
		t.Errorf("recording to %q", got)
	}
	if err := b.do(api.Record{Path: ""}); err != nil {
		t.Error(err)
	}
}
