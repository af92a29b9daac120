package file

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/radio"
)

// encodeFrames is how many samples are converted at a time.
const encodeFrames = 4096

// Sink is a recording being written. It is a radio.Sink. After a failed write,
// every later call fails too, Close included.
type Sink struct {
	name   string
	layout layout

	mu        sync.Mutex
	w         *bufio.Writer
	file      *os.File // nil for standard output
	sized     bool     // a WAV file whose header can be rewritten
	dataBytes int64
	scratch   []byte
	closed    bool
}

// Create starts a recording, replacing any file at path, but only once the
// options have passed every check. WAV is 16-bit mono audio, or stereo I/Q if
// Options.Channels is IQ, and is the default for standard output.
//
// Every error is one line that starts with the file's name.
func Create(path string, opts Options) (*Sink, error) {
	name := displayName(path, "standard output")
	l, wav, err := planOutput(path, opts)
	if err != nil {
		return nil, named(name, err)
	}
	s := &Sink{name: name, layout: l}
	var out io.Writer
	switch {
	case path != stdioPath:
		// Write-only, or a named pipe would not notice its reader leaving.
		if s.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666); err != nil {
			return nil, named(name, err)
		}
		info, err := s.file.Stat()
		out, s.sized = s.file, wav && err == nil && info.Mode().IsRegular()
	case opts.Stdout != nil:
		out = opts.Stdout
	default:
		out = os.Stdout
	}
	s.w = bufio.NewWriterSize(out, bufferBytes)
	if wav {
		size := int64(unknownSize)
		if s.sized {
			size = 0
		}
		_, _ = s.w.Write(wavHeaderFor(l, size)) // fits the empty buffer
	}
	return s, nil
}

// planOutput checks the options and works out what to write.
func planOutput(path string, opts Options) (l layout, wav bool, err error) {
	if err := opts.validate(); err != nil {
		return l, false, err
	}
	if path == stdioPath {
		opts.Format = cmp.Or(opts.Format, "wav")
	}
	f, ok := opts.format(path)
	if !ok {
		return l, false, fmt.Errorf("%w: the extension is not one of %s", ErrUnknownFormat, formatList())
	}
	l = layout{encoding: f.encoding, channels: f.channels, rateHz: cmp.Or(opts.RateHz, DefaultRateHz)}
	if f.wav && opts.Channels == IQ {
		l.channels = 2
	}
	switch {
	case opts.Channels == Left || opts.Channels == Right:
		err = fmt.Errorf("%w: channels %q is only for reading", ErrBadOption, opts.Channels)
	case opts.Channels == IQ && l.channels == 1:
		err = fmt.Errorf("%w: %s is mono audio and cannot hold I/Q", ErrBadOption, f.names[0])
	case f.wav && l.rateHz != math.Trunc(l.rateHz):
		err = fmt.Errorf("%w: WAV needs a whole sample rate, not %v S/s", ErrBadOption, l.rateHz)
	}
	return l, f.wav, err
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

// Close completes the file and releases it. A second call does nothing.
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
	if err != nil {
		return named(s.name, err)
	}
	return nil
}

func (s *Sink) complete() error {
	if err := s.w.Flush(); err != nil || !s.sized {
		return err
	}
	_, err := s.file.WriteAt(wavHeaderFor(s.layout, s.dataBytes), 0)
	return err
}
