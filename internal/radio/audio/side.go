package audio

import (
	"math"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// sideSeconds is how long the past counts: long enough for a signal to outweigh a
// click on the other channel.
const sideSeconds = 1

// side follows which of two channels has the audio. It starts on the left, and
// stays put while they are alike.
type side struct {
	rateHz  float64
	scatter pcm.Scatter
	pairs   []complex64
	current Channels
	changes atomic.Int32
}

func newSide(rateHz float64) *side {
	return &side{rateHz: rateHz, scatter: pcm.NewScatter(rateHz), current: Left}
}

// follow returns the channel to read an interleaved block from. The block has its
// say, so a signal that starts out of quiet loses nothing.
func (s *side) follow(block []float32) Channels {
	s.pairs = s.pairs[:0]
	for i := 0; i+1 < len(block); i += 2 {
		s.pairs = append(s.pairs, IQ.fromFrame(block[i:]))
	}
	s.scatter.Fade(math.Exp(-float64(len(s.pairs)) / s.rateHz / sideSeconds))
	s.scatter.Add(s.pairs)
	louder := Left
	if s.scatter.RightIsLouder() {
		louder = Right
	}
	if louder != s.current && s.scatter.OneSided() {
		s.current = louder
		s.changes.Add(1)
	}
	return s.current
}
