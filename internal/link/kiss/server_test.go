package kiss_test

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/testkit"
)

const patience = 20 * time.Second

type port struct {
	*kiss.Server
	t       *testing.T
	packets chan []byte
}

func listen(t *testing.T) port {
	t.Helper()
	packets := make(chan []byte, 16)
	server, err := kiss.Listen("0", func(_ context.Context, packet []byte) { packets <- packet })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Close() })
	return port{server, t, packets}
}

// dial connects, and sends some bytes.
func (p port) dial(send string) net.Conn {
	conn, err := new(net.Dialer).DialContext(p.t.Context(), "tcp", p.Addr().String())
	if err != nil {
		p.t.Fatal(err)
	}
	p.t.Cleanup(func() { _ = conn.Close() })
	if _, err := io.WriteString(conn, send); err != nil {
		p.t.Fatal(err)
	}
	return conn
}

func (p port) awaitClients(n int) {
	for deadline := time.Now().Add(patience); p.Clients() != n; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("%d clients, want %d", p.Clients(), n)
		}
	}
}

func (p port) next() []byte {
	select {
	case packet := <-p.packets:
		return packet
	case <-time.After(patience):
		p.t.Fatal("no packet arrived")
		return nil
	}
}

func (p port) expectDropped(conn net.Conn) {
	_ = conn.SetReadDeadline(time.Now().Add(patience))
	if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
		p.t.Error("the connection stayed open")
	}
}

func TestOnlyDataFromKISSClientsIsPassedOn(t *testing.T) {
	p := listen(t)
	p.expectDropped(p.dial("POST / HTTP/1.1\r\n\r\n\xc0\x00web\xc0"))
	p.dial("KISS ON\r\xc0\x01\x32\xc0\xff\xc0\x00\xc0\x10data\xc0")
	if got := string(p.next()); got != "data" {
		t.Errorf("got %q", got)
	}
}

func TestClientLimitAndClose(t *testing.T) {
	p := listen(t)
	first := p.dial("")
	for range kiss.MaxClients - 1 {
		p.dial("")
	}
	p.awaitClients(kiss.MaxClients)
	p.expectDropped(p.dial(""))
	if err := p.Close(); err != nil {
		t.Error(err)
	}
	p.Broadcast([]byte("late"))
	p.expectDropped(first)
}

func TestStalledClientIsDropped(t *testing.T) {
	p := listen(t)
	p.dial("")
	p.awaitClients(1)
	for i := 0; i < 100000 && p.Clients() > 0; i++ {
		p.Broadcast(make([]byte, kiss.MaxFrameBytes))
	}
	p.awaitClients(0)
}

func TestKissutil(t *testing.T) {
	p := listen(t)
	client := testkit.StartKissutil(t, p.Addr().String())
	p.awaitClients(1)
	// An AX.25 UI frame from N0CALL to TEST.
	const header = "\xa8\x8a\xa6\xa8\x40\x40\xe0\x9c\x60\x86\x82\x98\x98\xe1\x03\xf0"
	p.Broadcast([]byte(header + "down\xc0\xdblink"))
	client.Expect("N0CALL>TEST:down\xc0\xdblink")
	client.Send("N0CALL>TEST:up<0xc0><0xdb>link")
	if got := string(p.next()); got != header+"up\xc0\xdblink" {
		t.Errorf("got %q", got)
	}
}
