package framing

import (
	"slices"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/legacy/format"
)

// streamSkips gives the bytes of each frame that are not a part of its stream.
var streamSkips = map[string]int{"kiss": 0, "kiss-after-3": 3, "kiss-after-5": 5}

// Streams finds the packets of the framings whose frames join into a KISS stream. It stands behind the
// demodulator, since no one deframer sees all the frames.
type Streams map[string]*stream

// stream is that of one set of options.
type stream struct {
	skip int
	// channelled is set if each virtual channel has its own packets.
	channelled bool
	// lastSeconds is when the latest frame began.
	frameSeconds, lastSeconds float64
	channels                  [8]kiss.Decoder
}

// NewStreams returns none if no framing has a stream.
func NewStreams(framings []Framing, symbolRateHz float64) Streams {
	streams := Streams{}
	for _, f := range framings {
		if l, err := newCCSDSLayout(f); err == nil && f.Stream != "" {
			symbols := l.block.symbols() / l.block.bytes * (l.block.bytes + ccsdsSyncBits/8)
			streams[l.form] = &stream{
				skip: streamSkips[f.Stream], channelled: f.Stream == "kiss-after-5",
				frameSeconds: float64(symbols) / symbolRateHz,
			}
		}
	}
	return streams
}

// Join sets the Packets of the next frames, which must have their times.
func (s Streams) Join(frames []format.Frame) {
	for i := range frames {
		frame := &frames[i]
		at := slices.IndexFunc(frame.Fields, func(f format.Field) bool { return f.Name == formField })
		if at >= 0 && s[frame.Fields[at].Text] != nil {
			frame.Packets = s[frame.Fields[at].Text].packets(frame)
		}
	}
}

func (s *stream) packets(frame *format.Frame) [][]byte {
	// Nothing counts the frames. If there was time for another, the packets that had begun are given up.
	const nearlyTwo = 1.9
	if gap := frame.StartSeconds - s.lastSeconds; gap <= 0 || gap > nearlyTwo*s.frameSeconds {
		clear(s.channels[:])
	}
	s.lastSeconds = frame.StartSeconds
	var channel byte
	if s.channelled {
		if channel = frame.Data[1] >> 1 & 7; channel != 0 && channel != 2 {
			return nil
		}
	}
	return s.channels[channel].Process(frame.Data[s.skip:])
}
