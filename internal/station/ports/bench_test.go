package ports_test

import (
	"bufio"
	"fmt"
	"math"
	"math/cmplx"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/testkit"
)

const cardHz, toneHz = 12000, 1000

func TestMain(m *testing.M) {
	testkit.Overlap(8)
	m.Run()
}

// card is a sound card in real time. It gives a tone, and keeps what it is given.
type card struct {
	read   int
	closed atomic.Bool

	mu     sync.Mutex
	played []complex64
}

func (*card) Format() radio.Format { return radio.Format{RateHz: cardHz, Real: true} }
func (c *card) Close() error       { c.closed.Store(true); return nil }

func (c *card) Read(samples []complex64) (int, error) {
	if c.closed.Load() {
		return 0, radio.ErrClosed
	}
	for i := range samples {
		samples[i] = complex(float32(math.Sin(2*math.Pi*toneHz*float64(c.read)/cardHz)/4), 0)
		c.read++
	}
	time.Sleep(time.Duration(len(samples)) * time.Second / cardHz)
	return len(samples), nil
}

func (c *card) Write(samples []complex64) error {
	c.mu.Lock()
	c.played = append(c.played, samples...)
	c.mu.Unlock()
	time.Sleep(time.Duration(len(samples)) * time.Second / cardHz)
	return nil
}

// Drain takes as long as a queue would.
func (*card) Drain() error { time.Sleep(100 * time.Millisecond); return nil }

// plays reports whether nearly all of the latest 50 ms is one tone.
func (c *card) plays(hz float64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return isTone(c.played[max(len(c.played)-cardHz/20, 0):], hz/cardHz)
}

func isTone(audio []complex64, cycles float64) bool {
	var sum complex128
	var energy float64
	for i, v := range audio {
		sum += cmplx.Rect(float64(real(v)), -2*math.Pi*cycles*float64(i))
		energy += float64(real(v) * real(v))
	}
	return energy > 1e-4 && 2*real(sum*cmplx.Conj(sum))/float64(len(audio)) > 0.95*energy
}

// bench is a real station with both ports, on 10489.540 MHz.
type bench struct {
	*station.Station
	t        *testing.T
	sink     card
	tci, cat string

	mu    sync.Mutex
	shown []string
}

func newBench(t *testing.T, change func(*station.Config)) *bench {
	t.Helper()
	b := &bench{t: t}
	config := station.Config{
		Settings:       settings.Default(),
		OpenSink:       func() (radio.Sink, error) { return &b.sink, nil },
		OpenMicrophone: func() (radio.Source, error) { return &card{}, nil },
		OnEvent: func(e event.Event) {
			b.mu.Lock()
			defer b.mu.Unlock()
			b.shown = append(b.shown, report.Describe(e))
		},
	}
	s := &config.Settings
	s.Call, s.FrequencyHz, s.TCI, s.CAT, s.Files.SaveDir = "N0CALL", 10489.5415e6, "0", "0", t.TempDir()
	s.Transmit.Lead, s.Transmit.Tail = 0, 0
	if change != nil {
		change(&config)
	}
	var err error
	if b.Station, err = station.Start(config); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { check(t, b.Close()) })
	address := func(name string) string {
		return "127.0.0.1:" + strings.TrimSuffix(b.shows(name+" is on 127.0.0.1:"), ".")
	}
	b.tci, b.cat = address("TCI"), address("CAT")
	testkit.Eventually(t, "the microphone", func() bool { s := b.Status(); return s.CanTalk || !s.CanTransmit })
	return b
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// shows waits until the operator has been told something, and returns what followed it.
func (b *bench) shows(text string) (rest string) {
	b.t.Helper()
	testkit.Eventually(b.t, text, func() bool {
		b.mu.Lock()
		defer b.mu.Unlock()
		return slices.ContainsFunc(b.shown, func(line string) (found bool) {
			_, rest, found = strings.Cut(line, text)
			return found
		})
	})
	return rest
}

func (b *bench) awaitTone(hz float64) {
	b.t.Helper()
	testkit.Eventually(b.t, fmt.Sprint("a tone of ", hz, " Hz"), func() bool { return b.sink.plays(hz) })
}

func (b *bench) awaitOffAir() {
	b.t.Helper()
	testkit.Eventually(b.t, "the end of the transmission", func() bool { return !b.Status().Busy })
}

// catClient speaks rigctld's protocol.
type catClient struct {
	net.Conn
	t       *testing.T
	replies *bufio.Reader
}

func (b *bench) dialCAT() *catClient {
	conn, err := net.Dial("tcp", b.cat)
	check(b.t, err)
	b.t.Cleanup(func() { _ = conn.Close() })
	check(b.t, conn.SetDeadline(time.Now().Add(time.Minute)))
	return &catClient{conn, b.t, bufio.NewReader(conn)}
}

func (c *catClient) ask(line, want string) {
	c.t.Helper()
	fmt.Fprintln(c, line)
	if got, _ := c.replies.ReadString('\n'); strings.TrimSpace(got) != want {
		c.t.Fatalf("%q got %q, want %q", line, got, want)
	}
}

// tciClient reads only when it is told to, and never sends audio.
type tciClient struct {
	*websocket.Conn
	t *testing.T
}

func (b *bench) dialTCI() *tciClient {
	conn, _, err := websocket.Dial(b.t.Context(), "ws://"+b.tci, nil)
	check(b.t, err)
	b.t.Cleanup(func() { _ = conn.CloseNow() })
	// This only turns a hang into a failure.
	hung := time.AfterFunc(time.Minute, func() { _ = conn.CloseNow() })
	b.t.Cleanup(func() { hung.Stop() })
	return &tciClient{conn, b.t}
}

func (c *tciClient) send(text string) {
	c.t.Helper()
	check(c.t, c.Write(c.t.Context(), websocket.MessageText, []byte(text)))
}

// expect passes over messages until one has the name of the wanted one, and compares that.
func (c *tciClient) expect(name, value string) {
	c.t.Helper()
	for {
		_, message, err := c.Read(c.t.Context())
		check(c.t, err)
		if got, ok := strings.CutPrefix(string(message), name); ok {
			if got != value+";" {
				c.t.Fatalf("got %s, want %s", message, value)
			}
			return
		}
	}
}

func (c *tciClient) greeted() *tciClient {
	c.t.Helper()
	c.expect("ready", "")
	return c
}
