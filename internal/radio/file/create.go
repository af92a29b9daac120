package file

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
)

// Create starts a recording, replacing any file at path, but only once the
// options have passed every check. WAV is 16-bit mono audio, or stereo I/Q if
// Options.Channels is IQ, and is the default for standard output. SigMF is a
// pair of files holding float I/Q, or audio if Options.Channels is Left.
//
// Every error is one line that starts with the file's name.
func Create(path string, opts Options) (*Sink, error) {
	out, err := planOutput(path, opts)
	if err != nil {
		return nil, named(displayName(path, "standard output"), err)
	}
	return out.create(path, opts.Stdout)
}

// output is the plan of a recording.
type output struct {
	layout
	wav, sigmf bool
	tunedHz    float64
	simulated  bool
	live       bool // cannot be made again, so it replaces nothing and is kept complete
}

// planOutput checks the options and works out what to write.
func planOutput(path string, opts Options) (out output, err error) {
	if err := opts.validate(); err != nil {
		return out, err
	}
	if path == stdioPath {
		opts.Format = cmp.Or(opts.Format, "wav")
	}
	f, ok := opts.format(path)
	if !ok {
		return out, fmt.Errorf("%w: the extension is not one of %s", ErrUnknownFormat, formatList())
	}
	out.layout = layout{encoding: f.encoding, channels: f.channels, rateHz: cmp.Or(opts.RateHz, DefaultRateHz)}
	out.wav, out.sigmf, out.simulated = f.wav, f.sigmf, opts.Simulated
	if f.wav && opts.Channels == IQ {
		out.channels = 2
	}
	switch {
	case f.compressed:
		err = fmt.Errorf("%w: %s can only be read; write wav", ErrBadOption, f.names[0])
	case f.sigmf && path == stdioPath:
		err = errSigMFStream
	case f.sigmf && opts.Channels == Left:
		out.channels = 1
	case opts.Channels == Left || opts.Channels == Right:
		err = fmt.Errorf("%w: channels %q is only for reading", ErrBadOption, opts.Channels)
	case opts.Channels == IQ && out.channels == 1:
		err = fmt.Errorf("%w: %s is mono audio and cannot hold I/Q", ErrBadOption, f.names[0])
	case f.wav && out.rateHz != math.Trunc(out.rateHz):
		err = fmt.Errorf("%w: WAV needs a whole sample rate, not %v S/s", ErrBadOption, out.rateHz)
	}
	return out, err
}

func (o output) create(path string, w io.Writer) (s *Sink, err error) {
	s = &Sink{name: displayName(path, "standard output"), layout: o.layout, live: o.live, simulated: o.simulated}
	switch {
	case o.sigmf:
		err = s.createSigMF(path, o)
	case path != stdioPath:
		s.file, err = o.open(path)
	case w == nil:
		w = os.Stdout
	}
	if err != nil {
		return nil, named(s.name, err)
	}
	if s.file != nil {
		info, err := s.file.Stat()
		w, s.sized = s.file, o.wav && err == nil && info.Mode().IsRegular()
	}
	s.w = bufio.NewWriterSize(w, bufferBytes)
	if o.wav {
		size := int64(unknownSize)
		if s.sized {
			size = 0
		}
		_, _ = s.w.Write(s.wavHeader(size)) // fits the empty buffer
	}
	if o.live {
		if err := s.Drain(); err != nil {
			return nil, cmp.Or(err, s.Close())
		}
	}
	return s, nil
}

// open is write-only, or a named pipe would not notice its reader leaving.
func (o output) open(path string) (*os.File, error) {
	existing := os.O_TRUNC
	if o.live {
		existing = os.O_EXCL
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|existing, 0o666)
}
