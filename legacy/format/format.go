// Package format holds the types that the receivers of all satellites share.
package format

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Mode is a downlink that can be received.
type Mode struct {
	// Name is the one that the command line uses.
	Name string
	// Description is one line about the mode.
	Description string
	// Satellites are some that use it.
	Satellites []Satellite
	// SymbolRateHz is the nominal symbol rate, and BandwidthHz the signal's width.
	SymbolRateHz, BandwidthHz float64
	// FM marks frequency modulation. Complex input is then the signal itself, of BandwidthHz, and
	// real input is the audio from an FM radio, which has no centre. The FSK modes take an SSB radio's too.
	FM bool
	// Keying, with FM and the symbol rate, is how the mode is told from others.
	Keying Keying
	// ThresholdCN0dB is the C/N0, in dB-Hz, at which the receiver was measured to
	// get 90 % of frames in white noise.
	ThresholdCN0dB float64
	// Unverified says what has never been checked against a real signal.
	Unverified string
	// NewReceiver returns a receiver that is searching.
	NewReceiver func(Config) (Receiver, error)
}

// Keying is how symbols are put on the carrier.
type Keying int

// The kinds of keying.
const (
	// Pulses is one pulse for each symbol: PSK, or with FM, FSK.
	Pulses Keying = iota
	// Manchester is two opposite pulses for each symbol.
	Manchester
	// MSK is minimum-shift keying, Gaussian or not, that is received without a discriminator.
	MSK
	// Bell202 is AFSK: tones of 1200 and 2200 Hz.
	Bell202
)

// Satellite is a user of a mode.
type Satellite struct {
	Name       string
	DownlinkHz float64
}

// Config describes a receiver's input.
type Config struct {
	SampleRateHz float64
	// Real marks audio, whose imaginary parts are all zero.
	Real bool
	// The receiver looks for a signal centred within SearchHz of CentreHz. If
	// SearchHz is 0 it searches the whole input.
	CentreHz, SearchHz float64
}

// maxSampleRateHz bounds the length of a receiver's filters.
const maxSampleRateHz = 20e6

// Check says why the input cannot hold a signal of some width, if it cannot.
func (c Config) Check(bandwidthHz float64) error {
	leastHz, form := bandwidthHz, "I/Q"
	if c.Real {
		leastHz, form = 2*bandwidthHz, "audio"
	}
	switch {
	case !(c.SampleRateHz >= leastHz):
		return fmt.Errorf("a sample rate of %g Hz is too low for this mode as %s, which needs %.0f Hz",
			c.SampleRateHz, form, leastHz)
	case c.SampleRateHz > maxSampleRateHz:
		return fmt.Errorf("a sample rate of %.0f Hz is past the limit of %.0f Hz: use a lower one",
			c.SampleRateHz, maxSampleRateHz)
	case !(c.SearchHz >= 0):
		return fmt.Errorf("a search range of %g Hz is not zero or more", c.SearchHz)
	case !(math.Abs(c.CentreHz) <= c.SampleRateHz/2) || c.Real && c.CentreHz < 0:
		return fmt.Errorf("a centre of %g Hz lies outside an input sampled at %g Hz", c.CentreHz, c.SampleRateHz)
	}
	return nil
}

// CheckFM is Check for a mode that is bandwidthHz wide on the air, and whose audio reaches up to audioHz.
func (c Config) CheckFM(bandwidthHz, audioHz float64) error {
	if c.Real {
		return c.Check(audioHz)
	}
	return c.Check(bandwidthHz)
}

// Receiver finds a signal and decodes its frames. It has no goroutines, clocks or
// I/O, its results do not depend on how the input is cut into blocks, and its
// memory does not grow. It is not safe for concurrent use.
type Receiver interface {
	// Process takes the next samples, at any level, and returns the frames that
	// they complete.
	Process(samples []complex64) []Frame
	// Flush ends the input, and returns the frames that were still waiting.
	Flush() []Frame
	// State returns what the receiver sees at present.
	State() State
}

// State is a view of a receiver, for a display. The receiver never changes the
// slices once it has handed them out.
type State struct {
	// Locked is set while a signal is being followed. FreqHz and CN0dB describe it.
	Locked        bool
	FreqHz, CN0dB float64
	// Symbols are the latest, at unit signal power, and Ideal is where they would
	// lie without noise.
	Symbols, Ideal []complex64
	// Correlation, in a receiver that finds its signal by a marker, is the
	// marker's correlation against time around its latest peak, in dB over the noise.
	Correlation []float32
	// Interferer, unless nil, is the strongest carrier that is being taken out of the signal.
	Interferer *Interferer
	// Clicks counts those that have been taken out of the input since its start.
	Clicks int
}

// Interferer is a carrier that is not the signal's own.
type Interferer struct {
	// FreqHz is its place within the input, and LevelDB its power over the signal's.
	FreqHz, LevelDB float64
}

// Frame is a frame that passed its checks. All that it holds came off the air, and
// is untrusted.
type Frame struct {
	// Data is the frame without its sync word, checksum or parity.
	Data []byte
	// StartSeconds is when it began, from the start of the input.
	StartSeconds float64
	// FreqHz is the signal's centre within the input, and CN0dB its C/N0 in dB-Hz.
	FreqHz, CN0dB float64
	// Framing names the frame's form, if its receiver knows several.
	Framing string
	// Repaired marks a frame whose checksum held only after a search among its
	// least certain symbols, which makes it a little less sure.
	Repaired bool
	// Summary is one line about the contents.
	Summary string
	// Fields are the decoded header and telemetry. No two have the same name.
	Fields []Field
	// Text is a bulletin, in lines, if the frame is one.
	Text string
	// Packets are those that end in this frame, in a format that carries a stream.
	Packets [][]byte
	// Picture, unless nil, is a part of a picture.
	Picture *PicturePart
}

// Field is a decoded value.
type Field struct {
	Name string
	// Text is the value, unless it is empty: then Value is, in Unit.
	Text  string
	Value float64
	Unit  string
}

// PicturePart is one SSDV packet.
type PicturePart struct {
	// Name is a plain file name for the picture, without an extension.
	Name string
	// Number is the packet's place in the picture.
	Number int
	// Packet has the standard 256 bytes, or 200 in JY1-Sat's form, whose type byte is 0x68.
	Packet []byte
}

// String returns the value with its unit.
func (f Field) String() string {
	if f.Text != "" {
		return f.Text
	}
	// Whole numbers are counts and times, which must keep every digit.
	precision := 5
	if f.Value == math.Trunc(f.Value) {
		precision = 15
	}
	return strings.TrimSpace(strconv.FormatFloat(f.Value, 'g', precision, 64) + " " + f.Unit)
}
