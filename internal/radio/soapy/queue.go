package soapy

import (
	"cmp"
	"sync"
)

// queue carries one burst from its writer to its feeder. Only the writer waits.
type queue struct {
	mu           sync.Mutex
	changed      sync.Cond
	ring         []complex64
	start, count int
	draining     bool
	err          error // why the burst is over
}

func newQueue(samples int) *queue {
	q := &queue{ring: make([]complex64, samples)}
	q.changed.L = &q.mu
	return q
}

func endedQueue(cause error) *queue {
	q := newQueue(0)
	q.err = cause
	return q
}

func (q *queue) put(samples []complex64) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(samples) > 0 && q.err == nil {
		if q.count == len(q.ring) {
			q.changed.Wait()
			continue
		}
		at := (q.start + q.count) % len(q.ring)
		n := copy(q.ring[at:min(at+len(q.ring)-q.count, len(q.ring))], samples)
		q.count, samples = q.count+n, samples[n:]
	}
	return q.err
}

// drain marks the end of the signal, and waits for the feeder to call drained.
func (q *queue) drain() error {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.draining = true; q.draining && q.err == nil; {
		q.changed.Wait()
	}
	return q.err
}

func (q *queue) drained() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.draining = false
	q.changed.Broadcast()
}

func (q *queue) state() (count int, draining bool, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.count, q.draining, q.err
}

// take fills block, with zeros after the last sample.
func (q *queue) take(block []complex64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	n := min(len(block), q.count)
	copied := copy(block[:n], q.ring[q.start:])
	copy(block[copied:n], q.ring)
	clear(block[n:])
	q.start, q.count = (q.start+n)%len(q.ring), q.count-n
	q.changed.Broadcast()
}

// end keeps the first cause.
func (q *queue) end(cause error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.err = cmp.Or(q.err, cause)
	q.changed.Broadcast()
}

func (q *queue) failure() error {
	_, _, err := q.state()
	return err
}
