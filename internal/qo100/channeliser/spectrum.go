package channeliser

import "github.com/qomodem/qomodem/internal/dsp"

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
	for n := range powers {
		spectrum := b.spectrum(first + int64(n))
		var sum float32
		for bin := max(low, 1); bin < min(high, len(spectrum)-1); bin++ {
			sum += dsp.Power(hann(spectrum, bin))
		}
		powers[n] = sum
	}
	return powers
}

// PowerGain returns the power that the bins of a block hold, through the Hann window, of a signal of unit power.
func (b *Bank) PowerGain() float64 { return 1.5 * float64(len(b.window)) * float64(len(b.window)) }
