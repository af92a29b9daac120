// Package declick turns down the clicks in a stream, ahead of any filter that would spread them.
//
// It is for signals that come in bursts, which a plain blanker would take for clicks: it acts only on
// what is brief and stands over both its sides.
package declick

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/excise"
)

const (
	// A block is judged together with a margin on each side, which holds a click and its surroundings.
	blockSeconds, maxClickSeconds, sideSeconds = 0.1, 0.012, 0.008
	// Power is averaged over spanSeconds, and over minSpan samples at least. Less finds shorter clicks,
	// and more of the peaks of noise.
	spanSeconds, minSpan = 0.0005, 4
	// clickRatio over the median is beyond noise even in an SSB passband, where a span holds under three
	// independent values. Less finds weaker clicks, and erases good symbols.
	clickRatio = 14
	// edgeRatio over its sides is where a click begins and ends. Less takes more of the symbols beside it.
	edgeRatio = 5
)

// Suppressor weights each click by the inverse of its power, as maximum-ratio combining would. That blanks
// a strong one, and keeps the signs of the symbols under one that is mostly outside their band.
//
// Its output does not depend on how the input is cut, and is the input itself where there is no click.
type Suppressor struct {
	block, margin, maxClick, side, span int // in samples
	blanker                             excise.Blanker
	// pending is the next block so far, after its first margin, and scaled is a copy at unit power.
	pending, scaled []complex64
	clicks          int
}

// New returns a suppressor for a sample rate.
func New(rateHz float64) *Suppressor {
	span := max(int(spanSeconds*rateHz), minSpan)
	s := &Suppressor{span: span, maxClick: int(maxClickSeconds * rateHz), side: max(int(sideSeconds*rateHz), 4*span)}
	s.margin = s.maxClick + s.side + 2*span
	s.block = max(int(blockSeconds*rateHz), 4*s.margin)
	s.pending = make([]complex64, s.margin)
	return s
}

// Clicks returns how many there have been.
func (s *Suppressor) Clicks() int { return s.clicks }

// Process appends to dst the blocks that the input completes, through dsp.Sanitise.
func (s *Suppressor) Process(dst, in []complex64) []complex64 {
	for size := s.block + 2*s.margin; len(in) > 0; {
		n := min(len(in), size-len(s.pending))
		s.pending, in = append(s.pending, in[:n]...), in[n:]
		dsp.Sanitise(s.pending[len(s.pending)-n:])
		if len(s.pending) == size {
			dst = s.release(dst, s.block)
		}
	}
	return dst
}

// Flush appends the rest of the input.
func (s *Suppressor) Flush(dst []complex64) []complex64 {
	return s.release(dst, len(s.pending)-s.margin)
}

// release appends so many samples, once it has dealt with the clicks that begin among them.
func (s *Suppressor) release(dst []complex64, count int) []complex64 {
	s.scaled = append(s.scaled[:0], s.pending...)
	dsp.Normalise(s.scaled)
	for _, gap := range s.blanker.Find(s.scaled, s.span, clickRatio) {
		if gap.Mute || gap.To-gap.From > s.maxClick+2*s.span {
			continue
		}
		if from, to, gain := s.measure(gap); from < to && from >= s.margin && from < s.margin+count {
			s.clicks++
			for i := from; i < to; i++ {
				s.pending[i] = dsp.Scale(s.pending[i], gain)
			}
		}
	}
	dst = append(dst, s.pending[s.margin:][:count]...)
	s.pending = slices.Delete(s.pending, 0, count)
	return dst
}

// measure trims a gap to its click, and returns the weight for that. The click is empty unless it stands
// over both its sides.
func (s *Suppressor) measure(gap excise.Gap) (from, to int, gain float32) {
	x := s.scaled
	from, to = gap.From, gap.To
	level := max(dsp.MeanPower(x[max(from-s.side, 0):from]), dsp.MeanPower(x[to:min(to+s.side, len(x))]))
	for from < to && float64(dsp.Power(x[from])) <= edgeRatio*level {
		from++
	}
	for from < to && float64(dsp.Power(x[to-1])) <= edgeRatio*level {
		to--
	}
	// The sides are a rougher measure than the median, hence the half.
	power := dsp.MeanPower(x[from:to])
	if power*float64(to-from) <= clickRatio/2*level*float64(max(to-from, s.span)) {
		return 0, 0, 1
	}
	return from, to, float32(level / power)
}
