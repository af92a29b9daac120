// Package channeliser cuts any number of narrow channels out of a wide stream, and finds the
// data signals in it, all from one Fourier transform of the whole band.
//
// It is a fast-convolution filter bank (Borgerding, "Turning overlap-save into a multiband
// mixing, downsampling filter bank", 2006). A channel costs only a small inverse transform,
// may lie anywhere, and may begin in the past, since the latest spectra are kept.
package channeliser

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// maxBinHz resolves the gap between neighbours on a 3 kHz grid, and leaves room for a
	// filter that falls within that gap.
	maxBinHz = 40
	// A channel is flat to passHz on each side, and shut from stopHz.
	passHz, stopHz = 1430, 1780
	// A wide one holds all that lies above one of FT8's dials.
	widePassHz, wideStopHz = 1900, 2200
	// leastChannelHz leaves a signal room to drift.
	leastChannelHz = 4500
	// MaxSpanHz is the most of a wider input, about its centre, that a Bank covers.
	MaxSpanHz = 2.5e6
	// maxRateHz bounds the size of the transform.
	maxRateHz = 20e6
)

// Bank keeps the spectra of the latest half-overlapping blocks. Block n is centred on sample
// n·hop. Channels may read it at the same time, but not while it is fed.
type Bank struct {
	rateHz         float64
	fft            *dsp.FFT
	window, buffer []complex64
	filled         int // of window
	// spectra is a ring. Each holds bins from firstBin up, which is negative unless the input is audio.
	spectra  [][]packed
	latest   []complex64 // the last of them, as it was computed
	firstBin int
	blocks   int64
	// These are of a channel, from its centre outwards.
	response, wideResponse []float32
}

// NewBank returns a bank that keeps so many seconds of an input.
func NewBank(rateHz float64, audio bool, keptSeconds float64) (*Bank, error) {
	if !takes(rateHz) {
		return nil, fmt.Errorf("scanning needs 8000 to %.0f S/s, not %.10g", maxRateHz, rateHz)
	}
	size, firstBin, bins, blocks := bankShape(rateHz, audio, keptSeconds)
	b := &Bank{
		rateHz: rateHz, fft: dsp.NewFFT(size), window: make([]complex64, size), buffer: make([]complex64, size),
		filled: size / 2, firstBin: firstBin, spectra: make([][]packed, blocks), latest: make([]complex64, bins),
	}
	for i := range b.spectra {
		b.spectra[i] = make([]packed, bins)
		clear(b.spectra[i]) // The system counts memory as taken only once it is written.
	}
	b.response, b.wideResponse = b.lowPass(passHz, stopHz), b.lowPass(widePassHz, wideStopHz)
	return b, nil
}

func takes(rateHz float64) bool { return rateHz >= 8000 && rateHz <= maxRateHz }

// bankShape returns the size of the transform, which of its bins are kept, and of how many blocks.
func bankShape(rateHz float64, audio bool, keptSeconds float64) (size, firstBin, bins, blocks int) {
	size = dsp.NextPowerOfTwo(int(math.Ceil(rateHz / maxBinHz)))
	binHz := rateHz / float64(size)
	half := min(size/2, int(MaxSpanHz/2/binHz))
	if !audio {
		firstBin = -half
	}
	return size, firstBin, half - firstBin, int(keptSeconds/(0.5/binHz)) + 1
}

// BankBytes returns the size of the spectra that NewBank would keep.
func BankBytes(rateHz float64, audio bool, keptSeconds float64) int64 {
	if !takes(rateHz) {
		return 0
	}
	_, _, bins, blocks := bankShape(rateHz, audio, keptSeconds)
	return int64(bins) * int64(blocks) * packedBytes
}

func (b *Bank) lowPass(flatHz, shutHz float64) (response []float32) {
	taps := dsp.LowPass(b.ChannelRateHz(), flatHz, shutHz).Taps()
	for bin := range int(shutHz/b.BinHz()) + 1 {
		var gain float64
		for i, tap := range taps {
			gain += float64(tap) * math.Cos(2*math.Pi*float64(bin*(i-len(taps)/2))/float64(b.channelSize()))
		}
		response = append(response, float32(gain))
	}
	return response
}

// BinHz returns the spacing of the places at which a channel may lie.
func (b *Bank) BinHz() float64 { return b.rateHz / float64(len(b.window)) }

// BlockSeconds returns the time from one block to the next.
func (b *Bank) BlockSeconds() float64 { return 0.5 / b.BinHz() }

// Seconds returns how far the channels can be read.
func (b *Bank) Seconds() float64 { return (float64(b.blocks) - 0.5) * b.BlockSeconds() }

// Span returns the frequencies that the bank covers.
func (b *Bank) Span() Span {
	return Span{float64(b.firstBin) * b.BinHz(), float64(b.firstBin+len(b.spectra[0])) * b.BinHz()}
}

func (b *Bank) channelSize() int {
	return dsp.NextPowerOfTwo(int(math.Ceil(leastChannelHz / b.BinHz())))
}

// ChannelRateHz returns the sample rate of every channel.
func (b *Bank) ChannelRateHz() float64 { return float64(b.channelSize()) * b.BinHz() }

// Feed takes samples up to the end of a block. It returns the rest, and whether one ended.
func (b *Bank) Feed(samples []complex64) (rest []complex64, ended bool) {
	n, size := copy(b.window[b.filled:], samples), len(b.window)
	b.filled += n
	if b.filled < size {
		return nil, false
	}
	copy(b.buffer, b.window)
	b.filled = copy(b.window, b.window[size/2:])
	b.fft.Forward(b.buffer)
	copy(b.latest[copy(b.latest, b.buffer[size+b.firstBin:]):], b.buffer)
	pack(b.spectrum(b.blocks), b.latest)
	b.blocks++
	return samples[n:], true
}

func (b *Bank) spectrum(block int64) []packed { return b.spectra[block%int64(len(b.spectra))] }

// Span is a stretch of frequencies.
type Span struct{ LowHz, HighHz float64 }

// Holds reports whether a frequency lies within the span.
func (s Span) Holds(hz float64) bool { return hz >= s.LowHz && hz <= s.HighHz }
