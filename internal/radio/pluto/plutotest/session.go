package plutotest

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"
)

const maxValueBytes = 4096

// session serves one connection. It holds the Pluto's lock except while it waits.
type session struct {
	*Pluto
	client net.Conn
	in     *bufio.Reader
	opened map[*stream]bool
}

func newSession(p *Pluto, client net.Conn) *session {
	return &session{Pluto: p, client: client, in: bufio.NewReader(client), opened: map[*stream]bool{}}
}

func (s *session) serve() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.connected() {
		var line string
		s.unlocked(func() (err error) {
			line, err = s.in.ReadString('\n')
			return err
		})
		if s.frozen {
			s.awaitThaw()
		}
		if words := strings.Fields(line); len(words) > 0 && s.connected() {
			s.handle(words)
		}
	}
	for opened := range s.opened {
		s.closeBuffer(opened)
	}
	_ = s.client.Close()
}

// awaitThaw ends the session if the client has reset it meanwhile: a dead link delivers nothing late.
func (s *session) awaitThaw() {
	for s.frozen && s.connected() {
		s.changed.Wait()
	}
	s.send([]byte("\n")) // Clients pass over an empty line.
}

func (s *session) connected() bool { return s.clients[s.client] }

// unlocked runs something that may block. If that fails, the session ends.
func (s *session) unlocked(wait func() error) {
	s.mu.Unlock()
	err := wait()
	s.mu.Lock()
	if err != nil {
		delete(s.clients, s.client)
	}
}

func (s *session) send(data []byte) {
	s.unlocked(func() error {
		_, err := s.client.Write(data)
		return err
	})
}

func (s *session) reply(count int) { s.send(fmt.Appendf(nil, "%d\n", count)) }

func (s *session) sendText(text string) { s.send(fmt.Appendf(nil, "%d\n%s\n", len(text), text)) }

func (s *session) take(size int) []byte {
	data := make([]byte, size)
	s.unlocked(func() error {
		_, err := io.ReadFull(s.in, data)
		return err
	})
	return data
}

// count parses a number that may not be negative, and gives -1 for anything else.
func count(word string) int {
	n, err := strconv.ParseUint(word, 10, 28)
	if err != nil {
		return -1
	}
	return int(n)
}

func (s *session) handle(words []string) {
	last, size := len(words)-1, 0
	for id, name := range deviceNames {
		if last > 0 && words[1] == deviceID(id) {
			words[1] = name
		}
	}
	if words[0] == "WRITE" {
		size = count(words[last])
		if last < 3 || size < 0 || size > maxValueBytes {
			s.reply(invalid)
			return
		}
		words[last] = strings.Trim(string(s.take(size)), "\x00\n")
	}
	if s.intercepted(words) || !s.connected() {
		return
	}
	switch {
	case words[0] == "VERSION":
		s.send([]byte("0.24.v0.24  \n"))
	case words[0] == "PRINT":
		s.sendText(s.board.describe())
	case words[0] == "EXIT":
		delete(s.clients, s.client)
	case words[0] == "TIMEOUT" && last == 1 && count(words[1]) >= 0:
		s.board.timeout = time.Duration(count(words[1])) * time.Millisecond
		s.reply(0)
	case last == 0:
		s.reply(invalid)
	case words[0] == "READ" && last >= 2:
		s.readAttribute(words[1:])
	case words[0] == "WRITE":
		s.writeAttribute(words[1:last], words[last], size)
	default:
		s.handleBuffer(words[0], words[1], words[2:])
	}
}

func (s *session) intercepted(words []string) (handled bool) {
	if s.config.Intercept == nil {
		return false
	}
	var reply int
	s.unlocked(func() error {
		reply, handled = s.config.Intercept(strings.Join(words, " "))
		return nil
	})
	if handled {
		s.reply(reply)
	}
	return handled
}

func (s *session) find(path []string) (key string, errno int) {
	if !slices.Contains(deviceNames, path[0]) {
		return "", noDevice
	}
	key = strings.Join(path, " ")
	return key, s.board.find(key)
}

func (s *session) readAttribute(path []string) {
	if key, errno := s.find(path); errno != 0 {
		s.reply(errno)
	} else {
		s.sendText(s.board.read(key) + "\x00")
	}
}

func (s *session) writeAttribute(path []string, value string, size int) {
	switch key, errno := s.find(path); {
	case errno != 0:
		s.reply(errno)
	case s.board.write(key, value):
		s.reply(size)
	default:
		s.reply(invalid)
	}
}
