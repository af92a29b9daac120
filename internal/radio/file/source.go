package file

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/sndfile"
)

// bufferBytes is the size of one read from, or write to, the system.
const bufferBytes = 64 << 10

// Source is a recording being read. It is a radio.Source, Finite and Recorded.
type Source struct {
	name          string
	layout        layout
	channels      Channels // never Auto
	declaredReal  bool     // by SigMF metadata
	simulated     bool
	tuning        tuning
	auxiHz        float64
	timeline      radio.Timeline
	totalSamples  int64
	promisedBytes int64 // by the header; not above 0 if it states none

	data      *bufio.Reader
	section   *io.SectionReader // the same bytes; nil unless they can be read in any order
	bytesRead int64
	endNoted  bool

	closer io.Closer
	closed atomic.Bool

	notesMu sync.Mutex
	notes   []string
}

// Format describes the samples last read, or before that the first ones.
func (s *Source) Format() radio.Format {
	return radio.Format{RateHz: s.layout.rateHz, Real: s.channels != IQ, TunedHz: s.tuning.hz(), Simulated: s.simulated}
}

// TotalSamples returns the length of a file, or 0 for a pipe. For MP3 it may be an
// estimate.
func (s *Source) TotalSamples() int64 { return s.totalSamples }

// Notes returns lines for the user on what was assumed or found amiss, each
// starting with the file's name. The list only grows: that a pipe was cut off
// is added when Read reaches its end.
func (s *Source) Notes() []string {
	s.notesMu.Lock()
	defer s.notesMu.Unlock()
	return slices.Clone(s.notes)
}

// Read stores the samples that are ready, waiting for at least one, and returns
// their number. They all have one frequency. At the end it returns io.EOF.
func (s *Source) Read(samples []complex64) (int, error) {
	if s.closed.Load() {
		return 0, radio.ErrClosed
	}
	if len(samples) == 0 {
		return 0, nil
	}
	frameBytes := s.layout.frameBytes()
	if rest, err := s.data.Peek(frameBytes); err != nil {
		return 0, s.readError(err, len(rest))
	}
	// Neither Peek nor Discard can fail on bytes that are already buffered.
	raw, _ := s.data.Peek(s.data.Buffered())
	steady := s.tuning.advance(s.bytesRead / int64(frameBytes))
	n := s.layout.decode(samples[:min(int64(len(samples)), steady)], raw)
	_, _ = s.data.Discard(n * frameBytes)
	s.bytesRead += int64(n * frameBytes)
	if s.layout.channels > 1 {
		s.channels.pick(samples[:n])
	}
	return n, nil
}

// Close releases the file and interrupts a Read. A second call does nothing.
func (s *Source) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	return s.closer.Close()
}

func (s *Source) readError(err error, leftoverBytes int) error {
	switch {
	case s.closed.Load():
		return radio.ErrClosed
	case errors.Is(err, sndfile.ErrDamaged) && s.promisedBytes <= 0 && !s.endNoted:
		s.endNoted = true
		s.note("cut off or damaged: " + err.Error())
		return io.EOF
	case isEnd(err):
		s.noteEnd(s.bytesRead + int64(leftoverBytes))
		return io.EOF
	}
	return named(s.name, err)
}

// noteEnd reports, once, samples that end early after dataBytes.
func (s *Source) noteEnd(dataBytes int64) {
	if s.endNoted {
		return
	}
	s.endNoted = true
	frameBytes := int64(s.layout.frameBytes())
	bytesPerSecond := float64(frameBytes) * s.layout.rateHz
	switch {
	case dataBytes < s.promisedBytes:
		s.note(fmt.Sprintf("cut off after %.3f s of the %.3f s that its header states",
			float64(dataBytes)/bytesPerSecond, float64(s.promisedBytes)/bytesPerSecond))
	case dataBytes%frameBytes != 0:
		s.note("cut off in the middle of its last sample, which is left out")
	}
}

func (s *Source) note(line string) {
	s.notesMu.Lock()
	defer s.notesMu.Unlock()
	s.notes = append(s.notes, s.name+": "+line)
}

// decode converts whole frames and returns their number. The first channel
// becomes the real part, and the second, if any, the imaginary part.
func (l layout) decode(dst []complex64, raw []byte) int {
	switch l.channels {
	case 1:
		return l.encoding.DecodeReal(dst, raw)
	case 2:
		return l.encoding.DecodeIQ(dst, raw)
	}
	frameBytes := l.frameBytes()
	n := min(len(dst), len(raw)/frameBytes)
	for i := range n {
		l.encoding.DecodeIQ(dst[i:i+1], raw[i*frameBytes:])
	}
	return n
}
