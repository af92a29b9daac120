// Package hsmodem is the waveform of AMSAT-DL's HSModem and of QO-100's multimedia
// beacon: BPSK, QPSK or 8APSK with a sync word and a Reed-Solomon code, and no pilots.
// Package hslink deals with what the frames hold. docs/developers/receiver.md describes the receiver.
package hsmodem

import (
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// RollOff is that of the root-raised-cosine pulse.
	RollOff = 0.2
	// toneHz is the place of the tuning tone, and tonePower its power over the data's.
	toneHz, tonePower = -1400, 1.0 / 32
)

// Mode is a symbol rate and a constellation. Modes compare by address.
type Mode struct {
	// LineRate names the mode. It is about the bits a second, before any overhead.
	LineRate     int
	SymbolRateHz float64
	// OpeningFrames is how often HSModem sends a first block, for its receiver to lock on.
	OpeningFrames int
	// ThresholdCN0dB is where this receiver was measured to lose 1 % of frames. The
	// tuning tone does not count towards C.
	ThresholdCN0dB float64
	*alphabet
}

var modes = []*Mode{
	{1200, 1200, 6, 35.51, bpsk},
	{2400, 2400, 8, 38.59, bpsk},
	{3000, 1500, 10, 39.53, qpsk},
	{4000, 2000, 13, 40.76, qpsk},
	{4410, 2205, 14, 41.19, qpsk},
	{4800, 2400, 15, 41.55, qpsk},
	{5500, 1837.5, 18, 43.80, apsk8},
	{6000, 2000, 19, 44.14, apsk8},
	{6600, 2205, 21, 44.56, apsk8},
	{7200, 2400, 22, 44.96, apsk8},
}

// Modes returns all ten, the slowest first.
func Modes() []*Mode { return slices.Clone(modes) }

// Name returns the name that the command line uses.
func (m *Mode) Name() string { return fmt.Sprintf("hs-%d", m.LineRate) }

// FrameSeconds returns the length of a frame.
func (m *Mode) FrameSeconds() float64 { return float64(m.frameSymbols()) / m.SymbolRateHz }

// BandwidthHz returns the width of the band about the centre that holds the data and
// the tuning tone.
func (m *Mode) BandwidthHz() float64 { return max(m.dataWidthHz(), -2*toneHz) }

func (m *Mode) dataWidthHz() float64 { return (1 + RollOff) * m.SymbolRateHz }

// alphabet is a constellation of unit power.
type alphabet struct {
	// Modulation is its name.
	Modulation string
	bits       int
	// turns is the number of rotations that map it onto itself.
	turns  int
	points []complex64 // by label
}

var (
	bpsk = &alphabet{"BPSK", 1, 2, ring(1, 0, 0, 1)}
	// The labels run round in order: this is no Gray code.
	qpsk = &alphabet{"QPSK", 2, 4, ring(1, math.Pi/4, 0, 1, 2, 3)}
	// Label 0 is the origin.
	apsk8 = &alphabet{"8APSK", 3, 7, ring(math.Sqrt(8.0/7), 0, 4, 1, 3, 2, 6, 7, 5)}
)

// ring puts labels evenly round a circle, anticlockwise from an angle.
func ring(radius, firstRadians float64, labels ...int) []complex64 {
	points := make([]complex64, slices.Max(labels)+1)
	for k, label := range labels {
		points[label] = dsp.Scale(dsp.Phasor(firstRadians+2*math.Pi*float64(k)/float64(len(labels))), float32(radius))
	}
	return points
}

// Points returns the constellation, by label. The caller must not change it.
func (a *alphabet) Points() []complex64 { return a.points }

// TellsSideband reports whether a mirrored signal differs from an upright one.
func (a *alphabet) TellsSideband() bool { return a.bits > 1 }

func (a *alphabet) frameSymbols() int { return 8 * airBytes / a.bits }

func (a *alphabet) syncSymbols() int { return 8 * len(syncWord) / a.bits }

// appendSymbols maps bytes, a multiple of three of them, to points.
func (a *alphabet) appendSymbols(dst []complex64, data []byte) []complex64 {
	for group := range slices.Chunk(data, 3) {
		word := int(group[0])<<16 | int(group[1])<<8 | int(group[2])
		for shift := 24 - a.bits; shift >= 0; shift -= a.bits {
			dst = append(dst, a.points[word>>shift&(len(a.points)-1)])
		}
	}
	return dst
}
