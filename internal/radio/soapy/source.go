package soapy

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio/backlog"
)

const (
	// silencePause is how often silence is given in place of samples.
	silencePause = 10 * time.Millisecond
	// maxCatchUp is more than stopping a stream discards. A stream that is further
	// behind has lost samples earlier, or has a slow clock.
	maxCatchUp = time.Second
)

// Source is a device's receiver. It is a radio.Source, Live and Tunable. While a
// half-duplex radio transmits, it gives silence at the same rate.
type Source struct {
	*port
	backlog        *backlog.Buffer
	closed, failed atomic.Bool
	stopped        chan struct{}

	// mu is held during a read, which would take a HackRF off the air.
	mu           sync.Mutex
	stream       uintptr // 0 while the transmitter has the hardware
	block        []complex64
	failingSince time.Time
	// The source has given this many samples since the epoch.
	given int64
	epoch time.Time
}

// OpenSource starts receiving.
func OpenSource(opts Options) (*Source, error) {
	s := &Source{stopped: make(chan struct{}), block: make([]complex64, minBlock)}
	err := openPort(receive, opts, func(p *port) error {
		s.port, s.backlog = p, backlog.New(p.rateHz.load())
		if p.mustWait(receive) {
			s.epoch = time.Now()
		} else if err := s.resume(); err != nil {
			return err
		}
		p.source = s
		return nil
	})
	if err != nil {
		return nil, err
	}
	go s.receive()
	return s, nil
}

// Read waits for samples. It fails once the device has given none for two
// seconds.
func (s *Source) Read(samples []complex64) (int, error) { return s.backlog.Read(samples) }

// Glitches returns how often samples have been lost.
func (s *Source) Glitches() int64 { return s.backlog.Glitches() }

// Close stops receiving and interrupts a Read. A second call does nothing.
//
// After a failure it closes the device's sink too, because a radio that has been
// unplugged comes back only to a device that is opened afresh.
func (s *Source) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.backlog.Close()
	<-s.stopped
	s.control.Lock()
	err := named(s.args, s.stopStream())
	s.source, s.released = nil, true
	sink := s.sink
	s.control.Unlock()
	if sink != nil && s.failed.Load() {
		err = cmp.Or(sink.shut(named(s.args, fmt.Errorf("the device was closed when its %v failed", receive))), err)
	}
	return cmp.Or(err, named(s.args, s.release()))
}

func (s *Source) fail(cause error) {
	if !s.failed.Swap(true) {
		s.backlog.Fail(named(s.args, cause))
	}
}

// resume gives the hardware the receiver's settings, and starts its stream. It
// needs the control lock.
func (s *Source) resume() error {
	if err := cmp.Or(s.writeGain(), s.writeTuning()); err != nil {
		return err
	}
	stream, err := s.setUpStream(receive, 0)
	if err != nil {
		return err
	}
	if err := s.activateStream(stream); err != nil {
		return cmp.Or(err, s.closeStream(stream))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.epoch.IsZero() {
		s.epoch = time.Now()
	} else {
		s.giveSilence()
	}
	s.stream, s.block, s.failingSince = stream, s.newBlock(stream), time.Time{}
	return nil
}

// stopStream needs the control lock.
func (s *Source) stopStream() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	stream := s.stream
	if stream == 0 {
		return nil
	}
	s.stream = 0
	_ = s.deactivateStream(stream) // optional for a driver, and closing follows
	return s.closeStream(stream)
}

// receive empties the driver's queue whatever the reader is doing, because some
// drivers overflow without saying so.
func (s *Source) receive() {
	defer close(s.stopped)
	for !s.closed.Load() && !s.failed.Load() {
		time.Sleep(s.receiveBlock())
	}
}

// receiveBlock returns how long to wait before the next.
func (s *Source) receiveBlock() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stream == 0 {
		s.giveSilence()
		return silencePause
	}
	var pinner runtime.Pinner
	pinner.Pin(&s.block[0])
	defer pinner.Unpin()
	n, err := s.lib.call(func() int32 {
		size := uintptr(len(s.block))
		return s.lib.readStream(s.handle, s.stream, new(&s.block[0]), size, new(int32), new(int64), callTimeoutUs)
	})
	if n > 0 {
		s.give(s.block[:min(int(n), len(s.block))])
		s.failingSince = time.Time{}
		return 0
	}
	if err != nil && n != codeTimeout {
		s.backlog.Gap()
	}
	if s.failingSince.IsZero() {
		s.failingSince = time.Now()
	} else if time.Since(s.failingSince) > stallLimit {
		s.fail(stalled("delivering", err))
	}
	if n == codeOverflow {
		return 0
	}
	return retryPause
}

func (s *Source) give(samples []complex64) {
	s.backlog.Put(samples)
	s.given += int64(len(samples))
}

// giveSilence brings the stream up to the present.
func (s *Source) giveSilence() {
	rateHz := s.rateHz.load()
	due := int64(time.Since(s.epoch).Seconds() * rateHz)
	s.given = max(s.given, due-int64(maxCatchUp.Seconds()*rateHz))
	clear(s.block)
	for s.given < due {
		s.give(s.block[:min(due-s.given, int64(len(s.block)))])
	}
}
