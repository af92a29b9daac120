package vara

import (
	"fmt"
	"net"
	"time"
)

// Connected starts a connection, which this station has answered or else called for.
func (s *Server) Connected(caller, called string, answered bool) {
	if answered {
		s.push(item{line: pending})
	}
	s.push(item{line: fmt.Sprintf("CONNECTED %s %s", caller, called)})
}

// Data passes on bytes of the connection. The Link's window bounds those that wait.
func (s *Server) Data(data []byte) { s.push(item{data: data}) }

// Disconnected ends a connection or a call, after its data.
func (s *Server) Disconnected() { s.push(item{line: disconnected}) }

const disconnected, pending, cancelPending = "DISCONNECTED", "PENDING", "CANCELPENDING"

// behind reports whether the host has yet to be given some of that.
func (s *Server) behind() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.queue) > 0
}

func (s *Server) push(next item) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queue = append(s.queue, next)
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// forward gives the host what has been pushed, in order.
func (s *Server) forward() {
	for {
		select {
		case <-s.closed:
			return
		case <-s.wake:
		}
		for s.behind() {
			s.mu.Lock()
			next, conn := s.queue[0], s.dataConn
			s.mu.Unlock()
			if next.line == "" {
				s.writeData(conn, next.data)
			} else {
				if next.line == disconnected {
					s.pause(settleTime)
				}
				s.say(next.line)
			}
			s.mu.Lock()
			s.queue[0], s.queue = item{}, s.queue[1:]
			s.mu.Unlock()
			if next.line == disconnected {
				s.link.CaughtUp()
			}
		}
	}
}

// writeData breaks the connection off if the bytes have nowhere to go, so that the other side learns of it.
func (s *Server) writeData(conn net.Conn, data []byte) {
	if conn != nil {
		_ = conn.SetWriteDeadline(time.Now().Add(stallLimit)) // A dead socket fails the write.
		if _, err := conn.Write(data); err == nil {
			s.link.Consumed(len(data))
			return
		}
		_ = conn.Close() // That ends its reader.
	}
	s.link.Abort()
}

// serveData holds the host back through TCP while the link is full. What comes outside a connection is dropped.
func (s *Server) serveData(conn net.Conn) {
	if !s.claim(func() bool {
		if s.dataConn == nil {
			s.dataConn = conn
		}
		return s.dataConn == conn
	}) {
		return
	}
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.dataConn = nil
	}()
	buffer := make([]byte, 16<<10)
	for {
		n, err := conn.Read(buffer)
		for rest := buffer[:n]; len(rest) > 0; {
			taken, open := s.link.Write(rest)
			rest = rest[taken:]
			if taken > 0 {
				s.reportBuffer(true)
			}
			if !open || len(rest) > 0 && !s.pause(pollInterval) {
				break
			}
		}
		if err != nil {
			return
		}
	}
}

func (s *Server) report() {
	for aliveAt := time.Now(); s.pause(pollInterval); s.reportBuffer(false) {
		if time.Since(aliveAt) >= aliveInterval {
			aliveAt = time.Now()
			s.say("IAMALIVE")
		}
	}
}

// reportBuffer sends BUFFER if that has changed, has long been silent, or must answer a write.
func (s *Server) reportBuffer(always bool) {
	// Two reports that crossed could end on a 0 that is out of date.
	s.reporting.Lock()
	defer s.reporting.Unlock()
	waiting, active := s.link.Waiting()
	s.mu.Lock()
	defer s.mu.Unlock()
	switch h := s.host; {
	case h == nil:
	case !active:
		h.reportedBytes = 0 // Those were not delivered, so there is no BUFFER 0.
	case always || waiting != h.reportedBytes || waiting > 0 && time.Since(h.reportedAt) >= bufferInterval:
		h.reportedBytes, h.reportedAt = waiting, time.Now()
		h.say(fmt.Sprint("BUFFER ", max(waiting-unreportedBytes, min(waiting, 1))))
	}
}
