// Package vara serves the host interface of the VARA modems on loopback, for Winlink clients and other
// programs that speak it. It has nothing to do with VARA's waveform.
package vara

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/port"
)

const (
	// maxClients may be on each port: the host, and those that wait a moment for it to leave.
	maxClients = 8
	// A host that takes nothing from either port for stallLimit is dropped.
	stallLimit = time.Minute
	// queuedLines may wait for the host.
	queuedLines  = 4096
	pollInterval = 20 * time.Millisecond
	// settleTime lets what is on one port be read before its sequel on the other, as they are not ordered.
	settleTime = 100 * time.Millisecond
	// Pat gives up after a minute without a BUFFER line, and two without any.
	bufferInterval, aliveInterval = 10 * time.Second, 50 * time.Second
	// unreportedBytes are left out of BUFFER. Pat stops writing at 889 bytes, which would leave most of each
	// burst empty; this is two of the longest. 0 still means that all has been delivered.
	unreportedBytes = 64 << 10
	// versionPrefix is VARA's own reply, the form that VarAC is reported to need.
	versionPrefix = "VERSION VARA HF v4.9.0 "
)

// Link is the modem, as far as the host's own connections go. Its methods may be called from any goroutine,
// and do not wait.
type Link interface {
	// Owns returns an error unless the station may use a call sign.
	Owns(call string) error
	// Answer sets the call signs to answer to, and whether a connection may stand idle.
	Answer(calls []string, keepIdle bool)
	Connect(caller, called string) error
	SendCQ(call string) error
	// Write takes what there is room for, and reports false outside a connection.
	Write(data []byte) (n int, open bool)
	// Consumed says that so many bytes given to Server.Data have been passed on.
	Consumed(bytes int)
	// Waiting returns the bytes that have not been acknowledged, and whether there is a connection or a call.
	Waiting() (bytes int, active bool)
	// CaughtUp says that the host has been given all up to the end of a connection.
	CaughtUp()
	Disconnect()
	// Abort ends a connection, a call or a CQ, and takes the transmitter off the air.
	Abort()
	// LevelDB is the transmit level, below full scale.
	LevelDB() float64
}

// Server serves one host at a time. It is safe for concurrent use, and never waits for the host.
type Server struct {
	link           Link
	name           string
	commands, data *port.Listener
	workers        sync.WaitGroup
	closed         chan struct{}
	reporting      sync.Mutex // taken before the Link is called

	mu              sync.Mutex
	host            *host    // nil while there is none
	dataConn        net.Conn // likewise
	queue           []item
	wake            chan struct{}
	busy, sendingCQ bool
}

// host is a program on the command port.
type host struct {
	conn  net.Conn
	lines chan string
	// Server.mu guards these.
	calls          []string
	listens, chats bool
	reportedBytes  int
	reportedAt     time.Time
}

// item is something that must keep its place in a connection's stream: data, or else a line.
type item struct {
	data []byte
	line string
}

// Listen serves commands on a port of the loopback interface, and data on the next. VERSION gives the modem's name.
func Listen(number int, link Link, name string) (*Server, error) {
	commands, err := port.Listen(strconv.Itoa(number), maxClients)
	if err != nil {
		return nil, fmt.Errorf("cannot serve the TNC on port %d: %w", number, err)
	}
	data, err := port.Listen(strconv.Itoa(number+1), maxClients)
	if err != nil {
		err = fmt.Errorf("cannot serve the TNC's data on port %d: %w", number+1, err)
		return nil, errors.Join(err, commands.Close())
	}
	s := &Server{
		link: link, name: name, commands: commands, data: data,
		closed: make(chan struct{}), wake: make(chan struct{}, 1),
	}
	commands.Serve(s.serveHost)
	data.Serve(s.serveData)
	s.workers.Go(s.forward)
	s.workers.Go(s.report)
	return s, nil
}

// Close drops the host, and frees the ports.
func (s *Server) Close() error {
	close(s.closed)
	err := errors.Join(s.commands.Close(), s.data.Close())
	s.workers.Wait()
	return err
}

// pause reports false if the server closes first.
func (s *Server) pause(length time.Duration) bool {
	select {
	case <-time.After(length):
		return true
	case <-s.closed:
		return false
	}
}

// claim runs take under the lock until it succeeds, for a moment: the host before may be just leaving.
func (s *Server) claim(take func() bool) bool {
	for range 5 {
		s.mu.Lock()
		taken := take()
		s.mu.Unlock()
		if taken || !s.pause(settleTime) {
			return taken
		}
	}
	return false
}

func (s *Server) serveHost(conn net.Conn) {
	h := &host{conn: conn, lines: make(chan string, queuedLines)}
	if !s.claim(func() bool {
		if s.host == nil {
			s.host = h
			if s.busy {
				h.say("BUSY ON")
			}
		}
		return s.host == h
	}) {
		return
	}
	s.workers.Go(h.write)
	defer func() {
		// Nobody is left to answer for the station.
		s.link.Answer(nil, false)
		s.link.Abort()
		s.mu.Lock()
		defer s.mu.Unlock()
		s.host = nil
		close(h.lines)
	}()
	lines := bufio.NewScanner(conn)
	lines.Buffer(nil, MaxLineBytes)
	lines.Split(func(data []byte, _ bool) (int, []byte, error) {
		if end := bytes.IndexAny(data, "\r\n"); end >= 0 {
			return end + 1, data[:end], nil
		}
		return 0, nil, nil
	})
	for lines.Scan() && !port.FromBrowser(lines.Bytes()) {
		if len(lines.Bytes()) > 0 {
			s.execute(h, parseCommand(lines.Text()))
		}
	}
}

// write sends each line in one piece, since Pat does not join one that is split.
func (h *host) write() {
	for line := range h.lines {
		_ = h.conn.SetWriteDeadline(time.Now().Add(stallLimit)) // A dead socket fails the write.
		if _, err := h.conn.Write([]byte(line + "\r")); err != nil {
			_ = h.conn.Close() // That ends its reader.
		}
	}
}

// say is called with Server.mu held, for the present host.
func (h *host) say(line string) {
	select {
	case h.lines <- line:
	default:
		_ = h.conn.Close() // It has stalled.
	}
}

func (s *Server) say(line string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.host != nil {
		s.host.say(line)
	}
}

// execute answers a command only once the outcome is known.
func (s *Server) execute(h *host, c command) {
	switch c.verb {
	case wrong, ignored:
		s.reply(c.verb == ignored)
	case myCall:
		// BPQ32 lists its node's and all its applications' calls, which need not all be ours.
		c.calls = slices.DeleteFunc(c.calls, func(call string) bool { return s.link.Owns(call) != nil })
		if len(c.calls) == 0 {
			s.reply(false)
			return
		}
		s.configure(h, c)
		s.reply(true)
		s.say("REGISTERED " + strings.Join(c.calls, " "))
	case listen, chat:
		s.configure(h, c)
		s.reply(true)
	case connect:
		s.connect(c.calls[0], c.calls[1])
	case cq:
		s.reply(s.link.Owns(c.calls[0]) == nil && s.link.SendCQ(c.calls[0]) == nil)
	case disconnect:
		s.reply(true)
		s.pause(settleTime)
		s.link.Disconnect()
	case abort:
		s.link.Abort()
		s.reply(true)
	case version:
		s.say(versionPrefix + s.name)
	case tuneLevel:
		s.say(fmt.Sprint("TUNE ", int(math.Round(s.link.LevelDB()))))
	case cleanBuffer:
		// Bytes cannot be taken out of the middle of a stream.
		if waiting, _ := s.link.Waiting(); waiting > 0 {
			s.say("CLEANTXBUFFER FAILED")
		} else {
			s.say("CLEANTXBUFFER BUFFEREMPTY")
		}
	}
}

func (s *Server) reply(done bool) {
	if done {
		s.say("OK")
	} else {
		s.say("WRONG")
	}
}

// connect also ends a call that was never made, as Pat reads no replies and would wait for ever.
func (s *Server) connect(caller, called string) {
	calling := s.link.Owns(caller) == nil && s.link.Connect(caller, called) == nil
	s.reply(calling)
	if calling {
		return
	}
	if _, active := s.link.Waiting(); !active {
		s.Disconnected()
	}
}

func (s *Server) configure(h *host, c command) {
	s.mu.Lock()
	switch c.verb {
	case myCall:
		h.calls = c.calls
	case listen:
		h.listens = c.on
	case chat:
		h.chats, h.listens = c.on, h.listens || c.on
	}
	calls, chats := h.calls, h.chats
	if !h.listens {
		calls = nil
	}
	s.mu.Unlock()
	s.link.Answer(calls, chats)
}

// SetBusy says whether another station holds the channel.
func (s *Server) SetBusy(busy bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if busy != s.busy && s.host != nil {
		s.host.say(map[bool]string{true: "BUSY ON", false: "BUSY OFF"}[busy])
	}
	s.busy = busy
}

// SetSendingCQ says whether a CQ is going out. That is how varim learns of its end.
func (s *Server) SetSendingCQ(sending bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if sending != s.sendingCQ && s.host != nil {
		s.host.say(map[bool]string{true: pending, false: cancelPending}[sending])
	}
	s.sendingCQ = sending
}

// HeardCQ tells a chat program of a CQ.
func (s *Server) HeardCQ(call string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.host != nil && s.host.chats && callPattern.MatchString(call) {
		s.host.say(pending)
		s.host.say("CQFRAME " + call)
		s.host.say(cancelPending)
	}
}
