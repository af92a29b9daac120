package file

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
)

// Channels says what the two channels of a recording hold.
type Channels uint8

// The uses of two channels.
const (
	// Auto tells from the samples when reading, and writes a WAV file as mono.
	Auto Channels = iota
	// IQ is I in the first channel and Q in the second.
	IQ
	// Left is audio in the first channel.
	Left
	// Right is audio in the second channel.
	Right
)

var channelNames = []string{Auto: "auto", IQ: "iq", Left: "left", Right: "right"}

// ParseChannels reads auto, iq, left or right, in any case. An empty name is
// Auto.
func ParseChannels(name string) (Channels, error) {
	if name == "" {
		return Auto, nil
	}
	i := slices.Index(channelNames, strings.ToLower(name))
	if i < 0 {
		return Auto, fmt.Errorf("%w: channels %q is not one of %s", ErrBadOption, name, strings.Join(channelNames, ", "))
	}
	return Channels(i), nil
}

// String returns the name that ParseChannels reads.
func (c Channels) String() string {
	if int(c) >= len(channelNames) {
		return fmt.Sprintf("Channels(%d)", uint8(c))
	}
	return channelNames[c]
}

// pick turns pairs of left and right into the samples that c selects.
func (c Channels) pick(pairs []complex64) {
	switch c {
	case Left:
		for i, p := range pairs {
			pairs[i] = complex(real(p), 0)
		}
	case Right:
		for i, p := range pairs {
			pairs[i] = complex(imag(p), 0)
		}
	}
}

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

// scatter is the covariance of two channels, not yet divided by the count.
//
// I and Q have equal power and no correlation, so plotted against each other
// they fill a disc. One audio signal, however it is shared between the
// channels, falls on a line. Summing power lets the signal outvote whatever
// silence or faint noise surrounds it.
type scatter struct {
	left, right, cross float64
	count              int
	pole               complex128 // of the hum filter
}

func newScatter(rateHz float64) scatter {
	return scatter{pole: complex(math.Exp(-2*math.Pi*humCornerHz/rateHz), 0)}
}

// add takes in a block through two one-pole high-pass filters, since hum or a DC
// offset looks like a line. Blocks need not be adjacent, so each starts afresh.
func (s *scatter) add(pairs []complex64) {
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

// twins reports whether both channels hold the same audio.
func (s *scatter) twins() bool {
	return math.Abs(s.cross) > minTwinCorrelation*math.Sqrt(s.left*s.right)
}

// power returns the mean power of both channels together.
func (s *scatter) power() float64 { return (s.left + s.right) / float64(max(s.count, 1)) }

// verdict returns the use of the channels, and a line that explains it. When
// in doubt it says I/Q, which discards nothing.
func (s *scatter) verdict() (Channels, string) {
	mean := (s.left + s.right) / 2
	if mean <= 0 {
		return IQ, "both channels are silent where examined: reading them as I/Q"
	}
	spread := math.Hypot((s.left-s.right)/2, s.cross)
	if mean-spread >= minRoundness*(mean+spread) {
		return IQ, "the two channels look like I and Q: reading them as I/Q"
	}
	side := Left
	if s.right > rightMargin*s.left {
		side = Right
	}
	if s.twins() {
		return side, fmt.Sprintf("both channels hold the same audio: reading the %v one", side)
	}
	return side, fmt.Sprintf("the audio is on the %v channel: reading that one", side)
}
