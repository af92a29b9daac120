package scan

import (
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// Past maxLagSeconds, input is lost to the scanner.
	maxLagSeconds = 5
	// Flush waits for at most flushLagSeconds of input.
	flushLagSeconds = 1
	sampleBytes     = 8
)

// Live runs a Scanner on a goroutine of its own, so that a live input never waits for it. If
// it falls behind, it sheds the weakest channels. Its methods are for one goroutine.
type Live struct {
	scanner  *Scanner
	governor governor
	done     chan struct{}

	mu      sync.Mutex
	wake    sync.Cond
	queue   []job
	waiting int // samples in the queue
	lost    int // samples since the latest job
	closed  bool
	spare   [][]complex64
	events  []event.Event
	status  *Status
}

type job struct {
	samples []complex64
	tuning  Tuning
	// lost samples came before these.
	lost int
}

// GoLive takes over a scanner. The caller must call Flush.
func GoLive(s *Scanner) *Live {
	l := &Live{scanner: s, done: make(chan struct{}), status: s.Status()}
	s.budget.queueBytes = int64(maxLagSeconds * s.config.RateHz * sampleBytes)
	l.wake.L = &l.mu
	go l.run()
	return l
}

// Process queues a copy of some samples, and returns what has come of earlier ones.
func (l *Live) Process(samples []complex64, tuning Tuning) []event.Event {
	l.mu.Lock()
	defer l.mu.Unlock()
	if float64(l.waiting) > maxLagSeconds*l.scanner.config.RateHz {
		l.lost += len(samples)
	} else {
		var buffer []complex64
		if last := len(l.spare) - 1; last >= 0 {
			buffer, l.spare = l.spare[last], l.spare[:last]
		}
		l.queue = append(l.queue, job{append(buffer[:0], samples...), tuning, l.lost})
		l.waiting, l.lost = l.waiting+len(samples), 0
		l.wake.Signal()
	}
	events := l.events
	l.events = nil
	return events
}

// Flush drops the input that still waits, stops the goroutine, and returns the last events.
func (l *Live) Flush() []event.Event {
	l.mu.Lock()
	l.closed = true
	l.wake.Signal()
	l.mu.Unlock()
	<-l.done
	return l.events
}

// Status returns the latest state.
func (l *Live) Status() *Status {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.status
}

func (l *Live) run() {
	defer close(l.done)
	s := l.scanner
	for {
		next, lagSeconds, ok := l.take()
		if !ok {
			l.give(nil, s.Flush(), nil)
			return
		}
		s.config.StartSeconds += float64(next.lost) / s.config.RateHz
		frames := s.Process(next.samples, next.tuning)
		l.give(next.samples, frames, l.governor.govern(s, lagSeconds, next.lost > 0))
	}
}

// take waits for a job. After Flush it gives only what can be done in a moment.
func (l *Live) take() (_ job, lagSeconds float64, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for len(l.queue) == 0 && !l.closed {
		l.wake.Wait()
	}
	lagSeconds = float64(l.waiting) / l.scanner.config.RateHz
	if len(l.queue) == 0 || l.closed && lagSeconds > flushLagSeconds {
		return job{}, 0, false
	}
	next := l.queue[0]
	l.queue, l.waiting = slices.Delete(l.queue, 0, 1), l.waiting-len(next.samples)
	return next, lagSeconds, true
}

func (l *Live) give(used []complex64, frames []event.Event, notices []event.Notice) {
	const maxSpare = 8
	l.mu.Lock()
	defer l.mu.Unlock()
	if used != nil && len(l.spare) < maxSpare {
		l.spare = append(l.spare, used)
	}
	l.events = append(l.events, frames...)
	for _, notice := range notices {
		l.events = append(l.events, notice)
	}
	l.status = l.scanner.Status()
}
