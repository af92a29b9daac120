package soapy

import (
	"cmp"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/radio"
)

// ErrDiscarded is returned by a Write or Drain that Discard interrupted.
var ErrDiscarded = errors.New("the transmission was abandoned")

// Sink is a device's transmitter. It is a radio.Sink, Live and Tunable. Between
// bursts, and after any error, it has no stream and its gain is at the minimum.
type Sink struct {
	*port
	glitches atomic.Int64
	// discarding counts the Discard calls that wait for mu.
	discarding atomic.Int32
	closed     atomic.Bool

	mu    sync.Mutex
	burst *burst // nil when idle
}

// OpenSink prepares to transmit. Nothing is sent before the first Write.
func OpenSink(opts Options) (*Sink, error) {
	p, err := openPort(transmit, opts)
	if err != nil {
		return nil, named(opts.Args, err)
	}
	return &Sink{port: p}, nil
}

// Glitches returns how often the device ran dry or failed within a burst.
func (s *Sink) Glitches() int64 { return s.glitches.Load() }

// Write starts or continues a burst. I and Q are clipped to full scale.
func (s *Sink) Write(samples []complex64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.interruption(); err != nil || len(samples) == 0 {
		return err
	}
	if s.Format().TunedHz == 0 {
		return s.endBurst(errors.New("no transmit frequency is set"))
	}
	if s.burst == nil {
		stream, err := s.startStream()
		if err != nil {
			return named(s.args, err)
		}
		s.burst = &burst{sink: s, stream: stream}
	}
	if err := s.burst.write(samples, 0); err != nil {
		return s.endBurst(err)
	}
	return nil
}

// Drain waits until the burst has left, and turns the transmitter off.
func (s *Sink) Drain() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.interruption(); err != nil || s.burst == nil {
		return err
	}
	return s.endBurst(s.burst.finish())
}

// Discard turns the transmitter off without waiting for the burst to leave. A
// Write or Drain in progress returns ErrDiscarded; a later Write starts afresh.
func (s *Sink) Discard() {
	s.discarding.Add(1)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.discarding.Add(-1)
	_ = s.endBurst(nil) // every step was tried, and the next Write meets a broken device
}

// Close drops any burst and releases the device. A second call does nothing.
func (s *Sink) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return cmp.Or(s.endBurst(nil), named(s.args, s.release()))
}

func (s *Sink) interruption() error {
	switch {
	case s.closed.Load():
		return radio.ErrClosed
	case s.discarding.Load() > 0:
		return ErrDiscarded
	}
	return nil
}

// endBurst turns the transmitter off, and returns cause or else its own error.
func (s *Sink) endBurst(cause error) error {
	if s.burst != nil {
		cause = cmp.Or(cause, s.stopStream(s.burst.stream))
		s.burst = nil
	}
	return named(s.args, cause)
}
