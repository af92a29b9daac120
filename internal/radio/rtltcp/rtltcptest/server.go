// Package rtltcptest is a stand-in for an rtl_tcp server.
package rtltcptest

import (
	"encoding/binary"
	"io"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// Opcodes of the commands that tests look for.
const (
	SetFrequency = 0x01
	SetRate      = 0x02
	SetGainMode  = 0x03
	SetGain      = 0x04
	SetPPM       = 0x05
	SetBiasTee   = 0x0e
)

const (
	// greeting announces an R820T with 29 gain steps.
	greeting = "RTL0\x00\x00\x00\x05\x00\x00\x00\x1d"
	// writeBytes is odd, to part an I from its Q.
	writeBytes = 8191
)

// Command is one request from a client.
type Command struct {
	Op       byte
	Argument uint32
}

// Config says what each client gets.
type Config struct {
	// Samples are sent once, in real time at the rate that the client sets.
	Samples []complex64
	// HangUp ends the connection after the samples. Otherwise silence follows.
	HangUp bool
}

// Server listens on a loopback port until its test ends.
type Server struct {
	listener net.Listener
	mu       sync.Mutex
	commands []Command
}

// Start starts a server, which takes one client at a time.
func Start(tb testing.TB, config Config) *Server {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = listener.Close() })
	s := &Server{listener: listener}
	data, ended := pcm.U8Mid.AppendIQ(nil, config.Samples), tb.Context().Done()
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			s.serve(conn, data, config.HangUp, ended)
			_ = conn.Close()
		}
	}()
	return s
}

// Addr returns the server's HOST:PORT.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Commands returns all that clients have sent so far.
func (s *Server) Commands() []Command {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.commands)
}

func (s *Server) serve(conn net.Conn, data []byte, hangUp bool, ended <-chan struct{}) {
	if _, err := io.WriteString(conn, greeting); err != nil {
		return
	}
	rates := make(chan uint32, 1)
	go s.record(conn, rates)
	rateHz := <-rates
	silence := pcm.U8Mid.AppendIQ(nil, make([]complex64, writeBytes/2))
	for due := time.Now(); rateHz > 0 && (len(data) > 0 || !hangUp); {
		part := silence
		if n := min(len(data), writeBytes); n > 0 {
			part, data = data[:n], data[n:]
		}
		due = due.Add(time.Duration(len(part)) * time.Second / time.Duration(2*rateHz))
		select {
		case <-ended:
			return
		case <-time.After(time.Until(due)):
		}
		if _, err := conn.Write(part); err != nil {
			return
		}
	}
}

// record notes the client's commands, and passes on the first rate.
func (s *Server) record(conn net.Conn, rates chan<- uint32) {
	defer close(rates)
	var c Command
	for binary.Read(conn, binary.BigEndian, &c) == nil {
		s.mu.Lock()
		s.commands = append(s.commands, c)
		s.mu.Unlock()
		if c.Op == SetRate && len(rates) == 0 {
			rates <- c.Argument
		}
	}
}
