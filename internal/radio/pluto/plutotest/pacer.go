package plutotest

import (
	"net"
	"testing"
)

// pacer delays the fake's clock by as much as a busy machine delays a client's command.
// Timers alone do not show that: a busy Go runtime serves them long before its sockets.
type pacer struct{ conn net.Conn }

// newPacer takes the listener's first connection, and echoes on it until the test ends.
func newPacer(tb testing.TB, listener net.Listener) *pacer {
	tb.Helper()
	near, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = near.Close() })
	far, err := listener.Accept()
	if err != nil {
		tb.Fatal(err)
	}
	go func() {
		defer func() { _ = far.Close() }()
		for token := []byte{0}; ; {
			if _, err := far.Read(token); err != nil {
				return
			}
			_, _ = far.Write(token) // the next Read meets any failure
		}
	}()
	return &pacer{near}
}

// wait makes one round trip.
func (p *pacer) wait() {
	token := []byte{0}
	if _, err := p.conn.Write(token); err == nil {
		_, _ = p.conn.Read(token) // only the delay matters
	}
}
