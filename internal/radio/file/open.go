package file

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// Open starts reading a recording. WAV, FLAC, Ogg, MP3 and a SigMF archive are
// known by their content, and a SigMF pair by the name of either file. A raw one
// needs a format and a rate, from the options or else from its name. To tell the
// use of two channels in a pipe, Open waits for half a second of signal. Anything
// but SigMF may be inside gzip.
//
// Every error is one line that starts with the file's name.
func Open(path string, opts Options) (*Source, error) {
	s := &Source{name: displayName(path, "standard input")}
	if err := s.open(path, opts); err != nil {
		if s.closer != nil {
			_ = s.closer.Close() // nothing was written
		}
		return nil, named(s.name, err)
	}
	s.adoptHints(withoutGzipExt(path))
	s.stamp(0, timeInName(path)) // This yields to any time from a header.
	return s, nil
}

// open reads the header, and leaves s ready to give the first sample.
func (s *Source) open(path string, opts Options) error {
	if err := opts.validate(); err != nil {
		return err
	}
	name := withoutGzipExt(path)
	f, _ := opts.format(name)
	switch {
	case f.sigmf && name != path:
		return errPackedSigMF
	case f.sigmf:
		return s.openSigMF(findSigMF, path, opts)
	case hasMeta(path):
		s.noteHeader("SigMF", path, opts)
		return s.openSigMF(findSigMF, path, opts)
	}
	in, err := openInput(path, opts.Stdin)
	if err != nil {
		return err
	}
	s.closer = in
	return s.startByContent(in, path, opts)
}

// startByContent believes a file's first bytes before its name or the options.
func (s *Source) startByContent(in input, path string, opts Options) error {
	name := withoutGzipExt(path)
	f, known := opts.format(name)
	r := bufio.NewReader(in)
	magic, err := r.Peek(riffBytes)
	if bytes.HasPrefix(magic, []byte(gzipMagic)) {
		if r, err = s.gunzip(r); err != nil {
			return err
		}
		in.at, in.size = nil, unknownSize
		magic, err = r.Peek(riffBytes)
	}
	switch {
	case err != nil && !isEnd(err):
		return err
	case len(magic) == 0:
		return errors.New("there is nothing to read: it is empty")
	case isWAV(magic):
		return s.startWAV(in, r, name, opts)
	case isTar(r) && in.at == nil:
		return errors.New("a tar or SigMF archive is not read through gzip or a pipe: unpack it first")
	case isTar(r):
		_ = in.Close() // nothing was written
		s.closer = nil
		return s.openSigMF(openArchive, path, opts)
	}
	if err := refusePacked(magic); err != nil {
		return err
	}
	if codec := sniffCodec(r); codec != "" {
		s.noteHeader(codec, name, opts)
		return s.startCompressed(codec, in, r, opts)
	}
	if what := sniffOther(r, known && f.isRaw()); what != "" {
		return fmt.Errorf("this is %s, not a recording", what)
	}
	if known && !f.isRaw() {
		magic, _ = r.Peek(riffBytes)
		return fmt.Errorf("not a WAV, FLAC, Ogg or MP3 file: it starts with %+q", magic)
	}
	return s.startRaw(in, r, name, opts)
}

func (s *Source) startWAV(in input, r io.Reader, path string, opts Options) error {
	h, err := readWAVHeader(r)
	if err != nil {
		return err
	}
	s.noteHeader("WAV", path, opts)
	s.adoptHeader(h.layout, opts.RateHz)
	s.promisedBytes, s.auxiHz, s.simulated = h.dataBytes, h.tunedHz, h.simulated
	s.stamp(0, h.start)
	return s.startSamples(in, r, h.dataOffset, h.trueDataBytes(in.size), opts.Channels)
}

func (s *Source) startRaw(in input, r io.Reader, path string, opts Options) error {
	hints := parseName(path)
	f, known := opts.format(path)
	// A name may say that an extension for mono audio means I/Q.
	if !known || opts.Format == "" && hints.format == "c"+f.names[0] {
		f, known = findFormat(hints.format)
		if !known {
			return fmt.Errorf("%w: it has no known header, and its name gives no type (known: %s)",
				ErrUnknownFormat, formatList())
		}
		s.note("going by its name, the samples are " + hints.format)
	}
	s.layout = layout{encoding: f.encoding, channels: f.channels, rateHz: s.rateOrName(opts.RateHz, hints)}
	if s.layout.rateHz == 0 {
		return ErrNoRate
	}
	if opts.Channels == Auto && f.channels == 2 {
		opts.Channels = IQ
	}
	return s.startSamples(in, r, 0, in.size, opts.Channels)
}

// startSamples takes size bytes, which may be unknownSize, from data. They lie at
// offset within in.
func (s *Source) startSamples(in input, data io.Reader, offset, size int64, want Channels) error {
	if size != unknownSize {
		data = io.LimitReader(data, size)
	}
	if in.at == nil {
		return s.chooseChannels(want, data, nil)
	}
	return s.startSection(want, data, io.NewSectionReader(in.at, offset, size))
}

// startSection reads data, which holds the same bytes as section.
func (s *Source) startSection(want Channels, data io.Reader, section *io.SectionReader) error {
	s.section, s.totalSamples = section, section.Size()/int64(s.layout.frameBytes())
	s.noteEnd(section.Size())
	return s.chooseChannels(want, data, func() (pcm.Scatter, error) { return probeFile(section, s.layout) })
}

func (s *Source) noteHeader(container, path string, opts Options) {
	if f, known := opts.format(path); known && f.isRaw() {
		s.note(fmt.Sprintf("going by its header: reading it as %s, not as raw samples", container))
	}
}

func (s *Source) adoptHeader(l layout, givenRateHz float64) {
	s.layout = l
	if givenRateHz != 0 && givenRateHz != l.rateHz {
		s.note(fmt.Sprintf("using the header's rate of %.10g S/s, not the %.10g given", l.rateHz, givenRateHz))
	}
	if l.channels > 2 {
		s.note(fmt.Sprintf("using the first two of %d channels", l.channels))
	}
}

// chooseChannels settles the use of the channels, and starts reading data. probe
// examines the samples without using them up, and is nil for a pipe.
func (s *Source) chooseChannels(want Channels, data io.Reader, probe func() (pcm.Scatter, error)) (err error) {
	switch {
	case s.declaredReal && want == IQ:
		return fmt.Errorf("%w: its metadata declares real samples, which are not I/Q", ErrBadOption)
	case s.layout.channels == 1 && (want == IQ || want == Right):
		return fmt.Errorf("%w: channels %q needs two channels, and there is one", ErrBadOption, want)
	case s.layout.channels == 1:
		want = Left
	case want == Auto:
		var seen pcm.Scatter
		if probe != nil {
			seen, err = probe()
		} else {
			seen, data, err = probePipe(data, s.layout)
		}
		var why string
		want, why = verdict(&seen, s.declaredReal)
		s.note(why)
	}
	s.channels, s.data = want, bufio.NewReaderSize(data, bufferBytes)
	return err
}
