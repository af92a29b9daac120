package soapy

import (
	"cmp"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio/backlog"
)

// Source is a device's receiver. It is a radio.Source, Live and Tunable.
type Source struct {
	*port
	stream  *stream
	backlog *backlog.Buffer
	closed  atomic.Bool
	stopped chan struct{}
}

// OpenSource starts receiving.
func OpenSource(opts Options) (*Source, error) {
	p, err := openPort(receive, opts)
	if err != nil {
		return nil, named(opts.Args, err)
	}
	stream, err := p.startStream()
	if err != nil {
		return nil, named(opts.Args, cmp.Or(err, p.release()))
	}
	s := &Source{port: p, stream: stream, backlog: backlog.New(p.sampleRateHz), stopped: make(chan struct{})}
	go s.receive()
	return s, nil
}

// Read waits for samples. It fails once the device has given none for two
// seconds.
func (s *Source) Read(samples []complex64) (int, error) { return s.backlog.Read(samples) }

// Glitches returns how often samples have been lost.
func (s *Source) Glitches() int64 { return s.backlog.Glitches() }

// Close stops receiving and interrupts a Read. A second call does nothing.
func (s *Source) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.backlog.Close()
	<-s.stopped
	return named(s.args, cmp.Or(s.stopStream(s.stream), s.release()))
}

// receive empties the driver's queue whatever the reader is doing, because some
// drivers overflow without saying so.
func (s *Source) receive() {
	defer close(s.stopped)
	block := s.stream.block
	var pinner runtime.Pinner
	pinner.Pin(&block[0])
	defer pinner.Unpin()
	var failingSince time.Time
	for !s.closed.Load() {
		n, err := s.lib.call(func() int32 {
			return s.lib.readStream(s.handle, s.stream.handle, new(&block[0]), uintptr(len(block)), new(int32), new(int64), callTimeoutUs)
		})
		if n > 0 {
			s.backlog.Put(block[:min(int(n), len(block))])
			failingSince = time.Time{}
			continue
		}
		if err != nil && n != codeTimeout {
			s.backlog.Gap()
		}
		if failingSince.IsZero() {
			failingSince = time.Now()
		} else if time.Since(failingSince) > stallLimit {
			s.backlog.Fail(named(s.args, stalled("delivering", err)))
			return
		}
		if n != codeOverflow {
			time.Sleep(retryPause)
		}
	}
}

func stalled(doing string, cause error) error {
	if cause == nil {
		return fmt.Errorf("the device has stopped %s samples", doing)
	}
	return fmt.Errorf("the device has stopped %s samples: %w", doing, cause)
}
