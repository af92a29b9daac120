package file

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// Record starts a recording of an input, as WAV or SigMF by the extension.
// Samples are 32-bit floats, so nothing is rounded or clipped. It never replaces
// a file, and the recording is complete after every Write. WAV rounds the rate
// to a whole number and does not keep the frequency.
func Record(path string, format radio.Format) (*Sink, error) {
	f, _ := Options{}.format(path)
	if !f.wav && !f.sigmf {
		return nil, named(path, fmt.Errorf("%w: the name of a recording must end in .wav or %s",
			ErrUnknownFormat, dataExt))
	}
	if err := checkRate(format.RateHz); err != nil {
		return nil, named(path, err)
	}
	out := output{
		layout: layout{encoding: pcm.F32LE, channels: 2, rateHz: format.RateHz},
		wav:    f.wav, sigmf: f.sigmf, tunedHz: format.TunedHz, live: true, simulated: format.Simulated,
	}
	if format.Real {
		out.channels = 1
	}
	if f.wav {
		out.rateHz = math.Round(out.rateHz)
	}
	return out.create(path, nil)
}

// WriteHeard is Write for samples of which the first was received at a time, or zero if that is unknown. SigMF
// starts a new capture where the time jumps. WAV keeps only that of its start. One goroutine must make all the calls.
func (s *Sink) WriteHeard(samples []complex64, at time.Time) error {
	if err := s.date(at); err != nil {
		return named(s.name, named("cannot note the time", err))
	}
	return s.Write(samples)
}

func (s *Sink) date(at time.Time) error {
	// Less than this is a sample clock's error, which would fill the metadata.
	const jump = 250 * time.Millisecond
	s.mu.Lock()
	defer s.mu.Unlock()
	start := at.Add(-s.layout.duration(s.dataBytes))
	if s.closed || at.IsZero() || start.Sub(s.startTime).Abs() < jump {
		return nil
	}
	s.startTime = start
	if s.firstTime.IsZero() {
		s.firstTime = start
		if s.metaPath != "" {
			for i, c := range s.captures {
				s.captures[i].Time = s.timeOf(c.Start)
			}
			return s.replaceMeta(s.captures)
		}
	}
	if s.metaPath == "" || len(s.captures) == maxWrittenCaptures {
		return nil
	}
	last := len(s.captures) - 1
	next := s.captureHere(s.captures[last].TunedHz)
	if s.captures[last].Start == next.Start {
		s.captures = s.captures[:last]
	}
	s.captures = append(s.captures, next)
	return s.replaceMeta(s.captures)
}

func (l layout) duration(dataBytes int64) time.Duration {
	return time.Duration(float64(dataBytes/int64(l.frameBytes())) / l.rateHz * float64(time.Second))
}

// Amend passes all that a recording of I/Q holds so far, in order, to a function
// that changes it in place.
func (s *Sink) Amend(change func(block []complex64)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.closed:
		return radio.ErrClosed
	case !s.live || s.layout.channels != 2:
		return named(s.name, errors.New("only a recording of live I/Q can be amended"))
	}
	if err := s.rewrite(change); err != nil {
		return named(s.name, err)
	}
	return nil
}

func (s *Sink) rewrite(change func(block []complex64)) (err error) {
	end, err := s.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	written, err := os.Open(s.file.Name()) // s.file is write-only
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, written.Close()) }()
	raw, pairs := make([]byte, bufferBytes), make([]complex64, bufferBytes/s.layout.frameBytes())
	for offset := end - s.dataBytes; offset < end; offset += bufferBytes {
		part := raw[:min(bufferBytes, end-offset)]
		if _, err := written.ReadAt(part, offset); err != nil {
			return err
		}
		block := pairs[:s.layout.decode(pairs, part)]
		change(block)
		if _, err := s.file.WriteAt(s.layout.encoding.AppendIQ(part[:0], block), offset); err != nil {
			return err
		}
	}
	return nil
}
