package audio

import (
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/radio"
)

const (
	// blocksPerSecond sets the size of each transfer to or from a device.
	blocksPerSecond = 50
	// inputBlocks is how far a reader may fall behind: five seconds.
	inputBlocks = 5 * blocksPerSecond
)

// Source is a sound card's input. It is a radio.Source and radio.Live.
type Source struct {
	worker   *worker
	format   radio.Format
	channels Channels
	side     *side // nil unless it is to be found
	width    int   // values per frame
	blocks   chan []float32
	rest     []float32 // of the block being read

	deviceGlitches, overruns atomic.Int64
	overrunning              bool
}

// OpenSource starts to record from a device.
func OpenSource(options Options) (*Source, error) {
	w, hello, err := openStream(options, false)
	if err != nil {
		return nil, err
	}
	s := &Source{
		worker: w, format: hello.format(options.Channels), channels: options.Channels,
		width: hello.Channels, blocks: make(chan []float32, inputBlocks),
	}
	if options.Channels == Auto && s.width == 2 {
		s.side = newSide(hello.RateHz)
	}
	go w.listen(s.store)
	return s, nil
}

func (s *Source) store(r report) {
	s.deviceGlitches.Store(r.Glitches)
	// After an overrun, wait for real room: one long gap harms fewer frames
	// than many short ones.
	if s.overrunning && len(s.blocks) > cap(s.blocks)/2 {
		return
	}
	select {
	case s.blocks <- r.Samples:
		s.overrunning = false
	default:
		s.overrunning = true
		s.overruns.Add(1)
	}
}

// Format describes the samples.
func (s *Source) Format() radio.Format { return s.format }

// Glitches returns the number of overruns.
func (s *Source) Glitches() int64 { return s.deviceGlitches.Load() + s.overruns.Load() }

// Notes returns lines for the user on which channel is read. The list only grows.
// Any goroutine may call it.
func (s *Source) Notes() []string {
	if s.side == nil {
		return nil
	}
	notes := []string{"The audio is on the right channel: reading that one.", "The audio is on the left channel again."}
	return notes[:min(int(s.side.changes.Load()), len(notes))]
}

// Read waits for samples. It returns ErrLost once the device has stopped.
func (s *Source) Read(samples []complex64) (int, error) {
	if err := s.worker.failure(); err != nil {
		return 0, err
	}
	for len(s.rest) == 0 {
		select {
		case s.rest = <-s.blocks:
			if s.side != nil {
				s.channels = s.side.follow(s.rest)
			}
		case <-s.worker.done:
			return 0, s.worker.err
		}
	}
	n := min(len(samples), len(s.rest)/s.width)
	for i := range n {
		samples[i] = s.channels.fromFrame(s.rest[i*s.width:])
	}
	s.rest = s.rest[n*s.width:]
	return n, nil
}

// Close frees the device and interrupts Read.
func (s *Source) Close() error {
	s.worker.stop(radio.ErrClosed)
	return nil
}
