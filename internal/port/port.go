// Package port is the listener behind every TCP port that the modem serves. It binds to loopback unless it is told
// otherwise, keeps a limited number of clients, outlasts a failure to accept, and leaves nothing running once closed.
package port

import (
	"cmp"
	"context"
	"errors"
	"net"
	"regexp"
	"sync"
	"time"
)

// acceptPause follows a failure to accept, which may be for lack of file descriptors.
const acceptPause = 100 * time.Millisecond

var webOpening = regexp.MustCompile(`^[\r\n]*([A-Z]+ ([/*]|\S+ HTTP/)|\x16\x03)`)

// FromBrowser reports whether a client's first bytes open an HTTP request or a TLS handshake.
// Any web page can make a browser send those to a local port, with commands inside.
func FromBrowser(opening []byte) bool { return webOpening.Match(opening) }

// Listener is an open port. Give it a handler with Serve, or use it as a net.Listener. It is safe for concurrent use.
type Listener struct {
	socket     net.Listener
	maxClients int
	handlers   sync.WaitGroup

	mu      sync.Mutex
	clients map[*client]bool // nil once closed
}

// client holds one of a Listener's places until it is closed.
type client struct {
	net.Conn
	listener *Listener
}

// Listen opens PORT or HOST:PORT. Without a host it binds to the loopback interface, since none of our protocols has
// a password. While it has maxClients, it disconnects any more at once.
func Listen(address string, maxClients int) (*Listener, error) {
	host, number, err := net.SplitHostPort(address)
	if err != nil {
		host, number = "", address
	}
	if number == "" {
		return nil, errors.New("it has no port")
	}
	address = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), number)
	socket, err := new(net.ListenConfig).Listen(context.Background(), "tcp", address)
	if err != nil {
		return nil, err
	}
	return &Listener{socket: socket, maxClients: maxClients, clients: map[*client]bool{}}, nil
}

// Addr returns the address that the port is bound to.
func (l *Listener) Addr() net.Addr { return l.socket.Addr() }

// Serve returns at once, and from then on calls handle for each client, on a goroutine of its own. The client is
// disconnected when handle returns, which it must do once reading and writing fail. Call Serve before Close.
func (l *Listener) Serve(handle func(net.Conn)) {
	l.handlers.Go(func() {
		for {
			conn, err := l.Accept()
			if err != nil {
				return
			}
			l.handlers.Go(func() {
				handle(conn)
				_ = conn.Close() // Nothing is left to say on it.
			})
		}
	})
}

// Accept waits for a client for which there is room. It fails only once the port is closed.
func (l *Listener) Accept() (net.Conn, error) {
	for {
		conn, err := l.socket.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil, err
		}
		if err != nil {
			time.Sleep(acceptPause)
			continue
		}
		c := &client{conn, l}
		if l.admit(c) {
			return c, nil
		}
		_ = conn.Close() // Nothing has been said on it.
	}
}

func (l *Listener) admit(c *client) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.clients == nil || len(l.clients) >= l.maxClients {
		return false
	}
	l.clients[c] = true
	return true
}

// Close frees the port, disconnects every client, and waits for their handlers. It may be called again.
func (l *Listener) Close() error {
	defer l.handlers.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.clients == nil {
		return nil
	}
	for c := range l.clients {
		_ = c.Conn.Close() // Its handler sees the failure.
	}
	l.clients = nil
	return l.socket.Close()
}

// Close frees the place first, so that a client that sees the end may come straight back.
func (c *client) Close() error {
	c.listener.mu.Lock()
	delete(c.listener.clients, c)
	c.listener.mu.Unlock()
	return c.Conn.Close()
}
