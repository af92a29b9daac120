package pluto

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// The Pluto queues 0.4 s, which covers a stall of the computer or the link. As much is
// gathered here before the first sample goes, which covers one of the writer.
const (
	transmitBlock  = 50 * time.Millisecond
	transmitBlocks = 8
	// A short queue is made of at least minPromptBlocks, each of promptBlock.
	promptBlock, minPromptBlocks = 20 * time.Millisecond, 4
)

// queueing is how the samples of a burst wait.
type queueing struct {
	block time.Duration
	// blocks lie in the Pluto, and ours before the pump, which holds one more.
	blocks, ours int
}

// queueingFor takes what radio.Prompt is given.
func queueingFor(length time.Duration) queueing {
	if length == 0 {
		return queueing{transmitBlock, transmitBlocks, transmitBlocks}
	}
	return queueing{block: promptBlock, blocks: max(int(length/promptBlock)-1, minPromptBlocks)}
}

// ContestedTime is how long after samples begin to flow the firmware may still act as if none
// did. tezuka's PTT script looks once a second, and then sets the pins and the oscillator to match.
const ContestedTime = 1500 * time.Millisecond

// burst is the stream of one transmission. One goroutine writes and drains, while
// another pumps. Before the first write and after a drain the Pluto is left to run dry
// on zeros, so that the next samples need not wait behind a queue of silence.
type burst struct {
	queueing
	stream    *conn
	silence   []byte // one block
	queue     chan block
	underruns *atomic.Int64
	ended     context.Context
	end       context.CancelCauseFunc

	// flowed belongs to the pump, and is how much it has sent since the stream last restarted.
	flowed time.Duration

	// These belong to the writer.
	toClock  converter
	partial  []byte
	gathered [][]byte
	passed   int // blocks given to the pump since the last drain
}

type block struct {
	data     []byte
	restarts bool
	// then, if set, runs once the Pluto has taken data.
	then func() error
}

func openBurst(address string, k clock, rateHz float64, q queueing, underruns *atomic.Int64) (*burst, error) {
	toClock, err := newConverter(rateHz, float64(k))
	if err != nil {
		return nil, err
	}
	size := blockSamples(float64(k), q.block)
	stream, err := dialStream(address, transmitter.device, size, q.blocks)
	if err != nil {
		return nil, err
	}
	stream.timeout = keyedTimeout
	b := &burst{
		queueing: q, stream: stream, toClock: toClock, silence: make([]byte, size*sampleBytes), underruns: underruns,
	}
	if err := stream.writeBlock(b.silence); err != nil {
		stream.abort()
		return nil, err
	}
	b.queue = make(chan block, q.ours)
	b.ended, b.end = context.WithCancelCause(context.Background())
	return b, nil
}

// stop makes the Pluto drop its queue. The first cause given is the one remembered.
func (b *burst) stop(cause error) {
	b.end(cause)
	b.stream.abort()
}

func (b *burst) failure() error { return context.Cause(b.ended) }

// pump passes blocks to the Pluto until the burst stops or fails.
func (b *burst) pump() error {
	for {
		select {
		case <-b.ended.Done():
			return b.failure()
		case next := <-b.queue:
			if err := b.send(next); err != nil {
				return err
			}
		}
	}
}

func (b *burst) send(next block) error {
	if next.restarts {
		b.flowed = 0
	}
	b.flowed += b.block
	err := b.stream.writeBlock(next.data)
	if err == nil && b.contested() {
		err = b.checkOscillator()
	}
	if err == nil && next.then != nil {
		err = next.then()
	}
	return err
}

// contested allows for the blocks that are still queued.
func (b *burst) contested() bool { return b.flowed <= ContestedTime+time.Duration(b.blocks)*b.block }

func (b *burst) write(samples []complex64) error { return b.gather(b.toClock.convert(samples)) }

func (b *burst) gather(samples []complex64) error {
	for len(samples) > 0 {
		if b.partial == nil {
			b.partial = make([]byte, 0, len(b.silence))
		}
		n := min(len(samples), (len(b.silence)-len(b.partial))/sampleBytes)
		b.partial, samples = pcm.S16LE.AppendIQ(b.partial, samples[:n]), samples[n:]
		if len(b.partial) < len(b.silence) {
			break
		}
		b.gathered, b.partial = append(b.gathered, b.partial), nil
		if b.passed > 0 || len(b.gathered) == b.blocks {
			if err := b.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// flush passes the gathered blocks to the pump.
func (b *burst) flush() error {
	for _, data := range b.gathered {
		next := block{data: data}
		if b.passed == 0 {
			// Silence restarts the stream, so that the underflow flag is at rest by the
			// time that the first samples are queued.
			if err := b.enqueue(block{data: b.silence, restarts: true}); err != nil {
				return err
			}
			next.then = b.forgetUnderflow
		} else if b.passed%int(blocksPerCheck*transmitBlock/b.block) == 0 {
			next.then = b.check
		}
		b.passed++
		if err := b.enqueue(next); err != nil {
			return err
		}
	}
	b.gathered = b.gathered[:0]
	return nil
}

// drain pushes the signal out with more zeros than the Pluto can hold. That goes by
// the Pluto's clock, not ours.
func (b *burst) drain() error {
	if err := b.gather(b.toClock.flush()); err != nil {
		return err
	}
	if b.partial != nil {
		b.gathered, b.partial = append(b.gathered, append(b.partial, b.silence[len(b.partial):]...)), nil
	}
	if err := b.flush(); err != nil || b.passed == 0 {
		return err
	}
	b.passed = 0
	if err := b.enqueue(block{data: b.silence, then: b.check}); err != nil {
		return err
	}
	for range b.blocks - 1 {
		if err := b.enqueue(block{data: b.silence}); err != nil {
			return err
		}
	}
	radiated := make(chan struct{})
	err := b.enqueue(block{data: b.silence, then: func() error {
		err := b.checkOscillator()
		if err == nil {
			close(radiated)
		}
		return err
	}})
	if err != nil {
		return err
	}
	select {
	case <-radiated:
		return nil
	case <-b.ended.Done():
		return b.failure()
	}
}

func (b *burst) enqueue(next block) error {
	select {
	case b.queue <- next:
		return b.failure()
	case <-b.ended.Done():
		return b.failure()
	}
}

func (b *burst) forgetUnderflow() error {
	_, err := b.stream.takeLoss(transmitter)
	return err
}

func (b *burst) check() error {
	lost, err := b.stream.takeLoss(transmitter)
	if err != nil {
		return err
	}
	if lost {
		b.underruns.Add(1)
	}
	return b.checkOscillator()
}

// checkOscillator keeps samples that went nowhere from passing for sent.
func (b *burst) checkOscillator() error {
	running, err := b.stream.holds(number(transmitter.powerDown, 0))
	if err != nil || running {
		return err
	}
	if b.contested() {
		// The firmware leaves the gain alone, while a program that means it lowers that first.
		if silenced, err := b.stream.holds(number(transmitter.gain, lowestGainDB)); err != nil {
			return err
		} else if !silenced {
			return b.stream.write(transmitter.powerDown, "0")
		}
	}
	return radio.ErrSwitchedOff
}
