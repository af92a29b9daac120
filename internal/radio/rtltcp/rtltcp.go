// Package rtltcp receives from an RTL-SDR through an rtl_tcp server.
package rtltcp

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/backlog"
	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// DefaultRateHz is the highest rate that a dongle keeps up without loss.
const DefaultRateHz = 2_400_000

const (
	defaultPort   = "1234"
	magic         = "RTL0"
	greetingBytes = 12
	readBytes     = 64 << 10
	maxGainDB     = 50
	maxPPM        = 1000
	// timeout is far longer than the 0.6 s between blocks at the lowest rate.
	timeout = 5 * time.Second
)

// Opcodes.
const (
	opFrequency  = 0x01
	opRate       = 0x02
	opManualGain = 0x03
	opGain       = 0x04
	opPPM        = 0x05
	opDigitalAGC = 0x08
	opDirect     = 0x09
	opBiasTee    = 0x0e
)

// Options set up the dongle.
type Options struct {
	// RateHz is the sample rate, or 0 for DefaultRateHz.
	RateHz float64
	// TunedHz is the frequency at the dongle's input, or 0 to leave it.
	TunedHz float64
	// GainDB is the tuner's gain, or nil for automatic.
	GainDB *float64
	// PPM is how fast the dongle's crystal runs. The server takes whole numbers, so it is rounded.
	PPM float64
	// BiasTee puts the dongle's supply on its aerial socket.
	BiasTee bool
}

// commands checks the options, since the server never objects, and encodes
// them. Settings outlive a connection, so those left at default are sent too.
func (o Options) commands() ([]byte, error) {
	r := o.RateHz
	if legal := r > 225_000 && r <= 300_000 || r > 900_000 && r <= 3_200_000; !legal || r != math.Trunc(r) {
		return nil, fmt.Errorf("an RTL-SDR cannot run at %.10g S/s: "+
			"it takes whole rates of 225001 to 300000 and 900001 to 3200000", r)
	}
	if !(math.Abs(o.PPM) <= maxPPM) {
		return nil, fmt.Errorf("a correction of %g ppm is outside -%d to %d", o.PPM, maxPPM, maxPPM)
	}
	var biasTee uint32
	if o.BiasTee {
		biasTee = 1
	}
	b := slices.Concat(command(opDirect, 0), command(opPPM, uint32(int32(math.Round(o.PPM)))),
		command(opBiasTee, biasTee), command(opRate, uint32(r)), command(opDigitalAGC, 0))
	switch {
	case o.GainDB == nil:
		b = append(b, command(opManualGain, 0)...)
	case *o.GainDB >= 0 && *o.GainDB <= maxGainDB:
		b = slices.Concat(b, command(opManualGain, 1), command(opGain, uint32(math.Round(*o.GainDB*10))))
	default:
		return nil, fmt.Errorf("gain %g dB is outside 0 to %d", *o.GainDB, maxGainDB)
	}
	if o.TunedHz == 0 {
		return b, nil
	}
	tune, err := tuneCommand(o.TunedHz)
	return append(b, tune...), err
}

func command(op byte, argument uint32) []byte {
	return binary.BigEndian.AppendUint32([]byte{op}, argument)
}

func tuneCommand(hz float64) ([]byte, error) {
	if hz >= 1 && hz <= math.MaxUint32 {
		return command(opFrequency, uint32(math.Round(hz))), nil
	}
	return nil, fmt.Errorf("cannot tune to %.6f MHz: rtl_tcp carries 0 to 4294 MHz "+
		"(behind an LNB, tune to its output)", hz/1e6)
}

// Source is a connection to a server. It is a radio.Source, Live and Tunable.
type Source struct {
	address string
	rateHz  float64
	conn    net.Conn
	backlog *backlog.Buffer
	closed  atomic.Bool
	tuning  sync.Mutex
	tunedHz atomic.Uint32
}

// Open connects to HOST:PORT, or to port 1234 of HOST, and starts receiving.
func Open(address string, opts Options) (*Source, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		address = net.JoinHostPort(strings.Trim(address, "[]"), defaultPort)
	}
	opts.RateHz = cmp.Or(opts.RateHz, DefaultRateHz)
	s := &Source{address: address, rateHz: opts.RateHz}
	commands, err := opts.commands()
	if err != nil {
		return nil, s.named(err)
	}
	if s.conn, err = net.DialTimeout("tcp", address, timeout); err != nil {
		return nil, s.named(fmt.Errorf("cannot connect (is rtl_tcp running?): %w", err))
	}
	if err := s.greet(commands); err != nil {
		_ = s.conn.Close() // the first error says more
		return nil, s.named(err)
	}
	s.tunedHz.Store(uint32(math.Round(opts.TunedHz)))
	s.backlog = backlog.New(s.rateHz)
	go s.receive()
	return s, nil
}

func (s *Source) greet(commands []byte) error {
	greeting := make([]byte, greetingBytes)
	if _, err := s.readAtLeast(greeting, greetingBytes); err != nil {
		return fmt.Errorf("no greeting (is another program using it?): %w", err)
	}
	if start := greeting[:len(magic)]; string(start) != magic {
		return fmt.Errorf("this is not an rtl_tcp server: it starts with %+q", start)
	}
	return s.send(commands)
}

// Format describes the samples.
func (s *Source) Format() radio.Format {
	return radio.Format{RateHz: s.rateHz, TunedHz: float64(s.tunedHz.Load())}
}

// Read waits for samples, which have their DC offset removed. It fails when the
// server leaves or falls silent.
func (s *Source) Read(samples []complex64) (int, error) { return s.backlog.Read(samples) }

// Glitches returns how often the reader fell behind. What the server drops
// cannot be seen.
func (s *Source) Glitches() int64 { return s.backlog.Glitches() }

// Tune asks for another frequency. Samples already on their way still follow.
func (s *Source) Tune(hz float64) error {
	if s.closed.Load() {
		return radio.ErrClosed
	}
	s.tuning.Lock()
	defer s.tuning.Unlock()
	tune, err := tuneCommand(hz)
	if err == nil {
		err = s.send(tune)
	}
	if err != nil {
		return s.named(err)
	}
	s.tunedHz.Store(uint32(math.Round(hz)))
	return nil
}

// Close disconnects and interrupts a Read. A second call does nothing.
func (s *Source) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.backlog.Close()
	return s.conn.Close()
}

func (s *Source) receive() {
	raw, samples := make([]byte, readBytes), make([]complex64, readBytes/2)
	dc := dcBlocker{rateHz: s.rateHz}
	for held := 0; ; {
		n, err := s.readAtLeast(raw[held:], 1)
		if err != nil {
			s.backlog.Fail(s.named(err))
			return
		}
		n += held
		block := samples[:pcm.U8Mid.DecodeIQ(samples, raw[:n])]
		dc.remove(block)
		s.backlog.Put(block)
		raw[0], held = raw[n-1], n%2 // an I may still wait for its Q
	}
}

// readAtLeast never returns io.EOF, which would pass for a recording's end.
func (s *Source) readAtLeast(p []byte, count int) (int, error) {
	if err := s.conn.SetReadDeadline(time.Now().Add(timeout)); err != nil {
		return 0, err
	}
	n, err := io.ReadAtLeast(s.conn, p, count)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = fmt.Errorf("the server has sent nothing for %v", timeout)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("the server closed the connection")
	}
	return n, err
}

func (s *Source) send(commands []byte) error {
	if err := s.conn.SetWriteDeadline(time.Now().Add(timeout)); err != nil {
		return err
	}
	_, err := s.conn.Write(commands)
	return err
}

func (s *Source) named(err error) error { return fmt.Errorf("rtltcp://%s: %w", s.address, err) }
