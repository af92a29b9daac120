// Package doppler takes Doppler tuning from Gpredict, by answering as a receiver
// behind Hamlib's rigctld would.
package doppler

import (
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"sync"

	"github.com/qomodem/qomodem/internal/port"
)

// MaxClients may be connected at once.
const MaxClients = 4

const (
	maxFrequencyHz = 300e9
	replyOK        = "RPRT 0\n"
	replyBadValue  = "RPRT -1\n"
	replyNoSuch    = "RPRT -11\n"
)

// Server is a rig that can only be tuned. It is safe for concurrent use.
type Server struct {
	listener *port.Listener

	mu      sync.Mutex
	hz      float64
	changed bool
}

// Listen serves on PORT of the loopback interface, or on HOST:PORT, with the rig
// at a first frequency.
func Listen(address string, hz float64) (*Server, error) {
	listener, err := port.Listen(address, MaxClients)
	if err != nil {
		return nil, fmt.Errorf("cannot take Doppler tuning on %q (PORT or HOST:PORT): %w", address, err)
	}
	s := &Server{listener: listener, hz: hz}
	listener.Serve(func(client net.Conn) { s.converse(client, client) })
	return s, nil
}

// Addr returns the address that the server is bound to.
func (s *Server) Addr() net.Addr { return s.listener.Addr() }

// Poll returns the frequency, and whether a client has set it since the last call.
func (s *Server) Poll() (hz float64, changed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	changed, s.changed = s.changed, false
	return s.hz, changed
}

// Close drops every client and frees the port. It may be called again.
func (s *Server) Close() {
	_ = s.listener.Close() // Nothing is pending on it, nor on a client.
}

// converse answers every line, since Gpredict waits for ever on each but the last.
func (s *Server) converse(in io.Reader, out io.Writer) {
	port.AnswerLines(in, out, func(words []string) (reply string, more bool) {
		if strings.EqualFold(words[0], "q") {
			return "", false
		}
		return s.answer(words), true
	})
}

func (s *Server) answer(words []string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch words[0] {
	case "F", `\set_freq`:
		hz, err := strconv.ParseFloat(words[len(words)-1], 64)
		if err != nil || !(hz > 0 && hz <= maxFrequencyHz) {
			return replyBadValue
		}
		s.hz, s.changed = hz, true
		return replyOK
	case "f", `\get_freq`:
		// Any other value would make Gpredict think that the dial was turned.
		return fmt.Sprintf("%.0f\n", s.hz)
	case `\chk_vfo`, "t", `\get_ptt`, "\x8b", `\get_dcd`:
		return "0\n"
	case `\set_vfo_opt`, "AOS", "LOS":
		return replyOK
	}
	return replyNoSuch
}
