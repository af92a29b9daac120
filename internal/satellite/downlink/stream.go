package downlink

import (
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/legacy/format"
)

// joinStreams makes a mode's receivers give the packets of those framings that carry a stream.
func joinStreams(mode *format.Mode, framings []framing.Framing) {
	newReceiver := mode.NewReceiver
	mode.NewReceiver = func(c format.Config) (format.Receiver, error) {
		receiver, err := newReceiver(c)
		streams := framing.NewStreams(framings, mode.SymbolRateHz)
		if err != nil || len(streams) == 0 {
			return receiver, err
		}
		return joiner{receiver, streams}, nil
	}
}

type joiner struct {
	format.Receiver
	streams framing.Streams
}

// Unwrap implements psk.Wrapper.
func (j joiner) Unwrap() format.Receiver { return j.Receiver }

func (j joiner) Process(samples []complex64) []format.Frame {
	return j.join(j.Receiver.Process(samples))
}

func (j joiner) Flush() []format.Frame { return j.join(j.Receiver.Flush()) }

func (j joiner) join(frames []format.Frame) []format.Frame {
	j.streams.Join(frames)
	return frames
}
