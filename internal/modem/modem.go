// Package modem is the one seam between the waveforms and all that uses them: one
// table of modes, and one form of frame, receiver and modulator. Outside it, nothing
// asks which family a mode belongs to, only what the mode can do.
//
// Receivers and modulators have no goroutines, clocks or I/O, give the same result
// however the samples are cut into blocks, and are not safe for concurrent use.
package modem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/cli/suggest"
	"github.com/qomodem/qomodem/internal/modem/classify"
	"github.com/qomodem/qomodem/internal/modem/hsmodem"
	"github.com/qomodem/qomodem/legacy/format"
)

// What all modes that can be sent have in common.
const (
	// Amplitude is the RMS of a Modulator's output.
	Amplitude = apsk.Amplitude
	// AudioCentreHz is where the signal usually lies in audio.
	AudioCentreHz = apsk.AudioCentreHz
	// NarrowHz is the widest signal that QO-100's narrow digital segment allows.
	NarrowHz = 500
	// SequenceModulus is where frame numbers wrap.
	SequenceModulus = apsk.SequenceModulus
)

// table lists every mode, a family to an entry.
var table = slices.Concat(apskModes(), hsModes(), legacyModes, downlinkModes(), slottedModes, sstvModes(), kgModes(),
	[]*Mode{anyMode})

// Mode is a row of the table. It is never changed, and modes compare by address.
type Mode struct {
	Name, Description         string
	SymbolRateHz, BandwidthHz float64
	// RollOff is that of the pulses of a mode that can be sent.
	RollOff float64
	// ThresholdCN0dB is the C/N0, in dB-Hz, that the receiver was measured to need.
	ThresholdCN0dB float64
	// Unverified says what has never been checked against a real signal.
	Unverified string
	// FromSatellite is set for a satellite's own downlink, which Doppler shift may move. The other modes are
	// those that stations send to each other.
	FromSatellite bool
	// Satellites are some that are known to use such a mode. There may be none.
	Satellites []format.Satellite
	// FM is set if real input is the audio from an FM radio, and has no centre.
	FM bool
	// TellsSideband is set if a frame shows whether it arrived mirrored.
	TellsSideband bool

	// These are zero unless the mode can be sent.
	PayloadBytes          int
	FrameSeconds, BitRate float64
	// Carries is the kind of frame that holds chat and files.
	Carries Kind
	// OpeningFrames is how often a sender repeats its first frame, for a receiver that
	// needs time to lock.
	OpeningFrames int
	// PeakDB is how far over the mean the power stands that 99.99 % of the signal stays under. It is 0,
	// and LowPeak nil, unless the peaks can be reduced.
	PeakDB  float64
	LowPeak *apsk.LowPeak
	// Ladder names the automatic mode that may choose this one. The narrow mode is on neither, but below both.
	Ladder string
	// LDPC gives the constellation and code of a mode that has them, to study them alone.
	LDPC *apsk.Mode

	// NewReceiver returns a receiver that is searching.
	NewReceiver func(Config) (Receiver, error)
	family      *family
	hs          *hsmodem.Mode
	// signature, unless nil, is what Any looks for before it starts the receiver.
	signature *classify.Signature
}

// Config describes a receiver's input.
type Config = format.Config

// CanSend reports whether the mode has a modulator.
func (m *Mode) CanSend() bool { return m.family != nil }

// AutoDetect returns the mode that receives all of this one's family, and tells them apart.
func (m *Mode) AutoDetect() *Mode {
	if m.family == nil {
		return m
	}
	return m.family.all
}

// All returns every mode.
func All() []*Mode { return slices.Clone(table) }

// Default returns the mode to send in unless another is chosen.
func Default() *Mode { return apskRows[apsk.DefaultMode()] }

// ByName returns the mode of a name, in any case. A satellite's framing may be named at any symbol rate, as in
// fsk2400-usp. The empty name gives a mode that only receives, and takes all of qomodem's own.
func ByName(name string) (*Mode, error) {
	if name == "" {
		return anyOwn, nil
	}
	var names []string
	for _, m := range table {
		if strings.EqualFold(m.Name, name) {
			return m, nil
		}
		names = append(names, m.Name)
	}
	if mode, err := downlinkNamed(name); mode != nil || err != nil {
		return mode, err
	}
	hint := suggest.Hint(name, append(names, Ladders()...))
	return nil, fmt.Errorf("no mode is named %q%s; 'qomodem modes' lists them", name, hint)
}

// Ladder is the modes among which a station chooses by itself, the slowest first.
type Ladder []*Mode

// The names of the ladders: that of the full width, and that for an SSB rig.
const (
	Auto    = "auto"
	AutoRig = "auto-rig"
)

// Ladders returns the names of the ladders.
func Ladders() []string { return []string{Auto, AutoRig} }

// LadderNamed returns a ladder, or nil for any other name.
func LadderNamed(name string) (rungs Ladder) {
	for _, m := range table {
		if m.Ladder == name && name != "" {
			rungs = append(rungs, m)
		}
	}
	return rungs
}

// Narrow returns the mode for the narrow digital segment, and for a signal too weak for any ladder.
func Narrow() *Mode { return narrow }

var narrow = table[slices.IndexFunc(table, func(m *Mode) bool { return m.CanSend() && m.BandwidthHz <= NarrowHz })]

// WithNarrow returns the ladder with the narrow mode as its lowest rung.
func (l Ladder) WithNarrow() Ladder { return slices.Compact(slices.Concat(Ladder{Narrow()}, l)) }

// LowPeakRiseDB returns by how much the mean power rises when the peaks are reduced.
func (m *Mode) LowPeakRiseDB() float64 {
	if m.LowPeak == nil {
		return 0
	}
	return m.PeakDB - m.LowPeak.PeakDB
}

// Fastest returns the fastest mode that a C/N0 carries, or else the slowest.
func (l Ladder) Fastest(cn0dB float64) *Mode {
	for _, mode := range slices.Backward(l) {
		if mode.ThresholdCN0dB <= cn0dB {
			return mode
		}
	}
	return l[0]
}
