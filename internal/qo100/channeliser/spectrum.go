package channeliser

import (
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// Spectrum is the power in each bin through a Hann window, summed over some blocks.
type Spectrum struct {
	// Powers begins at the low end of the bank's span, and is valid until the bank is fed.
	Powers []float32
	Blocks int
}

// Spectrum returns that of the slow survey's look, if one has ended with the latest block. The first are shorter.
func (s *Survey) Spectrum() (_ Spectrum, fresh bool) {
	slow := s.slow
	return Spectrum{slow.raw, int(min(slow.done, lookSlices) * slow.blocksPerSlice)},
		s.bank.blocks%(slicesBetweenLooks*slow.blocksPerSlice) == 0
}

// Envelope returns the power in some bins of a Spectrum, from low up to but not including high, in each block that
// the bank holds from a time on.
func (b *Bank) Envelope(low, high int, fromSeconds float64) []float32 {
	first := min(max(int64(fromSeconds/b.BlockSeconds()), b.blocks-int64(len(b.spectra)), 0), b.blocks)
	powers := make([]float32, b.blocks-first)
	var bins []complex64
	for n := range powers {
		bins = b.hann(bins, first+int64(n), max(low, 1), min(high, len(b.latest)-1)-1)
		powers[n] = float32(vec.Energy(vec.Floats(bins)))
	}
	return powers
}

// hann returns the bins of a block from low to high, in the memory of dst, as they are through a Hann window. That
// keeps out strong neighbours. There must be one more bin on each side.
func (b *Bank) hann(dst []complex64, block int64, low, high int) []complex64 {
	if high < low {
		return dst[:0]
	}
	dst = dsp.Resize(dst, high-low+1)
	spectrum := b.spectrum(block)[low-1:]
	below, here := spectrum[0].value(), spectrum[1].value()
	for i, bin := range spectrum[2:][:len(dst)] {
		above := bin.value()
		dst[i], below, here = here-dsp.Scale(below+above, 0.5), here, above
	}
	return dst
}

// PowerGain returns the power that the bins of a block hold, through the Hann window, of a signal of unit power.
func (b *Bank) PowerGain() float64 { return 1.5 * float64(len(b.window)) * float64(len(b.window)) }
