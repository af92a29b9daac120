package modem

import (
	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/legacy/format"
)

// Kind says what a frame's payload holds.
type Kind uint8

// The kinds of frame. Those up to 3 are the values on the air.
const (
	KindRaw  Kind = 0 // bytes with no structure
	KindLink Kind = 1 // the link layer: chat, files and packets
	// KindTelemetry is a packet that stands alone, and comes with its Contents.
	KindTelemetry Kind = 4
	// KindPattern is sent uncoded: its payload is a constellation label for each symbol.
	KindPattern Kind = 5
	// KindHSModem is one of HSModem's frames, header and all. It stands alone.
	KindHSModem Kind = 6
	// KindKGSTV is one of KG-STV's frames, as kgstv.Frame.Bytes gives it. Its length varies.
	KindKGSTV Kind = 7
	// KindLines has no payload. It says that more of an analogue picture has come, which is in its Contents.
	KindLines Kind = 8
)

// Frame is what one frame carries.
type Frame struct {
	Mode *Mode
	Kind Kind
	// Sequence counts the frames of a transmission, and Last marks its end. A frame
	// that stands alone is number 0, and the last.
	Sequence int
	Last     bool
	Payload  []byte
}

// Seconds returns the frame's length on the air. It is 0 for a mode that cannot be sent.
func (f Frame) Seconds() float64 {
	if f.Kind == KindKGSTV {
		if parsed, err := kgstv.Parse(f.Payload); err == nil {
			return float64(parsed.Symbols()) / kgstv.SymbolRateHz
		}
	}
	return f.Mode.FrameSeconds
}

// Reception is a frame that was heard. All that it holds is untrusted.
type Reception struct {
	// Frame has only its Mode unless Decoded is set.
	Frame
	Decoded bool
	// StartSeconds is when it began, and FreqHz its centre, within the input.
	StartSeconds, FreqHz float64
	// MERdB is NaN where it is not measured.
	CN0dB, MERdB, ClockPPM float64
	Mirrored               bool
	// Copies is 2 or more if the frame decoded only when added to earlier copies of itself.
	Copies int
	// Satellite and NORAD say whose frame it is, if a satellite was named to the receiver.
	Satellite string
	NORAD     int
	Contents
	symbols []complex64 // for a PatternCounter
}

// Impairments are what a receiver measured of the channel, as far as it can.
type Impairments = apsk.Impairments

// Contents are what a receiver has read in a frame. See format.Frame for each.
type Contents struct {
	Repaired      bool
	Summary, Text string
	Fields        []Field
	Packets       [][]byte
	Picture       *format.PicturePart
	// Drawing is the picture so far, in a frame of KindLines.
	Drawing *link.Drawing
}

// Field is a decoded value.
type Field = format.Field

// Receiver finds a signal and decodes its frames.
type Receiver interface {
	// Process takes the next samples, and returns the frames that they complete.
	Process(samples []complex64) []Reception
	// Flush ends the input, and returns the frames that were still waiting.
	Flush() []Reception
	Signal() Signal
}

// State is how far a receiver has got with a signal.
type State int

// The states.
const (
	Searching State = iota
	Carrier         // something is locked, but no frame has shown it to be of the mode
	Failing         // frames of the mode are heard, and do not decode
	Decoding
)

// Signal is what a receiver sees, or last saw. Its slices never change.
type Signal struct {
	State State
	// Mode is nil until something has been heard.
	Mode *Mode
	// OffsetHz is the centre within the receiver's input.
	OffsetHz               float64
	CN0dB, MERdB, ClockPPM float64
	Mirrored               bool
	Impairments            Impairments
	// Symbols and Pilots are the latest, at unit power, and Ideal is where the symbols
	// would lie without noise.
	Symbols, Pilots, Ideal []complex64
	// Correlation is that of a sync marker around its latest peak, in dB over the
	// noise, in a receiver that works by one.
	Correlation []float32
	// Unknown are the signals that Any has seen since the input began, and not decoded. The plainest is first.
	Unknown []Sighting
}

// MarginDB returns the C/N0 less what the mode needs, or 0 before anything is heard.
func (s Signal) MarginDB() float64 {
	if s.Mode == nil {
		return 0
	}
	return s.CN0dB - s.Mode.ThresholdCN0dB
}
