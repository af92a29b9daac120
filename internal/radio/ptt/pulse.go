package ptt

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

// ErrSuspended reports that the program stood still while it was keyed.
var ErrSuspended = errors.New("the program was suspended or frozen while transmitting, so the transmission was ended")

const (
	beatInterval = 100 * time.Millisecond
	// After missedBeats the guard takes the program for frozen. The program itself does so after
	// longestPause, which is less, so that it never goes on unaware of what the guard has done.
	missedBeats  = 15
	longestPause = (missedBeats - 2) * beatInterval
)

// suspensions counts the signals that ask this process to stop, or tell that it has been stopped.
var suspensions atomic.Int64

// WatchForSuspension returns a function that reports whether the program has been suspended since this call. The
// signal that says so can arrive after the program has run on, so that function waits a moment for it.
func WatchForSuspension() (suspended func() bool) {
	const patience, pause = 500 * time.Millisecond, 5 * time.Millisecond
	before := suspensions.Load()
	return func() bool {
		for range patience / pause {
			if !guardAllowed.Load() || suspensions.Load() != before {
				break
			}
			time.Sleep(pause)
		}
		return suspensions.Load() != before
	}
}

// beating counts the switches that are keyed.
var beating tally

// tally is a count that one goroutine can wait on.
type tally struct {
	mu   sync.Mutex
	n    int
	zero chan struct{} // closed when n returns to 0
}

func (t *tally) add(step int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.n == 0 {
		t.zero = make(chan struct{})
	}
	t.n += step
	if t.n == 0 {
		close(t.zero)
	}
}

func (t *tally) awaitZero(limit time.Duration) {
	t.mu.Lock()
	n, zero := t.n, t.zero
	t.mu.Unlock()
	if n > 0 {
		select {
		case <-zero:
		case <-time.After(limit):
		}
	}
}

// pulse shows a guard that the program is running while it is keyed, and shows the program,
// afterwards, that it was not. A nil pulse does nothing.
type pulse struct {
	suspensions int64 // at the start
	done        chan struct{}

	mu     sync.Mutex
	last   time.Time
	paused bool
}

func startPulse(beat func()) *pulse {
	p := &pulse{suspensions: suspensions.Load(), done: make(chan struct{}), last: time.Now()}
	beating.add(1)
	go func() {
		ticker := time.NewTicker(beatInterval)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				beat()
				p.note()
			case <-p.done:
				return
			}
		}
	}()
	return p
}

func (p *pulse) note() {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	p.paused, p.last = p.paused || now.Sub(p.last) > longestPause, now
}

func (p *pulse) wasSuspended() bool {
	if p == nil {
		return false
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.paused || time.Since(p.last) > longestPause || suspensions.Load() != p.suspensions
}

func (p *pulse) stop() {
	if p != nil {
		close(p.done)
		beating.add(-1)
	}
}
