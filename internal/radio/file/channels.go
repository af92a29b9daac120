package file

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/radio/pcm"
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
		return Auto, fmt.Errorf("%w: channels %q is not one of %s",
			ErrBadOption, name, strings.Join(channelNames, ", "))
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

// verdict returns the use of the channels, and a line that explains it. When
// in doubt it says I/Q, which discards nothing, unless they are known to be real.
func verdict(s *pcm.Scatter, declaredReal bool) (Channels, string) {
	if s.Power() <= 0 && !declaredReal {
		return IQ, "both channels are silent where examined: reading them as I/Q"
	}
	if s.Round() && !declaredReal {
		return IQ, "the two channels look like I and Q: reading them as I/Q"
	}
	if s.Power() <= 0 || s.Round() {
		return Left, "its metadata declares real channels: reading the left one"
	}
	side := Left
	if s.RightIsLouder() {
		side = Right
	}
	if s.Twins() {
		return side, fmt.Sprintf("both channels hold the same audio: reading the %v one", side)
	}
	return side, fmt.Sprintf("the audio is on the %v channel: reading that one", side)
}
