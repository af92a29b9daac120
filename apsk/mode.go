// Package apsk is the qomodem waveform: a modulator and a receiver for 2570 baud
// 32APSK with BPSK pilots and an LDPC code, and its slower and faster kin. docs/developers/on-air.md specifies it.
//
// Both are plain streaming types, with no goroutines, clocks or I/O, and neither
// is safe for concurrent use.
package apsk

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/internal/dsp/shaping"
	"github.com/qomodem/qomodem/ldpc"
	"github.com/qomodem/qomodem/pilots"
)

const (
	// AudioCentreHz is where the signal usually lies in audio.
	AudioCentreHz = 1500
	// DataSymbols is the number of symbols in a frame that are not pilots.
	DataSymbols = pilots.DataSymbols
)

// pulse is a symbol rate, and the root-raised-cosine pulse of each symbol.
type pulse struct {
	symbolRateHz, rollOff float64
	// halfSpan is where the pulse is cut, in symbols. A roll-off of 0.05 needs 64 to
	// keep the intersymbol interference 55 dB down.
	halfSpan int
}

func (p pulse) kernel(samplesPerSymbol float64) dsp.Kernel {
	return dsp.RootRaisedCosine(p.rollOff, samplesPerSymbol, float64(p.halfSpan))
}

// narrow reports whether the pulse is for the band plan's narrow segment.
func (p pulse) narrow() bool { return p == narrowPulse }

// Mode is a symbol rate, a constellation and a code. Each mode has a pilot
// sequence of its own, by which a receiver tells them apart.
type Mode struct {
	name, description string
	pulse
	thresholdCN0dB float64
	lowPeakCN0dB   float64
	pilots         pilots.Sequence
	*coding
}

// coding is how a mode puts a message into its data symbols.
type coding struct {
	// table names the file in docs/developers/codes.
	table         string
	constellation *constellation.Constellation
	design        ldpc.Design
	crest         crest
	shaper        *shaping.Matcher // nil for a uniform constellation

	// These are built on first use.
	code    func() *ldpc.Code
	encoder func() *ldpc.Encoder
	edges   func() []edge
}

func newCoding(table string, c *constellation.Constellation, peaks crest, design ldpc.Design) *coding {
	code := sync.OnceValue(func() *ldpc.Code { return must(ldpc.Construct(design)) })
	encoder := sync.OnceValue(func() *ldpc.Encoder { return ldpc.NewEncoder(code()) })
	edges := sync.OnceValue(func() []edge { return edgesOf(code()) })
	return &coding{
		table: table, constellation: c, crest: peaks, design: design, code: code, encoder: encoder, edges: edges,
	}
}

func newMode(
	name string, sequence int, p pulse, c *coding, thresholdCN0dB, lowPeakCN0dB float64, description string,
) *Mode {
	return &Mode{
		name: name, description: description, pulse: p, thresholdCN0dB: thresholdCN0dB,
		lowPeakCN0dB: lowPeakCN0dB, pilots: must(pilots.NewSequence(sequence)), coding: c,
	}
}

// must is for calls that fail only if the table of modes is wrong.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Modes returns all the modes: those of 2570 baud from the slowest to the fastest, likewise
// those for an SSB rig, and then the narrow one and the fastest of all.
func Modes() []*Mode { return slices.Clone(modes) }

// DefaultMode returns the mode named 32apsk.
func DefaultMode() *Mode { return mode32APSK }

// ModeByName returns the mode of a name, in any case.
func ModeByName(name string) (*Mode, error) {
	var names []string
	for _, m := range modes {
		if strings.EqualFold(m.name, name) {
			return m, nil
		}
		names = append(names, m.name)
	}
	return nil, fmt.Errorf("no mode is named %q; there are %s", name, strings.Join(names, ", "))
}

// Name returns the name that the command line uses.
func (m *Mode) Name() string { return m.name }

// Description returns one line about the mode.
func (m *Mode) Description() string { return m.description }

// SymbolRateHz returns the symbol rate.
func (m *Mode) SymbolRateHz() float64 { return m.symbolRateHz }

// BandwidthHz returns the width of the signal, edge to edge.
func (m *Mode) BandwidthHz() float64 { return m.symbolRateHz * (1 + m.rollOff) }

// FrameSeconds returns the length of a frame.
func (m *Mode) FrameSeconds() float64 { return pilots.FrameSymbols / m.symbolRateHz }

// PayloadBytes returns how much a frame carries.
func (m *Mode) PayloadBytes() int { return m.messageBits()/8 - headerBytes - crcBytes }

// BitRate returns the payload rate in bit/s.
func (m *Mode) BitRate() float64 { return float64(8*m.PayloadBytes()) / m.FrameSeconds() }

// ThresholdCN0dB returns the C/N0, in dB-Hz, at which the receiver was measured
// to lose 1 % of frames in white noise; for a rig's mode, through a rig's filter.
func (m *Mode) ThresholdCN0dB() float64 { return m.thresholdCN0dB }

// Points returns the constellation by label, at unit mean power.
func (m *Mode) Points() []complex64 { return slices.Clone(m.constellation.Points) }

// Probabilities returns how often each point is sent, by label.
func (m *Mode) Probabilities() []float64 { return slices.Clone(m.constellation.Probabilities) }

// Code returns the mode's LDPC code.
func (m *Mode) Code() *ldpc.Code { return m.code() }
