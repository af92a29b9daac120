package channeliser

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// The worst of receivers leaves an image at least imageRatio under its signal.
	imageRatio = 4
	// The LNB's drift hardly changes within steadySeconds.
	steadySeconds = 0.6
)

// ImageShare returns how much of the power in a span, between two times, is the image of what lies as far on
// the other side of axisHz, where the receiver's own 0 Hz is. That is from 0 to about 1.
//
// An imbalance of I and Q adds a little of the signal's conjugate. The product of the two sides is then a
// steady tone, and for any other pair of signals is noise (Anttila, Valkama and Renfors, "Circularity-based
// I/Q imbalance compensation in wideband direct-conversion receivers", 2008).
func (b *Bank) ImageShare(span Span, axisHz, fromSeconds, toSeconds float64) float64 {
	bin := func(hz float64) int { return int(math.Round(hz/b.BinHz())) - b.firstBin }
	// The image of a bin is axis less that bin, or beside that if the axis has drifted.
	low, high, axis := bin(span.LowHz), bin(span.HighHz), bin(2*axisHz)-b.firstBin
	first := max(int64(fromSeconds/b.BlockSeconds())+1, b.blocks-int64(len(b.spectra)), 0)
	end := min(int64(toSeconds/b.BlockSeconds()), b.blocks)
	if min(low, axis-high-1) < 1 || max(high, axis-low+1) > len(b.spectra[0])-2 || end-first < 3 {
		return 0
	}
	var here, there float64
	var bins []complex64
	for block := first; block < end; block++ {
		bins = b.hann(bins, block, low, high)
		here += vec.Energy(vec.Floats(bins))
		bins = b.hann(bins, block, axis-high, axis-low)
		there += vec.Energy(vec.Floats(bins))
	}
	if there <= imageRatio*here || here == 0 {
		return 0
	}
	var tone float64
	for drift := -1; drift <= 1; drift++ {
		tone = max(tone, b.toneOfProduct(low, high, axis+drift, first, end))
	}
	return tone * float64(end-first) * float64(end-first) / (here * there)
}

// toneOfProduct returns the power of the steady part of the product of some bins and their mirror
// images. It compares blocks that do not overlap, so that neither noise nor the tone's frequency counts.
func (b *Bank) toneOfProduct(low, high, axis int, first, end int64) (power float64) {
	products := make([]complex128, end-first)
	var here, there []complex64
	for n := range products {
		here, there = b.hann(here, first+int64(n), low, high), b.hann(there, first+int64(n), axis-high, axis-low)
		for i, v := range here {
			products[n] += complex128(dsp.Mul(v, there[len(there)-1-i]))
		}
	}
	var sum complex128
	steadyBlocks := int(steadySeconds / b.BlockSeconds())
	for n := 2; n < len(products); n++ {
		sum += products[n] * cmplx.Conj(products[n-2])
		if n%steadyBlocks == 0 || n == len(products)-1 {
			power, sum = power+cmplx.Abs(sum), 0
		}
	}
	return power / float64(len(products)-2)
}
