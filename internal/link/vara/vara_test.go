package vara

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestCommandsOfThePrograms(t *testing.T) {
	for line, want := range map[string]command{
		"MYCALL N0CALL N0CALL-T n0call-15": {verb: myCall, calls: []string{"N0CALL", "N0CALL-T", "N0CALL-15"}},
		"CONNECT N0AAA N0BBB-5":            {verb: connect, calls: []string{"N0AAA", "N0BBB-5"}},
		"CQFRAME N0AAA 500":                {verb: cq, calls: []string{"N0AAA"}},
		"LISTEN ON":                        {verb: listen, on: true},
		"CHAT OFF":                         {verb: chat},
		"LISTEN CQ":                        {verb: ignored},
		"PUBLIC ON":                        {verb: ignored},
		"P2P SESSION":                      {verb: ignored},
		"VERSION":                          {verb: version},
		"TUNE ?":                           {verb: tuneLevel},
		"TUNE OFF":                         {verb: ignored},
		"RETRIES=10":                       {verb: ignored},
		"RETRIES 10":                       {verb: ignored},
		"MYCALL N0CALL-16":                 {},
		"MYCALL A1A B1B C1C D1D E1E F1F":   {},
		"CONNECT N0AAA":                    {},
		"LISTEN":                           {},
		"ABORT NOW":                        {},
	} {
		if got := parseCommand(line); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave %+v", line, got)
		}
	}
}

func FuzzCommands(f *testing.F) {
	for _, line := range []string{"MYCALL N0CALL N0CALL-T", "CONNECT N0AAA N0BBB", "CQFRAME N0AAA 500", "LISTEN ON"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		c := parseCommand(line)
		least := map[verb]int{myCall: 1, cq: 1, connect: 2}[c.verb]
		if len(c.calls) < least || len(c.calls) > maxCalls {
			t.Fatalf("got %+v", c)
		}
		if strings.Trim(strings.Join(c.calls, ""), "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-") != "" {
			t.Fatalf("got %+v", c)
		}
	})
}

// fakeLink is always in a connection, and has room for so many bytes.
type fakeLink struct{ room, waiting, calls, aborts atomic.Int64 }

func (*fakeLink) Owns(string) error           { return nil }
func (*fakeLink) Answer([]string, bool)       {}
func (l *fakeLink) Connect(_, _ string) error { l.calls.Add(1); return nil }
func (*fakeLink) SendCQ(string) error         { return nil }
func (*fakeLink) Consumed(int)                {}
func (l *fakeLink) Waiting() (int, bool)      { return int(l.waiting.Load()), true }
func (*fakeLink) CaughtUp()                   {}
func (*fakeLink) Disconnect()                 {}
func (*fakeLink) LevelDB() float64            { return 0 }
func (l *fakeLink) Abort()                    { l.aborts.Add(1) }

func (l *fakeLink) Write(data []byte) (int, bool) {
	n := min(int64(len(data)), l.room.Load()-l.waiting.Load())
	l.waiting.Add(n)
	return int(n), true
}

func serve(t *testing.T, link Link) (_ *Server, dial func(above int) net.Conn) {
	t.Helper()
	for {
		port := 10000 + 2*rand.IntN(5000) // Which ports are free is not ours to seed.
		s, err := Listen(port, link, "test")
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = s.Close() })
		return s, func(above int) net.Conn {
			conn, err := new(net.Dialer).DialContext(context.Background(), "tcp", fmt.Sprint("127.0.0.1:", port+above))
			if err != nil || conn.SetDeadline(time.Now().Add(time.Minute)) != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = conn.Close() })
			return conn
		}
	}
}

func TestBufferLetsPatWriteOnAndEndsOnZeroOnlyWhenAllIsDelivered(t *testing.T) {
	var link fakeLink
	link.room.Store(unreportedBytes + 500)
	s, dial := serve(t, &link)
	commands, data := dial(0), dial(1)
	lines := bufio.NewReader(commands)
	until := func(want string) {
		t.Helper()
		for {
			line, err := lines.ReadString('\r')
			if line == want+"\r" {
				return
			} else if err != nil || line == "BUFFER 0\r" {
				t.Fatalf("got %q while waiting for %s: %v", line, want, err)
			}
		}
	}
	if !s.commands.Addr().(*net.TCPAddr).IP.IsLoopback() {
		t.Errorf("it listens on %v", s.commands.Addr())
	}
	fmt.Fprint(commands, "VERS")
	fmt.Fprint(commands, "ION\r")
	until("VERSION VARA HF v4.9.0 test")
	fmt.Fprint(data, strings.Repeat("x", 5000))
	until("BUFFER 1")
	fmt.Fprint(data, strings.Repeat("x", unreportedBytes))
	until("BUFFER 500")
	link.room.Add(10_000)
	until("BUFFER 5000") // What was held back has not been lost.
	link.waiting.Store(0)
	until("BUFFER 0")
}

func TestABrowserAndAnEndlessLineAreDropped(t *testing.T) {
	for _, opening := range []string{"POST / HTTP/1.1\r\n\r\n", strings.Repeat("x", MaxLineBytes+1) + "\r"} {
		var link fakeLink
		_, dial := serve(t, &link)
		conn := dial(0)
		fmt.Fprint(conn, opening+"CONNECT N0AAA N0BBB\r")
		var timeout net.Error
		if _, err := io.ReadAll(conn); errors.As(err, &timeout) && timeout.Timeout() || link.calls.Load() > 0 {
			t.Errorf("after %.10q it made %d calls: %v", opening, link.calls.Load(), err)
		}
	}
}

func TestDataWithNowhereToGoBreaksTheConnectionOff(t *testing.T) {
	var link fakeLink
	s, _ := serve(t, &link)
	s.Data([]byte("mail"))
	testkit.Eventually(t, "the abort", func() bool { return link.aborts.Load() > 0 })
}
