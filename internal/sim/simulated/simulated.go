// Package simulated is a radio with no hardware: what it transmits comes back to
// its receiver through a simulated channel.
package simulated

import (
	"cmp"
	"errors"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// queueSeconds is how far the transmitter may run ahead, as with a sound card.
const queueSeconds = 0.25

var errDiscarded = errors.New("the transmission was abandoned")

// Radio has one source and one sink at a time. Its methods are safe for
// concurrent use.
type Radio struct {
	format radio.Format // of the source
	speed  float64

	mu      sync.Mutex
	changed *sync.Cond
	path    path
	queue   []complex64
	// prompt, unless 0, stands in for queueSeconds.
	prompt time.Duration
	// sending makes the receiver wait for the transmitter, which thus never runs dry.
	sending bool
	// discards counts calls of Discard, so that a waiting call can notice one.
	discards int
}

// path is the way from the sink to the source, at one sample rate.
type path interface {
	Process(dst, in []complex64) []complex64
	SetCN0(cn0dB float64)
}

// New returns a radio whose time runs speed times as fast as real time.
func New(config channel.Config, speed float64) (*Radio, error) {
	path, err := channel.New(config)
	return newRadio(radio.Format{RateHz: config.SampleRateHz, Real: config.Real, Simulated: true}, path, speed), err
}

func newRadio(format radio.Format, path path, speed float64) *Radio {
	r := &Radio{format: format, speed: speed, path: path}
	r.changed = sync.NewCond(&r.mu)
	return r
}

// SetCN0 changes the channel's C/N0, in dB-Hz.
func (r *Radio) SetCN0(cn0dB float64) {
	r.update(func() { r.path.SetCN0(cn0dB) })
}

func (r *Radio) update(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
	r.changed.Broadcast()
}

// OpenSource returns the receiver. Time passes only while it is read.
func (r *Radio) OpenSource() (radio.Source, error) { return &source{Radio: r, due: time.Now()}, nil }

// OpenSink returns the transmitter, which takes complex baseband.
func (r *Radio) OpenSink() (radio.Sink, error) { return sink{r}, nil }

type source struct {
	*Radio
	closed    bool
	due       time.Time // of the next block
	sent, out []complex64
}

func (s *source) Format() radio.Format { return s.format }

func (s *source) Read(samples []complex64) (int, error) {
	for len(s.out) == 0 {
		time.Sleep(time.Until(s.due))
		if err := s.advance(min(len(samples), int(queueSeconds*s.format.RateHz))); err != nil {
			return 0, err
		}
		// After a stall, catch up by no more than a queue's worth.
		if earliest := time.Now().Add(-s.duration(queueSeconds)); s.due.Before(earliest) {
			s.due = earliest
		}
		s.due = s.due.Add(s.duration(float64(len(s.sent)) / s.format.RateHz))
	}
	n := copy(samples, s.out)
	s.out = s.out[:copy(s.out, s.out[n:])]
	return n, nil
}

func (s *source) duration(seconds float64) time.Duration {
	return time.Duration(seconds / s.speed * float64(time.Second))
}

// advance passes up to n samples through the channel.
func (s *source) advance(n int) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.sending && len(s.queue) == 0 && !s.closed {
		s.changed.Wait()
	}
	if s.closed {
		return radio.ErrClosed
	}
	if len(s.queue) == 0 {
		s.sent = append(s.sent[:0], make([]complex64, n)...)
	} else {
		s.sent = append(s.sent[:0], s.queue[:min(n, len(s.queue))]...)
		s.queue = s.queue[:copy(s.queue, s.queue[len(s.sent):])]
	}
	s.out = s.path.Process(s.out, s.sent)
	s.changed.Broadcast()
	return nil
}

func (s *source) Close() error {
	s.update(func() { s.closed = true })
	return nil
}

type sink struct{ *Radio }

func (s sink) Format() radio.Format { return radio.Format{RateHz: s.format.RateHz} }

// SetQueue implements radio.Prompt.
func (s sink) SetQueue(length time.Duration) { s.update(func() { s.prompt = length }) }

func (s sink) Write(samples []complex64) error {
	s.mu.Lock()
	// A Channel waits for a whole block.
	seconds := max(cmp.Or(s.prompt.Seconds(), queueSeconds), float64(channelBlock)/channelRateHz)
	s.mu.Unlock()
	return s.waitFor(int(seconds*s.format.RateHz), func() { s.queue, s.sending = append(s.queue, samples...), true })
}

func (s sink) Drain() error { return s.waitFor(0, func() { s.sending = false }) }

// waitFor makes a change, and waits until the queue holds at most so many samples.
func (s sink) waitFor(samples int, change func()) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	s.changed.Broadcast()
	discards := s.discards
	for len(s.queue) > samples {
		s.changed.Wait()
	}
	if s.discards != discards {
		return errDiscarded
	}
	return nil
}

// Discard drops what has not gone out.
func (s sink) Discard() {
	s.update(func() { s.queue, s.sending, s.discards = s.queue[:0], false, s.discards+1 })
}

func (s sink) Close() error {
	s.Discard()
	return nil
}
