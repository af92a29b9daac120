// Package localport opens the TCP ports that the modem serves.
package localport

import (
	"cmp"
	"context"
	"errors"
	"net"
	"regexp"
)

var webOpening = regexp.MustCompile(`^([A-Z]+ [/*]|\x16\x03)`)

// FromBrowser reports whether a client's first bytes open an HTTP request or a TLS handshake.
// Any web page can make a browser send those to a local port, with commands inside.
func FromBrowser(opening []byte) bool { return webOpening.Match(opening) }

// Listen takes PORT or HOST:PORT. Without a host it binds to the loopback
// interface, since none of our protocols has a password.
func Listen(address string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port = "", address
	}
	if port == "" {
		return nil, errors.New("it has no port")
	}
	return new(net.ListenConfig).Listen(context.Background(), "tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
}
