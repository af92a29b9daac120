// Package pilots synchronises a receiver to frames in which every 50th symbol is
// a known BPSK pilot.
//
// A [Searcher] finds frames by their pilots. An [Estimator] then works out the
// timing, phase and gain of one whole frame, so that each symbol profits from
// those on both sides of it: first from the pilots alone, then from soft
// decisions on the data. Both take the output of the matched filter at
// [SamplesPerSymbol].
package pilots

import (
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
)

// The layout of a frame.
const (
	Spacing      = 50 // symbols from one pilot to the next; a frame starts with one
	PerFrame     = 31
	FrameSymbols = Spacing * PerFrame
	DataSymbols  = FrameSymbols - PerFrame
)

// SamplesPerSymbol is the nominal rate of the samples that this package takes.
const SamplesPerSymbol = 2

// Sequence is the pilots of one frame, each +1 or -1.
type Sequence [PerFrame]float32

// NewSequence returns one of 32 sequences that correlate little with each other
// at any shift (R. Gold, "Optimal binary sequences for spread spectrum
// multiplexing", 1967). Number 0 is the m-sequence of the 32APSK waveform.
func NewSequence(number int) (Sequence, error) {
	var s Sequence
	if number < 0 || number > PerFrame {
		return s, fmt.Errorf("pilot sequence %d is outside 0 to %d", number, PerFrame)
	}
	bits := fec.Sequence(PerFrame, []byte{1, 1, 1, 1, 1}, 2, 5)
	for i, bit := range bits {
		if number > 0 {
			// Every third bit of an m-sequence of this length is its preferred partner.
			bit ^= bits[3*(i+number)%PerFrame]
		}
		s[i] = 2*float32(bit) - 1
	}
	return s, nil
}

// Insert returns the frame that carries data, which has DataSymbols symbols.
func (s *Sequence) Insert(data []complex64) []complex64 {
	frame := make([]complex64, 0, FrameSymbols)
	for i, pilot := range s {
		frame = append(frame, complex(pilot, 0))
		frame = append(frame, data[i*(Spacing-1):][:Spacing-1]...)
	}
	return frame
}

// AppendData appends to dst the data symbols of a frame of FrameSymbols symbols.
func AppendData(dst, frame []complex64) []complex64 {
	dst = slices.Grow(dst, DataSymbols)
	for i := range PerFrame {
		dst = append(dst, frame[i*Spacing+1:][:Spacing-1]...)
	}
	return dst
}
