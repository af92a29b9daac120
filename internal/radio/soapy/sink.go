package soapy

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

var (
	// ErrDiscarded is returned by a Write or Drain that EndBurst interrupted.
	ErrDiscarded = errors.New("the transmission was abandoned")
	errNoBurst   = errors.New("no burst has been started")
)

// Sink is a device's transmitter. It is a radio.Sink, Burster, GainSetter, Prompt, Live and Tunable.
// It is dark between bursts, and darkens itself when a burst fails.
type Sink struct {
	*port
	glitches atomic.Int64
	// queue belongs to the latest burst, and has an error once that is over.
	queue atomic.Pointer[queue]
	// toldRateHz is what Format last returned.
	toldRateHz atomicHz

	mu     sync.Mutex // serialises the starts and ends of bursts
	closed error      // why, or nil while open
	// prompt is the length of queue that is asked for, or 0.
	prompt time.Duration
}

// OpenSink sets the transmitter up, and leaves it dark.
func OpenSink(opts Options) (*Sink, error) {
	s := new(Sink)
	s.queue.Store(endedQueue(named(opts.Args, errNoBurst)))
	err := openPort(transmit, opts, func(p *port) error {
		s.port, p.sink = p, s
		return nil
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Format describes the samples. A sink that was opened without a rate follows
// the source's, which may change between bursts.
func (s *Sink) Format() radio.Format {
	format := s.port.Format()
	s.toldRateHz.store(format.RateHz)
	return format
}

// Glitches returns how often the device has run dry or failed in mid-signal.
func (s *Sink) Glitches() int64 { return s.glitches.Load() }

// Tune sets the radio frequency of 0 Hz in the stream. A failure ends any burst.
func (s *Sink) Tune(hz float64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed != nil {
		return s.closed
	}
	err := s.port.Tune(hz)
	if err != nil {
		return errors.Join(err, s.end(err))
	}
	return nil
}

// SetGain sets the gain of this burst and those to come.
func (s *Sink) SetGain(gainDB float64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed != nil {
		return s.closed
	}
	s.control.Lock()
	defer s.control.Unlock()
	beforeDB := s.gainDB
	err := s.chooseGain(&gainDB)
	if err == nil && s.queue.Load().failure() == nil {
		err = s.writeGain()
	}
	if err != nil {
		s.gainDB = beforeDB
	}
	return named(s.args, err)
}

// SetQueue implements radio.Prompt. What a driver holds beyond its own queue, as a HackRF's does, comes on top.
func (s *Sink) SetQueue(length time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.prompt = length
}

// StartBurst powers the transmitter up, sending silence. In a burst it does nothing.
func (s *Sink) StartBurst() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed != nil || s.queue.Load().failure() == nil {
		return s.closed
	}
	s.control.Lock()
	defer s.control.Unlock()
	if err := s.darken(); err != nil { // The last burst may not have been put out yet.
		return named(s.args, err)
	}
	switch rateHz, toldHz := s.rateHz.load(), s.toldRateHz.load(); {
	case s.tunedHz.load() == 0:
		return named(s.args, errors.New("no transmit frequency is set"))
	case toldHz != 0 && toldHz != rateHz:
		return named(s.args, fmt.Errorf("the receiver has changed the rate from %.10g to %.10g S/s", toldHz, rateHz))
	}
	if err := s.light(s.prompt); err != nil {
		return named(s.args, errors.Join(err, s.darken()))
	}
	f := newFeeder(s.port, s.prompt, &s.glitches)
	fed := make(chan struct{})
	s.tx.fed = fed
	s.queue.Store(f.queue)
	go func() {
		f.queue.end(named(s.args, f.run()))
		close(fed)
		s.settle(f.queue)
	}()
	return nil
}

// Write queues samples, and waits only while the queue is full. I and Q are
// clipped to full scale.
func (s *Sink) Write(samples []complex64) error {
	q := s.queue.Load()
	err := q.put(samples)
	if err != nil {
		s.settle(q)
	}
	return err
}

// Drain waits until all that was written has left the antenna. The transmitter
// stays on, sending silence.
func (s *Sink) Drain() error {
	q := s.queue.Load()
	err := q.drain()
	if err != nil {
		s.settle(q)
	}
	return err
}

// EndBurst darkens the transmitter without waiting for what is queued. A Write
// or Drain in progress returns ErrDiscarded.
func (s *Sink) EndBurst() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed != nil {
		return nil
	}
	return s.end(ErrDiscarded)
}

// Close ends any burst and releases the device. A second call does nothing.
func (s *Sink) Close() error { return s.shut(radio.ErrClosed) }

// shut closes the sink, whose methods then fail with the cause.
func (s *Sink) shut(cause error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed != nil {
		return nil
	}
	err := s.end(cause)
	s.closed = cause
	s.queue.Store(endedQueue(cause))
	s.control.Lock()
	if s.mustWait(receive) && s.source != nil {
		s.source.fail(errors.New("the transmitter could not be stopped"))
	}
	s.sink = nil
	s.control.Unlock()
	return cmp.Or(err, named(s.args, s.release()))
}

// settle darkens the transmitter if the burst of q has failed.
func (s *Sink) settle(q *queue) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if cause := q.failure(); s.closed == nil && s.queue.Load() == q && !errors.Is(cause, ErrDiscarded) {
		_ = s.end(cause) // The caller's EndBurst tries again, and reports.
	}
}

// end needs mu.
func (s *Sink) end(cause error) error {
	s.queue.Load().end(cause)
	s.control.Lock()
	defer s.control.Unlock()
	return named(s.args, s.darken())
}
