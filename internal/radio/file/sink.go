package file

import (
	"bufio"
	"cmp"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

// encodeFrames is how many samples are converted at a time.
const encodeFrames = 4096

// Sink is a recording being written. It is a radio.Sink. After a failed write,
// every later call fails too, Close included.
type Sink struct {
	name      string
	layout    layout
	live      bool // completed after every Write
	simulated bool

	mu        sync.Mutex
	w         *bufio.Writer
	file      *os.File // nil for standard output
	sized     bool     // a WAV file whose header can be rewritten
	dataBytes int64
	metaPath  string // of SigMF only
	captures  []sigmfCapture
	// startTime is when the first sample was received, had there been no break before the latest. It may be zero.
	startTime time.Time
	// firstTime is the first that startTime has been, and all that WAV can keep.
	firstTime time.Time
	scratch   []byte
	closed    bool
}

// Format describes the samples that the file takes.
func (s *Sink) Format() radio.Format {
	return radio.Format{RateHz: s.layout.rateHz, Real: s.layout.channels == 1}
}

// Write adds samples. Integer formats saturate at full scale.
func (s *Sink) Write(samples []complex64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return radio.ErrClosed
	}
	for block := range slices.Chunk(samples, encodeFrames) {
		if s.layout.channels == 1 {
			s.scratch = s.layout.encoding.AppendReal(s.scratch[:0], block)
		} else {
			s.scratch = s.layout.encoding.AppendIQ(s.scratch[:0], block)
		}
		if _, err := s.w.Write(s.scratch); err != nil {
			return named(s.name, err)
		}
		s.dataBytes += int64(len(s.scratch))
	}
	if s.live {
		if err := s.complete(); err != nil {
			return named(s.name, err)
		}
	}
	return nil
}

// Drain writes out all that is buffered, and leaves a complete file.
func (s *Sink) Drain() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return radio.ErrClosed
	}
	if err := s.complete(); err != nil {
		return named(s.name, err)
	}
	return nil
}

// Close completes the file and releases it. A live recording without a sample is
// removed: Record made its files, so they are nobody else's. A second call does nothing.
func (s *Sink) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil
	}
	s.closed = true
	err := s.complete()
	if s.file != nil {
		err = cmp.Or(err, s.file.Close())
	}
	if s.live && s.dataBytes == 0 {
		err = cmp.Or(err, os.Remove(s.file.Name()))
		if s.metaPath != "" {
			err = cmp.Or(err, os.Remove(s.metaPath))
		}
	}
	if err != nil {
		return named(s.name, err)
	}
	return nil
}

func (s *Sink) complete() error {
	if err := s.w.Flush(); err != nil || !s.sized {
		return err
	}
	_, err := s.file.WriteAt(s.wavHeader(s.dataBytes), 0)
	return err
}
