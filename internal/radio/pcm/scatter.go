package pcm

import (
	"math"
	"math/cmplx"
)

const (
	// minRoundness is the least ratio of the powers along the two principal
	// axes that counts as I/Q. It allows a 6 dB imbalance, much more than any
	// receiver has.
	minRoundness = 0.25
	// minTwinCorrelation is where two channels count as the same audio.
	minTwinCorrelation = 0.9
	// rightMargin keeps noise, or a lossy codec, from choosing between equals.
	rightMargin = 1.1
	// humCornerHz is the corner of the filter that keeps mains hum from counting
	// as audio. It takes 50 Hz down by 30 dB.
	humCornerHz = 300
)

// Scatter is the covariance of two channels, not yet divided by the count.
//
// I and Q have equal power and no correlation, so plotted against each other
// they fill a disc. One audio signal, however it is shared between the
// channels, falls on a line. Summing power lets the signal outvote whatever
// silence or faint noise surrounds it.
type Scatter struct {
	left, right, cross float64
	count              float64
	pole               complex128 // of the hum filter
}

// NewScatter returns a Scatter that has seen nothing.
func NewScatter(rateHz float64) Scatter {
	return Scatter{pole: complex(math.Exp(-2*math.Pi*humCornerHz/rateHz), 0)}
}

// Add takes in a block through two one-pole high-pass filters, since hum or a DC
// offset looks like a line. Blocks need not be adjacent, so each starts afresh.
func (s *Scatter) Add(pairs []complex64) {
	var last, once, twice complex128
	started := false
	for _, p := range pairs {
		x := complex128(p)
		if cmplx.IsNaN(x) || cmplx.IsInf(x) {
			continue
		}
		if !started {
			last, started = x, true
		}
		next := s.pole*once + x - last
		last, once, twice = x, next, s.pole*twice+next-once
		l, r := real(twice), imag(twice)
		s.left, s.right, s.cross = s.left+l*l, s.right+r*r, s.cross+l*r
		s.count++
	}
}

// Twins reports whether both channels hold the same audio.
func (s *Scatter) Twins() bool {
	return math.Abs(s.cross) > minTwinCorrelation*math.Sqrt(s.left*s.right)
}

// Power returns the mean power of both channels together.
func (s *Scatter) Power() float64 { return (s.left + s.right) / max(s.count, 1) }

// Count returns how many pairs have been taken in.
func (s *Scatter) Count() float64 { return s.count }

// Fade scales down the weight of all that has been taken in.
func (s *Scatter) Fade(gain float64) {
	s.left, s.right, s.cross, s.count = gain*s.left, gain*s.right, gain*s.cross, gain*s.count
}

// Round reports whether the channels have similar power and little in common.
func (s *Scatter) Round() bool {
	mean, spread := (s.left+s.right)/2, math.Hypot((s.left-s.right)/2, s.cross)
	return mean-spread >= minRoundness*(mean+spread)
}

// RightIsLouder reports whether the right channel is, by more than chance.
func (s *Scatter) RightIsLouder() bool { return s.right > rightMargin*s.left }

// OneSided reports whether one channel is too far above the other to be its equal.
func (s *Scatter) OneSided() bool { return min(s.left, s.right) < minRoundness*max(s.left, s.right) }
