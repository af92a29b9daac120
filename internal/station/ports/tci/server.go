// Package tci serves a rig by Expert Electronics' Transceiver Control Interface: commands as text and audio as binary
// messages, on one WebSocket.
package tci

import (
	"context"
	"io"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/qomodem/qomodem/internal/port"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/ports/rig"
)

// A client that passes one of these limits is disconnected.
const (
	MaxMessageBytes   = 128 << 10
	maxHandshakeBytes = 4 << 10
	// patience is for the handshake, and for each write.
	patience = 5 * time.Second
	// A client that has keyed is pinged so often, and is unkeyed if it takes so long to answer.
	pingInterval, pingTimeout = 150 * time.Millisecond, 650 * time.Millisecond
)

// Server is an open port.
type Server struct {
	rig      *rig.Rig
	listener *port.Listener
	// running counts the listener and the connections, since net/http waits for none that a WebSocket has taken over.
	running    sync.WaitGroup
	refusePage sync.Once
}

// Listen serves on PORT of the loopback interface, or on HOST:PORT.
func Listen(address string, r *rig.Rig) (*Server, error) {
	listener, err := port.Listen(address, rig.MaxClients)
	if err != nil {
		return nil, err
	}
	s := &Server{rig: r, listener: listener}
	web := &http.Server{
		Handler: http.HandlerFunc(s.serve), ReadTimeout: patience, WriteTimeout: patience,
		MaxHeaderBytes: maxHandshakeBytes, ErrorLog: log.New(io.Discard, "", 0), ConnState: s.count,
	}
	web.SetKeepAlivesEnabled(false)
	s.running.Go(func() { _ = web.Serve(listener) }) // It ends only with Close.
	return s, nil
}

// Addr returns the address that the server is bound to.
func (s *Server) Addr() net.Addr { return s.listener.Addr() }

// Close drops every client and frees the port. It may be called again.
func (s *Server) Close() error {
	defer s.running.Wait()
	return s.listener.Close()
}

func (s *Server) count(_ net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		s.running.Add(1)
	case http.StateHijacked, http.StateClosed:
		s.running.Done()
	case http.StateActive, http.StateIdle:
	}
}

func (s *Server) serve(w http.ResponseWriter, request *http.Request) {
	s.running.Add(1)
	defer s.running.Done()
	// A browser lets any page open a WebSocket to this computer, but always names the page. No origin is trusted,
	// not even our own host, for a page can have its name resolve to that.
	if _, named := request.Header["Origin"]; named {
		s.refusePage.Do(func() { s.rig.Tell(event.Problemf("A web page was refused the TCI port.")) })
		http.Error(w, "Web pages may not use this radio.", http.StatusForbidden)
		return
	}
	conn, err := websocket.Accept(w, request, nil)
	if err != nil {
		return // Accept has said why.
	}
	conn.SetReadLimit(MaxMessageBytes)
	converse(conn, s.rig.Join("TCI"))
}

// converse returns once the client has left.
func converse(conn *websocket.Conn, client *rig.Client) {
	ctx, cancel := context.WithCancel(context.Background())
	s := newSession(client, func(kind websocket.MessageType, message []byte) {
		ctx, done := context.WithTimeout(ctx, patience)
		defer done()
		if conn.Write(ctx, kind, message) != nil {
			cancel()
		}
	})
	s.greet()
	var workers sync.WaitGroup
	workers.Go(func() { s.tellChanges(ctx) })
	workers.Go(func() { s.stream(ctx) })
	workers.Go(func() { watch(ctx, conn, client) })
	for {
		kind, message, err := conn.Read(ctx)
		if err != nil {
			break
		}
		s.take(kind, message)
	}
	cancel()
	client.CutOff("left") // That must not wait for the closing of the socket.
	_ = conn.CloseNow()   // Nothing is left to say on it.
	workers.Wait()
	client.Leave()
}

// watch unkeys a client that has stopped reading. The socket's buffers would hide that for many seconds.
func watch(ctx context.Context, conn *websocket.Conn, client *rig.Client) {
	ticks := time.NewTicker(pingInterval)
	defer ticks.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks.C:
		}
		if !client.Keyed() {
			continue
		}
		limited, done := context.WithTimeout(ctx, pingTimeout)
		if conn.Ping(limited) != nil && ctx.Err() == nil {
			client.CutOff("stopped answering")
		}
		done()
	}
}
