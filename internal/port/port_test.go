package port

import (
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

func listen(t *testing.T, address string, maxClients int) *Listener {
	t.Helper()
	l, err := Listen(address, maxClients)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Close() })
	return l
}

func dial(t *testing.T, l *Listener) net.Conn {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", l.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(time.Minute)) // It only turns a hang into a failure.
	return conn
}

// echoes reports whether a byte comes back, rather than the end of the connection.
func echoes(t *testing.T, conn net.Conn, b byte) bool {
	t.Helper()
	_, _ = conn.Write([]byte{b}) // The read meets any failure.
	_, err := conn.Read(make([]byte, 1))
	if errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal("the client is neither served nor disconnected")
	}
	return err == nil
}

// failsOnce is a socket that is out of file descriptors at first.
type failsOnce struct {
	net.Listener
	failed bool
}

func (f *failsOnce) Accept() (net.Conn, error) {
	if !f.failed {
		f.failed = true
		return nil, syscall.EMFILE
	}
	return f.Listener.Accept()
}

func TestContract(t *testing.T) {
	l := listen(t, "0", 2)
	l.socket = &failsOnce{Listener: l.socket}
	var running atomic.Int64
	l.Serve(func(conn net.Conn) {
		running.Add(1)
		defer running.Add(-1)
		for b := []byte{0}; b[0] != 'q'; {
			if _, err := conn.Read(b); err != nil {
				time.Sleep(20 * time.Millisecond) // A Close that did not wait would return meanwhile.
				return
			}
			_, _ = conn.Write(b) // The next read meets any failure.
		}
	})
	first, second := dial(t, l), dial(t, l)
	if !echoes(t, first, 'a') || !echoes(t, second, 'a') {
		t.Fatal("a client within the limit is not served after a failure to accept")
	}
	if echoes(t, dial(t, l), 'a') {
		t.Error("a client beyond the limit is served")
	}
	if !echoes(t, first, 'q') || echoes(t, first, 'a') {
		t.Error("a client outlasts its handler")
	}
	if !echoes(t, dial(t, l), 'a') {
		t.Error("the place of a client that has left is not free")
	}
	if err := errors.Join(l.Close(), l.Close()); err != nil || running.Load() != 0 {
		t.Errorf("Close left %d handlers running: %v", running.Load(), err)
	}
	if _, err := io.ReadAll(second); err != nil {
		t.Errorf("Close did not disconnect a client: %v", err)
	}
	if _, err := l.Accept(); !errors.Is(err, net.ErrClosed) {
		t.Errorf("Accept after Close gave %v", err)
	}
}

func TestBindsToLoopbackUnlessTold(t *testing.T) {
	for _, address := range []string{"0", ":0", "127.0.0.1:0"} {
		if got := listen(t, address, 1).Addr().String(); !strings.HasPrefix(got, "127.0.0.1:") {
			t.Errorf("%q binds to %s", address, got)
		}
	}
	for _, address := range []string{"", "127.0.0.1:", "99999", listen(t, "0", 1).Addr().String()} {
		if _, err := Listen(address, 1); err == nil {
			t.Errorf("%q is accepted", address)
		}
	}
}

func TestABrowserIsToldFromAClient(t *testing.T) {
	for opening, want := range map[string]bool{
		"POST / HTTP/1.1":        true,
		"\r\nGET /":              true,
		"OPTIONS *":              true,
		"GET http://a/ HTTP/1.1": true,
		"\x16\x03\x01":           true,
		"":                       false,
		"\xc0\x00GET /":          false,
		"KISS ON\r":              false,
		"CONNECT N0AAA N0BBB":    false,
		"F 435000000":            false,
	} {
		if got := FromBrowser([]byte(opening)); got != want {
			t.Errorf("%q gave %t", opening, got)
		}
	}
}
