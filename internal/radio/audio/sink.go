package audio

import (
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

// outputBlocks is how far a writer may run ahead, about a quarter of a second.
// More would delay a chat line that overtakes a file.
const outputBlocks = blocksPerSecond/4 + 1

// Sink is a sound card's output. It is a radio.Sink, Live and Prompt, and plays
// silence between transmissions. Write and Drain belong to one goroutine; any
// may call the other methods.
type Sink struct {
	worker      *worker
	format      radio.Format
	channels    Channels
	width       int // values per frame
	blockFrames int
	block       []float32
	buffer      time.Duration // as in Options
	blocks      int           // how far the writer may run ahead
	changed     chan struct{} // wakes Write or Drain

	mu       sync.Mutex // also orders the commands
	latest   report
	sent     int64 // values
	drains   int64
	discards int
}

// OpenSink starts a device, playing silence.
func OpenSink(options Options) (*Sink, error) {
	w, hello, err := openStream(options, true)
	if err != nil {
		return nil, err
	}
	s := &Sink{
		worker: w, format: hello.format(options.Channels), channels: options.Channels,
		width: hello.Channels, blockFrames: int(hello.RateHz / blocksPerSecond), changed: make(chan struct{}, 1),
		buffer: options.Buffer, blocks: outputBlocks,
	}
	go w.listen(func(r report) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.latest = r
		s.wake()
	})
	return s, nil
}

// Format describes the samples.
func (s *Sink) Format() radio.Format { return s.format }

// Glitches returns the number of underruns in mid-transmission. PulseAudio
// keeps quiet about some brief ones.
func (s *Sink) Glitches() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest.Glitches
}

// SetQueue implements radio.Prompt. The device's own buffer is part of that length if Options set it, and otherwise
// comes on top.
func (s *Sink) SetQueue(length time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.blocks = outputBlocks
	if length > 0 {
		s.blocks = max(int((length-s.buffer).Seconds()*blocksPerSecond)-1, 2) // One more is on its way to the device.
	}
	s.send(command{Blocks: s.blocks})
}

// Write queues samples, waiting for room.
func (s *Sink) Write(samples []complex64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	hasRoom := func() bool { return s.sent-s.latest.Taken < int64(s.blocks*s.blockFrames*s.width) }
	for len(samples) > 0 {
		if err := s.await(hasRoom); err != nil {
			return err
		}
		n := min(len(samples), s.blockFrames)
		s.block = s.block[:0]
		for _, sample := range samples[:n] {
			frame := s.channels.toFrame(sample)
			s.block = append(s.block, frame[:s.width]...)
		}
		s.send(command{Samples: s.block})
		s.sent += int64(len(s.block))
		samples = samples[n:]
	}
	return s.worker.failure()
}

// Drain returns once all that was written has passed through the device's own
// buffers as well as ours.
func (s *Sink) Drain() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.drains++
	s.send(command{Drain: s.drains})
	return s.await(func() bool { return s.latest.Drained == s.drains })
}

// Discard drops what is queued, and makes a waiting Write or Drain return
// ErrDiscarded. What the device already holds still plays; a further Drain
// waits for that. The sink stays usable.
func (s *Sink) Discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.discards++
	s.send(command{Discard: true})
	s.wake()
}

// Close frees the device, dropping what it has not played.
func (s *Sink) Close() error {
	s.worker.stop(radio.ErrClosed)
	return nil
}

// send leaves it to listen to notice a dead worker, and to say why it died.
func (s *Sink) send(c command) {
	if s.worker.commands.Encode(c) != nil {
		s.mu.Unlock()
		<-s.worker.done
		s.mu.Lock()
	}
}

func (s *Sink) wake() {
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

// await releases mu until ready holds, the worker stops or Discard is called.
func (s *Sink) await(ready func() bool) error {
	for discards := s.discards; s.discards == discards; {
		if err := s.worker.failure(); err != nil || ready() {
			return err
		}
		s.mu.Unlock()
		select {
		case <-s.changed:
		case <-s.worker.done:
		}
		s.mu.Lock()
	}
	return ErrDiscarded
}
