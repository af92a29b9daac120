// Package udp receives bare samples in datagrams, as gqrx, SDR++ and the
// SatNOGS client send them.
package udp

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/backlog"
	"github.com/qomodem/qomodem/internal/radio/file"
)

const (
	maxDatagramBytes = 65535
	socketBytes      = 4 << 20
)

// Options say what the datagrams hold, since they have no header.
type Options struct {
	// RateHz is the sample rate, or 0 for 48000.
	RateHz float64
	// Format is a raw format of package file, or empty for s16.
	Format string
	// Channels is left, right or iq for two channels. Empty means mono, or
	// I/Q for a complex format.
	Channels string
}

// Source is a listening port. It is a radio.Source and Live.
type Source struct {
	decoder file.RawDecoder
	format  radio.Format
	conns   []*net.UDPConn
	backlog *backlog.Buffer
	closed  atomic.Bool

	mu    sync.Mutex
	watch watch
}

// Open listens on HOST:PORT. An empty host or localhost means the IPv4 and IPv6
// loopback addresses, and port 0 any free one.
func Open(address string, opts Options) (*Source, error) {
	s, err := open(address, opts)
	if err != nil {
		return nil, fmt.Errorf("udp://%s: %w", address, err)
	}
	return s, nil
}

func open(address string, opts Options) (*Source, error) {
	channels, err := file.ParseChannels(opts.Channels)
	if err != nil {
		return nil, err
	}
	decoder, err := file.NewRawDecoder(file.Options{
		RateHz: cmp.Or(opts.RateHz, file.DefaultRateHz), Format: cmp.Or(opts.Format, "s16"), Channels: channels,
	})
	if err != nil {
		return nil, err
	}
	conns, err := listen(address)
	if err != nil {
		return nil, err
	}
	format := decoder.Format()
	s := &Source{
		decoder: decoder, format: format, conns: conns, backlog: backlog.New(format.RateHz),
		watch: watch{rateHz: format.RateHz},
	}
	for _, conn := range conns {
		go s.receive(conn)
	}
	return s, nil
}

func listen(address string) ([]*net.UDPConn, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	loopback := host == "" || strings.EqualFold(host, "localhost")
	if loopback {
		host = "127.0.0.1"
	}
	first, err := bind(host, port)
	if err != nil {
		return nil, err
	}
	conns := []*net.UDPConn{first}
	if loopback {
		// Not every machine has IPv6.
		if second, err := bind("::1", strconv.Itoa(first.LocalAddr().(*net.UDPAddr).Port)); err == nil {
			conns = append(conns, second)
		}
	}
	return conns, nil
}

func bind(host, port string) (*net.UDPConn, error) {
	addr, err := net.ResolveUDPAddr("udp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, err
	}
	conn, err := net.ListenUDP("udp", addr)
	if err == nil {
		_ = conn.SetReadBuffer(socketBytes) // a smaller one only drops sooner
	}
	return conn, err
}

// Addr returns the address listened on; of two loopbacks, the IPv4 one.
func (s *Source) Addr() net.Addr { return s.conns[0].LocalAddr() }

// Format describes the samples.
func (s *Source) Format() radio.Format { return s.format }

// Read waits for samples, for as long as the sender takes.
func (s *Source) Read(samples []complex64) (int, error) { return s.backlog.Read(samples) }

// Glitches returns how often the reader fell behind. Datagrams lost on the way
// cannot be seen.
func (s *Source) Glitches() int64 { return s.backlog.Glitches() }

// Notes returns lines for the user on signs that the options do not match the
// sender. The list only grows. Any goroutine may call it.
func (s *Source) Notes() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var notes []string
	for _, note := range s.watch.notes {
		notes = append(notes, fmt.Sprintf("udp://%v: %s", s.Addr(), note))
	}
	return notes
}

// Close frees the port and interrupts a Read. A second call does nothing.
func (s *Source) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.backlog.Close()
	var err error
	for _, conn := range s.conns {
		err = errors.Join(err, conn.Close())
	}
	return err
}

// receive decodes each datagram alone, so that a lost one cannot swap I and Q.
func (s *Source) receive(conn *net.UDPConn) {
	raw, samples := make([]byte, maxDatagramBytes), make([]complex64, maxDatagramBytes)
	for {
		size, err := conn.Read(raw)
		if err != nil {
			s.backlog.Fail(fmt.Errorf("udp://%v: %w", s.Addr(), err))
			return
		}
		n, whole := s.decoder.Decode(samples, raw[:size])
		s.mu.Lock()
		s.watch.add(time.Now(), n, whole)
		s.mu.Unlock()
		s.backlog.Put(samples[:n])
	}
}
