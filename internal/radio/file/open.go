package file

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// Open starts reading a recording. A WAV file is known by its content, whatever
// its name; a raw one needs a format and Options.RateHz. SigMF is named
// by its archive or by either file of the pair. To tell the use of two channels
// in a pipe, Open waits for half a second of signal.
//
// Every error is one line that starts with the file's name.
func Open(path string, opts Options) (*Source, error) {
	name := displayName(path, "standard input")
	if err := opts.validate(); err != nil {
		return nil, named(name, err)
	}
	if f, _ := opts.format(path); f.sigmf {
		s, err := openSigMF(path, opts)
		if err != nil {
			return nil, named(name, err)
		}
		return s, nil
	}
	in, err := openInput(path, opts.Stdin)
	if err != nil {
		return nil, named(name, err)
	}
	s := &Source{name: name, closer: in}
	if err := s.start(in, path, opts); err != nil {
		_ = in.Close() // nothing was written
		return nil, named(name, err)
	}
	return s, nil
}

// start reads the header, and leaves s ready to give the first sample.
func (s *Source) start(in input, path string, opts Options) error {
	r := bufio.NewReader(in)
	magic, err := r.Peek(riffBytes)
	if err != nil && !isEnd(err) {
		return err
	}
	if len(magic) == 0 {
		return errors.New("there is nothing to read: it is empty")
	}

	offset, size := int64(0), in.size
	f, known := opts.format(path)
	switch {
	case isWAV(magic):
		h, err := readWAVHeader(r)
		if err != nil {
			return err
		}
		s.adoptHeader(h, opts.RateHz, known && !f.wav)
		offset, size = h.dataOffset, h.trueDataBytes(in.size)
	case !known:
		return fmt.Errorf("%w: it is not a WAV file, and no format is named (known: %s)", ErrUnknownFormat, formatList())
	case f.wav:
		return fmt.Errorf("not a WAV file: it starts with %+q", magic)
	case opts.RateHz == 0:
		return ErrNoRate
	default:
		s.layout = layout{encoding: f.encoding, channels: f.channels, rateHz: opts.RateHz}
		if opts.Channels == Auto && f.channels == 2 {
			opts.Channels = IQ
		}
	}

	var data io.Reader = r
	if size != unknownSize {
		data = io.LimitReader(r, size)
	}
	var section *io.SectionReader
	if in.at != nil {
		section = io.NewSectionReader(in.at, offset, size)
		s.totalSamples = size / int64(s.layout.frameBytes())
		s.noteEnd(size)
	}
	if data, err = s.chooseChannels(opts.Channels, data, section); err != nil {
		return err
	}
	s.data = bufio.NewReaderSize(data, bufferBytes)
	return nil
}

func (s *Source) adoptHeader(h wavHeader, givenRateHz float64, namedRaw bool) {
	s.layout, s.promisedBytes = h.layout, h.dataBytes
	if namedRaw {
		s.note("it has a WAV header: reading it as WAV, not as raw samples")
	}
	if givenRateHz != 0 && givenRateHz != h.rateHz {
		s.note(fmt.Sprintf("using the header's rate of %.10g S/s, not the %.10g given", h.rateHz, givenRateHz))
	}
	if h.channels > 2 {
		s.note(fmt.Sprintf("using the first two of %d channels", h.channels))
	}
}

// chooseChannels settles the use of the channels, and returns the reader to go
// on with. section holds the same bytes as data, or is nil for a pipe.
func (s *Source) chooseChannels(want Channels, data io.Reader, section *io.SectionReader) (io.Reader, error) {
	if s.layout.channels == 1 {
		if want == IQ || want == Right {
			return nil, fmt.Errorf("%w: channels %q needs two channels, and there is one", ErrBadOption, want)
		}
		s.channels = Left
		return data, nil
	}
	if want != Auto {
		s.channels = want
		return data, nil
	}
	var (
		seen scatter
		why  string
		err  error
	)
	if section != nil {
		seen, err = probeFile(section, s.layout)
	} else {
		seen, data, err = probePipe(data, s.layout)
	}
	s.channels, why = seen.verdict()
	s.note(why)
	return data, err
}
