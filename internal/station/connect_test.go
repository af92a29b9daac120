package station

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

// pair is N0AAA and N0BBB on one channel of the transponder.
type pair struct {
	*simulated.Channel
	a, b *bench
}

func newPair(t *testing.T, speed float64, changeA, changeB func(*settings.Settings)) pair {
	t.Helper()
	return newWatchedPair(t, speed, changeA, changeB, func(*simulated.Channel) {})
}

// newWatchedPair calls watch at each block of the first station's input. The channel's time stands still meanwhile.
func newWatchedPair(t *testing.T, speed float64, changeA, changeB func(*settings.Settings),
	watch func(*simulated.Channel),
) pair {
	t.Helper()
	for _, mode := range modem.LadderNamed(modem.Auto) {
		mode.Prepare() // The channel's time would run on meanwhile.
	}
	air, err := simulated.NewChannel(2, 51, speed)
	must(t, err)
	var stations [2]*bench
	for i, change := range []func(*settings.Settings){changeA, changeB} {
		radio := air.Radio(i)
		stations[i] = startBench(t, nil, Config{OpenSource: radio.OpenSource, OpenSink: radio.OpenSink}, func(s *settings.Settings) {
			// The tail is waited for in real time, so the channel's own delay stands in for it.
			if s.Call, s.Transmit.Tail = []string{"N0AAA", "N0BBB"}[i], 0; change != nil {
				change(s)
			}
		}, func(b *bench) {
			if b.awaitTransmitter(radio); i == 0 {
				watch(air)
			}
		})
	}
	return pair{air, stations[0], stations[1]}
}

// awaitTransmitter holds the input, and so the channel's time, while a transmission is starting or ending.
// The speed would turn a busy machine's delay there into seconds, and the two stations would collide.
func (b *bench) awaitTransmitter(radio *simulated.SharedRadio) {
	for b.Status().OnAir && !radio.Sending() && b.loop.sleep(time.Millisecond) {
	}
}

func answering(s *settings.Settings) { s.Answer = true }

func (p pair) deliver(t *testing.T, size int) []byte {
	t.Helper()
	must(t, p.a.do(api.Deliver{To: "n0bbb", File: randomFile(t, size, 0)}))
	return randomBytes(size)
}

func awaitEnd(t *testing.T, b *bench) (end event.Connection) {
	t.Helper()
	testkit.Eventually(t, "the end", func() bool {
		return slices.ContainsFunc(seen[event.Connection](b), func(c event.Connection) bool { end = c; return c.State == event.Disconnected })
	})
	return end
}

func TestAFileIsDeliveredAndConfirmed(t *testing.T) {
	t.Parallel()
	p := newPair(t, 20, nil, answering)
	sent := p.deliver(t, 6000)
	if _, err := p.a.Chat("meanwhile"); !errors.Is(err, arq.ErrBusy) || p.a.Set("mode", "qpsk-2k4") == nil {
		t.Errorf("a message or a change of mode was let in: %v", err)
	}
	must(t, await[event.Delivery](t, p.a).Err)
	// The receipt must not come before the file is there.
	file := await[event.File](t, p.b)
	if got, err := os.ReadFile(file.Path); err != nil || !bytes.Equal(got, sent) || file.From != "N0AAA" {
		t.Errorf("%d bytes from %s: %v", len(got), file.From, err)
	}
	if here, there := awaitEnd(t, p.a), awaitEnd(t, p.b); here.Err != nil || there.Err != nil || here.Peer != "N0BBB" || there.Peer != "N0AAA" {
		t.Errorf("it ended with %+v and %+v", here, there)
	}
}

func TestStopEndsAConnectionOnTheAir(t *testing.T) {
	t.Parallel()
	p := newPair(t, 20, nil, answering)
	p.deliver(t, 50_000)
	testkit.Eventually(t, "data", func() bool { c := p.b.Status().Connection; return c != nil && c.Done > 0 })
	p.b.Stop()
	p.b.awaitIdle(t)
	before := len(seen[event.OnAir](p.b))
	if p.b.pass(t, 8); len(seen[event.OnAir](p.b)) > before || !errors.Is(awaitEnd(t, p.b).Err, arq.ErrAborted) {
		t.Errorf("it went on the air again: %+v", seen[event.OnAir](p.b))
	}
}

// program is the host of a TNC.
type program struct {
	commands, data net.Conn
	mu             sync.Mutex
	lines          []string
}

// withTNC finds two free ports in a row. Another process may take one before the station does, but hardly down here.
func withTNC(t *testing.T) func(*settings.Settings) {
	t.Helper()
	return func(s *settings.Settings) {
		for s.TNCPort == 0 {
			port, free := 20000+2*rand.IntN(5000), true
			for _, p := range []int{port, port + 1} {
				listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", fmt.Sprint("127.0.0.1:", p))
				free = free && err == nil && listener.Close() == nil
			}
			if free {
				s.TNCPort = float64(port)
			}
		}
	}
}

func attach(t *testing.T, b *bench) *program {
	t.Helper()
	dial := func(port float64) net.Conn {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", fmt.Sprint("127.0.0.1:", port))
		must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		must(t, conn.SetDeadline(time.Now().Add(5*time.Minute)))
		return conn
	}
	p := &program{commands: dial(b.Status().Settings.TNCPort), data: dial(b.Status().Settings.TNCPort + 1)}
	go func() {
		for in := bufio.NewReader(p.commands); ; {
			line, err := in.ReadString('\r')
			if err != nil {
				return
			}
			p.mu.Lock()
			p.lines = append(p.lines, strings.TrimSuffix(line, "\r"))
			p.mu.Unlock()
		}
	}()
	return p
}

// expect takes lines up to one that it wants.
func (p *program) expect(t *testing.T, want string) {
	t.Helper()
	testkit.Eventually(t, want, func() bool {
		p.mu.Lock()
		defer p.mu.Unlock()
		i := slices.Index(p.lines, want)
		p.lines = p.lines[i+1:]
		return i >= 0
	})
}

func (p *program) say(t *testing.T, line, reply string) {
	t.Helper()
	_, err := io.WriteString(p.commands, line+"\r")
	must(t, err)
	p.expect(t, reply)
}

func (p *program) send(t *testing.T, to *program, data []byte) {
	t.Helper()
	_, err := p.data.Write(data)
	must(t, err)
	got := make([]byte, len(data))
	if _, err := io.ReadFull(to.data, got); err != nil || !bytes.Equal(got, data) {
		t.Fatalf("other bytes came: %v", err)
	}
}

func connectPrograms(t *testing.T, p pair) (x, y *program) {
	t.Helper()
	x, y = attach(t, p.a), attach(t, p.b)
	y.say(t, "MYCALL N0BBB N0ZZZ N0BBB-5", "OK")
	y.expect(t, "REGISTERED N0BBB N0BBB-5")
	y.say(t, "LISTEN ON", "OK")
	x.say(t, "CONNECT N0AAA N0BBB-5", "OK")
	y.expect(t, "PENDING")
	y.expect(t, "CONNECTED N0AAA N0BBB-5")
	return x, y
}

func TestProgramsTalkThroughTheTNC(t *testing.T) {
	t.Parallel()
	p := newPair(t, 15, withTNC(t), withTNC(t))
	x, y := connectPrograms(t, p)
	y.send(t, x, []byte("hello"))
	x.expect(t, "CONNECTED N0AAA N0BBB-5")
	x.say(t, "CONNECT N0AAA N0CCC", "WRONG")
	x.send(t, y, randomBytes(4000))
	x.expect(t, "BUFFER 1")
	x.expect(t, "BUFFER 0")
	_, err := x.data.Write([]byte("73"))
	must(t, err)
	x.say(t, "DISCONNECT", "DISCONNECTED")
	y.expect(t, "DISCONNECTED")
	if last, err := io.ReadAll(io.LimitReader(y.data, 2)); string(last) != "73" || awaitEnd(t, p.b).Err != nil {
		t.Errorf("the last words were %q: %v", last, err)
	}

	x.say(t, "MYCALL N0ZZZ", "WRONG")
	x.say(t, "CONNECT N0ZZZ N0BBB", "WRONG")
	x.expect(t, "DISCONNECTED")
	x.say(t, "VERSION", "VERSION VARA HF v4.9.0 qomodem")
	must(t, p.a.Set("transmit.level_db", "-0.6"))
	x.say(t, "TUNE ?", "TUNE -1")
	y.say(t, "CHAT ON", "OK")
	x.say(t, "CQFRAME N0AAA", "OK")
	y.expect(t, "PENDING")
	y.expect(t, "CQFRAME N0AAA")
	y.expect(t, "CANCELPENDING")
	x.expect(t, "PENDING")
	x.expect(t, "CANCELPENDING")
}

func TestLongAHostThatLeavesEndsItsConnectionAndItsListening(t *testing.T) {
	t.Parallel()
	p := newPair(t, 20, withTNC(t), withTNC(t))
	x, y := connectPrograms(t, p)
	x.expect(t, "CONNECTED N0AAA N0BBB-5")
	must(t, y.commands.Close())
	x.expect(t, "DISCONNECTED")
	p.b.awaitIdle(t)
	before := len(seen[event.OnAir](p.b))
	x.say(t, "CONNECT N0AAA N0BBB", "OK")
	if p.b.pass(t, 8); len(seen[event.OnAir](p.b)) > before {
		t.Error("it answered for a host that has gone")
	}
}
