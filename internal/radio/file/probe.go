package file

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/qomodem/qomodem/internal/radio/pcm"
)

const (
	// probeFrames is the length of one block examined.
	probeFrames = 2048
	// probeBlocks is how many blocks of a file are examined, evenly spread.
	probeBlocks = 1024
	// maxLookAheadBytes bounds what is held back from a pipe: 87 s of 16-bit
	// stereo at 48 kS/s.
	maxLookAheadBytes = 16 << 20
	// lookAheadSeconds of clear signal settle the matter for a pipe.
	lookAheadSeconds = 0.5
	// noiseFloor is a power (-50 dBFS) below which two unlike channels may be
	// just the hiss or hum of a sound card, before audio starts.
	noiseFloor = 1e-5
)

// probeFile examines blocks from all through a file's samples.
func probeFile(data *io.SectionReader, l layout) (pcm.Scatter, error) {
	s := pcm.NewScatter(l.rateHz)
	frameBytes := int64(l.frameBytes())
	raw := make([]byte, probeFrames*frameBytes)
	pairs := make([]complex64, probeFrames)
	step := max(probeFrames, data.Size()/frameBytes/probeBlocks) * frameBytes
	for offset := int64(0); offset < data.Size(); offset += step {
		n, err := data.ReadAt(raw, offset)
		if err != nil && !errors.Is(err, io.EOF) {
			return s, err
		}
		s.Add(pairs[:l.decode(pairs, raw[:n])])
	}
	return s, nil
}

// probePipe examines the start of a stream that cannot seek, and returns a
// reader that gives the whole stream again. Digital silence at the start is
// counted instead of stored, so it may be of any length.
func probePipe(data io.Reader, l layout) (pcm.Scatter, io.Reader, error) {
	var (
		s       = pcm.NewScatter(l.rateHz)
		held    []byte
		silence repeatedByte
	)
	raw := make([]byte, probeFrames*l.frameBytes())
	pairs := make([]complex64, probeFrames)
	silence.value = l.encoding.AppendReal(nil, []complex64{0})[0]
	for len(held) < maxLookAheadBytes && !settled(&s, l.rateHz) {
		n, err := io.ReadFull(data, raw)
		if err != nil && !isEnd(err) {
			return s, nil, err
		}
		if len(held) == 0 && !slices.ContainsFunc(raw[:n], func(b byte) bool { return b != silence.value }) {
			silence.count += int64(n)
		} else {
			held = append(held, raw[:n]...)
			s.Add(pairs[:l.decode(pairs, raw[:n])])
		}
		if err != nil {
			break
		}
	}
	return s, io.MultiReader(&silence, bytes.NewReader(held), data), nil
}

func settled(s *pcm.Scatter, rateHz float64) bool {
	if s.Count() < lookAheadSeconds*rateHz {
		return false
	}
	return s.Power() > noiseFloor || s.Twins()
}

// repeatedByte reads as count copies of value.
type repeatedByte struct {
	value byte
	count int64
}

func (r *repeatedByte) Read(p []byte) (int, error) {
	if r.count == 0 {
		return 0, io.EOF
	}
	p = p[:min(int64(len(p)), r.count)]
	for i := range p {
		p[i] = r.value
	}
	r.count -= int64(len(p))
	return len(p), nil
}
