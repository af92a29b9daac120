// Package audio reads and writes sound cards through PortAudio.
//
// Each stream is served by a worker process: this same executable, diverted
// before main by the package's init function. PortAudio cannot look for new
// devices while any stream is open, may hang or abort when a device vanishes,
// and lets ALSA and JACK write to standard error. In a worker none of that
// reaches the program, and the sound card does not wait on the modem's work.
package audio

import (
	"errors"
	"fmt"
	"time"
)

// Errors that callers can tell apart with errors.Is.
var (
	// ErrNoDevice means that no device matches a name.
	ErrNoDevice = errors.New("no such sound device")
	// ErrAmbiguous means that several devices match a name.
	ErrAmbiguous = errors.New("ambiguous sound device")
	// ErrLost means that an open device has stopped. Close it and open it again.
	ErrLost = errors.New("lost the sound device")
	// ErrDiscarded is returned by a Write or Drain that Discard interrupted.
	ErrDiscarded = errors.New("the queued audio was discarded")
)

// Options chooses a device and how to use it.
type Options struct {
	// Name is a device's exact name, or else part of it in either case. Empty
	// means the system's default. A card goes before a monitor, and WASAPI or a
	// sound server before another way to the same card.
	Name string
	// RateHz is the sample rate. 0 means 48000 if the device offers that, and
	// otherwise its default.
	RateHz float64
	// Channels says where the signal is.
	Channels Channels
	// Buffer, unless 0, shortens the device's own, for sound that must not be late.
	Buffer time.Duration
}

// Channels says how a signal maps to a device's channels.
type Channels int

// The channel mappings.
const (
	// Auto reads the channel that has the audio, and writes both.
	Auto Channels = iota
	// Left uses the left channel alone.
	Left
	// Right uses the right channel alone.
	Right
	// IQ has I on the left and Q on the right.
	IQ
)

// ParseChannels reads "auto" (or ""), "left", "right" or "iq".
func ParseChannels(name string) (Channels, error) {
	switch name {
	case "", "auto":
		return Auto, nil
	case "left":
		return Left, nil
	case "right":
		return Right, nil
	case "iq":
		return IQ, nil
	}
	return Auto, fmt.Errorf("unknown channel %q: use auto, left, right or iq", name)
}

// fromFrame converts one frame of one or two channels to a sample.
func (c Channels) fromFrame(frame []float32) complex64 {
	switch c {
	case Right:
		return complex(frame[1], 0)
	case IQ:
		return complex(frame[0], frame[1])
	}
	return complex(frame[0], 0)
}

// toFrame converts a sample to the left and right channels.
func (c Channels) toFrame(sample complex64) [2]float32 {
	switch c {
	case Left:
		return [2]float32{real(sample), 0}
	case Right:
		return [2]float32{0, real(sample)}
	case IQ:
		return [2]float32{real(sample), imag(sample)}
	}
	return [2]float32{real(sample), real(sample)}
}
