package file

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/sndfile"
)

// maxProbeFrames of a compressed file are examined: 11 minutes at 48 kS/s.
const maxProbeFrames = 1 << 25

// decoded closes a decoder after its input, which ends any Read that waits.
type decoded struct {
	in      io.Closer
	decoder *sndfile.Decoder
}

func (d decoded) Close() error {
	defer d.decoder.Close()
	return d.in.Close()
}

// startCompressed reads r, which is the whole of in, through libsndfile.
func (s *Source) startCompressed(codec string, in input, r io.Reader, opts Options) error {
	decoder, err := sndfile.NewDecoder(r)
	if err != nil {
		return fmt.Errorf("cannot read it as %s: %w", codec, err)
	}
	s.closer = decoded{in, decoder}
	// Every system that can load the library is little-endian.
	l := layout{encoding: pcm.F32LE, channels: decoder.Channels, rateHz: float64(decoder.RateHz)}
	if err := l.check(codec); err != nil {
		return err
	}
	s.adoptHeader(l, opts.RateHz)
	s.promisedBytes = decoder.Frames * int64(l.frameBytes())
	var probe func() (pcm.Scatter, error)
	if in.at != nil {
		s.totalSamples = decoder.Frames
		if s.totalSamples == 0 {
			tag := min(id3Bytes(in.at), in.size) // would count as audio in an estimate
			s.totalSamples = sndfile.Length(io.NewSectionReader(in.at, tag, in.size-tag))
		}
		probe = func() (pcm.Scatter, error) { return probeCompressed(io.NewSectionReader(in.at, 0, in.size), l) }
	}
	return s.chooseChannels(opts.Channels, decoder, probe)
}

// probeCompressed examines a file from its start, as seeking in a damaged one fails.
func probeCompressed(file io.Reader, l layout) (pcm.Scatter, error) {
	s := pcm.NewScatter(l.rateHz)
	decoder, err := sndfile.NewDecoder(bufio.NewReaderSize(file, bufferBytes))
	if err != nil {
		return s, err
	}
	defer decoder.Close()
	raw := make([]byte, probeFrames*l.frameBytes())
	pairs := make([]complex64, probeFrames)
	for done := 0; done < maxProbeFrames && err == nil; done += probeFrames {
		var n int
		n, err = io.ReadFull(decoder, raw)
		s.Add(pairs[:l.decode(pairs, raw[:n])])
	}
	if isEnd(err) {
		err = nil
	}
	return s, err
}

// isEnd reports whether err only means that there are no more samples.
func isEnd(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, sndfile.ErrDamaged)
}
