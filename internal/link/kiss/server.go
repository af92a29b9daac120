package kiss

import (
	"context"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/port"
)

// MaxClients is how many connections a Server keeps; it closes any more at once.
const MaxClients = 8

const (
	queuedFrames = 1024 // a client this far behind has stalled
	openingBytes = 16
	// backlogGap is the silence that ends a client's backlog. It is longer than a
	// client on a slow network takes to fill the socket again.
	backlogGap = 250 * time.Millisecond
	// lingerLimit is how long Close lets clients take the frames that wait for them.
	lingerLimit = 2 * time.Second
)

// Server is a KISS port on TCP. It is safe for concurrent use.
type Server struct {
	listener *port.Listener
	onPacket func(context.Context, []byte)
	writers  sync.WaitGroup

	mu      sync.Mutex
	clients map[net.Conn]chan []byte // nil once closed
	// first is nil unless the first client is awaited, and kept are the records for it.
	first chan struct{}
	kept  [][]byte
	heard time.Time
	// backlog stands for all that clients have sent since the last DropBacklog.
	backlog     context.Context
	dropBacklog context.CancelFunc
}

// Listen starts a server. A bare port or an empty host binds to 127.0.0.1.
//
// onPacket, unless nil, is given each data frame to keep. It is called from one
// goroutine for each client, and may block to hold that client back. Its context
// ends when DropBacklog gives the frame up.
func Listen(address string, onPacket func(context.Context, []byte)) (*Server, error) {
	listener, err := port.Listen(address, MaxClients)
	if err != nil {
		return nil, fmt.Errorf("cannot serve KISS on %q (PORT or HOST:PORT): %w", address, err)
	}
	s := &Server{listener: listener, onPacket: onPacket, clients: map[net.Conn]chan []byte{}}
	s.backlog, s.dropBacklog = context.WithCancel(context.Background())
	listener.Serve(s.serve)
	return s, nil
}

// Addr returns the address that the server is bound to.
func (s *Server) Addr() net.Addr { return s.listener.Addr() }

// Clients returns how many clients are connected.
func (s *Server) Clients() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.clients)
}

// AwaitClient keeps the latest frames for the next client, unless there is one already. The channel is
// closed once there is.
func (s *Server) AwaitClient() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	first := make(chan struct{})
	if len(s.clients) > 0 {
		close(first)
	} else {
		s.first = first
	}
	return first
}

// Stamp gives the frames from here on a timestamp record, as gr-satellites does, or with a zero time none.
func (s *Server) Stamp(heard time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.heard = heard
}

// Broadcast sends a data frame to every client. It never blocks: a client that
// has stalled is dropped.
func (s *Server) Broadcast(frame []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	record := AppendTimestamped(nil, s.heard, frame)
	if s.first != nil {
		s.kept = append(s.kept[max(len(s.kept)+1-queuedFrames, 0):], record)
	}
	for conn, queue := range s.clients {
		select {
		case queue <- record:
		default:
			s.dropLocked(conn)
		}
	}
}

// DropBacklog gives up all that clients have sent and onPacket has not taken,
// which includes what waits in their sockets, and in the clients behind those.
// A client is heard again once it has paused.
func (s *Server) DropBacklog() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropBacklog()
	s.backlog, s.dropBacklog = context.WithCancel(context.Background())
}

func (s *Server) currentBacklog() context.Context {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.backlog
}

// Close frees the port, and drops every client once it has been sent its frames. It does not
// wait for a call of onPacket that is under way.
func (s *Server) Close() error {
	s.mu.Lock()
	for conn, queue := range s.clients {
		_ = conn.SetWriteDeadline(time.Now().Add(lingerLimit)) // It fails only if the writes do too.
		close(queue)
	}
	s.clients = nil
	s.mu.Unlock()
	s.writers.Wait()
	return s.listener.Close()
}

// serve writes to a client. Its reader runs apart, so that Close need not wait for onPacket.
func (s *Server) serve(conn net.Conn) {
	queue, admitted := s.admit(conn)
	if !admitted {
		return
	}
	defer s.writers.Done()
	for record := range queue {
		// The reader sees a failure too, after the frames that the client did send.
		_, _ = conn.Write(record)
	}
}

func (s *Server) admit(conn net.Conn) (queue chan []byte, admitted bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.clients == nil {
		return nil, false
	}
	queue = make(chan []byte, queuedFrames)
	if s.first != nil {
		queue <- slices.Concat(s.kept...)
		close(s.first)
		s.first, s.kept = nil, nil
	}
	s.clients[conn] = queue
	s.writers.Add(1)
	go s.read(s.backlog, conn)
	return queue, true
}

func (s *Server) read(backlog context.Context, conn net.Conn) {
	defer s.drop(conn)
	var decoder Decoder
	var opening []byte
	buffer := make([]byte, MaxFrameBytes)
	for {
		idleSince := time.Now()
		n, err := conn.Read(buffer)
		if time.Since(idleSince) >= backlogGap || len(opening) == 0 {
			backlog = s.currentBacklog()
		}
		opening = append(opening, buffer[:min(n, openingBytes-len(opening))]...)
		if port.FromBrowser(opening) {
			return
		}
		for _, record := range decoder.Process(buffer[:n]) {
			if frame, ok := Data(record); ok && s.onPacket != nil && backlog.Err() == nil && s.holds(conn) {
				s.onPacket(backlog, frame)
			}
		}
		if err != nil {
			return
		}
	}
}

func (s *Server) holds(conn net.Conn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.clients[conn] != nil
}

func (s *Server) drop(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropLocked(conn)
}

func (s *Server) dropLocked(conn net.Conn) {
	if queue, ok := s.clients[conn]; ok {
		delete(s.clients, conn)
		close(queue)
		_ = conn.Close()
	}
}
