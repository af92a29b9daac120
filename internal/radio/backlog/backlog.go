// Package backlog holds the samples that a live source has received and its
// reader has not yet taken.
package backlog

import (
	"sync"

	"github.com/qomodem/qomodem/internal/radio"
)

// Bounds on the size of a Buffer.
const (
	heldSeconds = 2
	minSamples  = 1 << 16
	maxSamples  = 1 << 23
)

// Buffer is a bounded queue whose writer never waits. It is safe for
// concurrent use.
type Buffer struct {
	mu           sync.Mutex
	changed      sync.Cond
	ring         []complex64 // grows up to limit, which a reader that keeps up never needs
	limit        int
	start, count int
	glitches     int64
	overrun      bool // since the last Read
	closed       bool
	failure      error
}

// New returns a buffer for about two seconds of a stream.
func New(rateHz float64) *Buffer {
	b := &Buffer{ring: make([]complex64, minSamples), limit: int(min(max(heldSeconds*rateHz, minSamples), maxSamples))}
	b.changed.L = &b.mu
	return b
}

// Put adds samples. If they do not fit, all that is waiting is dropped, so that
// a slow reader meets one long gap instead of a gap in every frame.
func (b *Buffer) Put(samples []complex64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.count+len(samples) > b.limit {
		if !b.overrun {
			b.glitches++
		}
		b.count, b.overrun = 0, true
		samples = samples[max(len(samples)-b.limit, 0):]
	}
	if need := b.count + len(samples); need > len(b.ring) {
		grown := make([]complex64, min(2*need, b.limit))
		n := copy(grown, b.ring[b.start:])
		copy(grown[n:], b.ring[:b.start])
		b.ring, b.start = grown, 0
	}
	n := copy(b.ring[(b.start+b.count)%len(b.ring):], samples)
	copy(b.ring, samples[n:])
	b.count += len(samples)
	b.changed.Broadcast()
}

// Read is the Read of a radio.Source.
func (b *Buffer) Read(samples []complex64) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.count == 0 && len(samples) > 0 && !b.closed && b.failure == nil {
		b.changed.Wait()
	}
	if b.closed {
		return 0, radio.ErrClosed
	}
	if b.count == 0 {
		return 0, b.failure
	}
	n := copy(samples, b.ring[b.start:min(b.start+b.count, len(b.ring))])
	b.start, b.count, b.overrun = (b.start+n)%len(b.ring), b.count-n, false
	return n, nil
}

// Fail ends the stream: Read returns err after the samples that are waiting.
func (b *Buffer) Fail(err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.failure = err
	b.changed.Broadcast()
}

// Close makes Read return radio.ErrClosed at once.
func (b *Buffer) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
	b.changed.Broadcast()
}

// Gap counts a loss of samples before they reached the buffer.
func (b *Buffer) Gap() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.glitches++
}

// Glitches returns the number of gaps and overruns.
func (b *Buffer) Glitches() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.glitches
}
