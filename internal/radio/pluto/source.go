package pluto

import (
	"encoding/binary"
	"math"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/backlog"
)

const (
	receiveBlock     = 25 * time.Millisecond
	receiveBlocks    = 16
	receiveFullScale = 2048
)

// Source is a Pluto's receiver. It is a radio.Source, Live and Tunable.
type Source struct {
	device  *device
	rateHz  float64
	gain    []setting
	notes   []string
	tunedHz atomic.Uint64
	stream  *conn
	backlog *backlog.Buffer
	closed  atomic.Bool
}

// OpenSource starts receiving from HOST[:PORT]. It darkens the transmitter, unless a
// Sink of this process is in a burst, and never calibrates it.
func OpenSource(address string, opts Options) (*Source, error) {
	d, err := deviceAt(address)
	if err != nil {
		return nil, err
	}
	if err := opts.check(minReceiveGainDB, maxReceiveGainDB); err != nil {
		return nil, named(d.address, err)
	}
	s := &Source{device: d, gain: []setting{word(gainMode, "slow_attack")}}
	if opts.GainDB != nil {
		s.gain = []setting{word(gainMode, "manual"), number(receiver.gain, float64(int(math.Round(*opts.GainDB))))}
	}
	if err := s.setUp(opts); err != nil {
		return nil, named(d.address, err)
	}
	// This may wait for a busy buffer, so it must not hold the lock that EndBurst needs.
	size := blockSamples(float64(d.clock()), receiveBlock)
	if s.stream, err = dialStream(d.address, receiver.device, size, receiveBlocks); err != nil {
		_ = s.release() // the first error says more
		return nil, named(d.address, err)
	}
	if warning := d.clock().usbWarning(usbReceiveHz, "receiving"); warning != "" {
		s.notes = []string{warning}
	}
	s.backlog = backlog.New(s.rateHz)
	go func() { s.backlog.Fail(named(d.address, s.receive(size))) }()
	return s, nil
}

func (s *Source) setUp(opts Options) (err error) {
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	if s.rateHz, err = d.claim(receiver, opts.RateHz); err != nil {
		return err
	}
	err = d.control.do(func(c *conn) error {
		if err := d.prepare(c, receiver); err != nil {
			return err
		}
		if err := c.ensure(number(receiver.powerDown, 0)); err != nil {
			return err
		}
		return s.tune(c, opts.TunedHz)
	})
	if err != nil {
		d.release(receiver)
	}
	return err
}

// tune sets the gain afterwards, because its range depends on the band.
func (s *Source) tune(c *conn, hz float64) error {
	actualHz, err := c.tune(receiver, hz)
	if err != nil {
		return err
	}
	s.tunedHz.Store(uint64(actualHz))
	return c.ensure(s.gain...)
}

// Format describes the samples. Its frequency is the one that the Pluto reports.
func (s *Source) Format() radio.Format {
	return radio.Format{RateHz: s.rateHz, TunedHz: float64(s.tunedHz.Load())}
}

// Read waits for samples. It fails when the Pluto leaves or falls silent.
func (s *Source) Read(samples []complex64) (int, error) { return s.backlog.Read(samples) }

// Glitches returns how often the Pluto has overflowed or the reader has fallen behind.
func (s *Source) Glitches() int64 { return s.backlog.Glitches() }

// Notes returns lines for the user on what is amiss with the rate.
func (s *Source) Notes() []string { return s.notes }

// Tune moves the receiver. Samples already on their way still follow.
func (s *Source) Tune(hz float64) error {
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	if s.closed.Load() {
		return radio.ErrClosed
	}
	if err := checkFrequency(hz); err != nil {
		return named(d.address, err)
	}
	return named(d.address, d.control.do(func(c *conn) error { return s.tune(c, hz) }))
}

// Close stops receiving and interrupts a Read. A second call does nothing.
func (s *Source) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.backlog.Close()
	s.stream.abort()
	return named(s.device.address, s.release())
}

func (s *Source) release() error {
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	defer d.release(receiver)
	if d.burst != nil {
		return nil
	}
	return d.darken(nil)
}

// receive empties the Pluto's queue whatever the reader is doing, until that fails.
func (s *Source) receive(blockSamples int) error {
	raw, samples := make([]byte, blockSamples*sampleBytes), make([]complex64, blockSamples)
	var running clock
	var toRate converter
	for block := 0; ; block++ {
		if err := s.stream.readBlock(raw); err != nil {
			return err
		}
		decodeSamples(samples, raw)
		// A sink that opens at a multiple of our rate raises the clock.
		if k := s.device.clock(); k != running {
			var err error
			if toRate, err = newConverter(float64(k), s.rateHz); err != nil {
				return err
			}
			running = k
		}
		s.backlog.Put(toRate.convert(samples))
		if block%blocksPerCheck != 0 {
			continue
		}
		lost, err := s.stream.takeLoss(receiver)
		if err != nil {
			return err
		}
		if lost && block > 0 { // the first look finds what was lost before we listened
			s.backlog.Gap()
		}
	}
}

// decodeSamples fills samples from the converter's values. Both belong to one goroutine, so the race detector, which
// would spend most of a test here, has nothing to watch.
//
//go:norace
func decodeSamples(samples []complex64, raw []byte) {
	for n := range samples {
		pair := binary.LittleEndian.Uint32(raw[n*sampleBytes:])
		samples[n] = complex(float32(int16(pair))/receiveFullScale, float32(int16(pair>>16))/receiveFullScale)
	}
}
