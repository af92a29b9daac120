package fm

import (
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// The spike is judged in a band of about judgedHz, so that neither noise nor signals far from it count.
	judgedHz = 12000
	// It is measured anew after each block, as a mean over about memoryBlocks.
	blockSeconds, memoryBlocks = 0.05, 20
	// One with less than leastShare of the band's power does no harm, and is left.
	leastShare = 0.01
	// leastBeat lies between the 1 of a spike, and the noise's share of the band that a signal's own carrier gives.
	leastBeat = 0.8
)

// DCBlocker subtracts an SDR's DC spike from I/Q, where it would capture a discriminator. Without a spike its
// output is its input. It adds no delay, and acts from the second block on.
//
// A signal that is tuned to exactly 0 Hz may have a line there too, which must stay. The envelope tells the two
// apart: a spike beats with all else in the band, whereas FM's own carrier is what keeps its envelope steady.
type DCBlocker struct {
	// A run of input samples is summed into one of the band, and blockRuns of those make a block.
	run, blockRuns int
	inRun, inBlock int
	runSum         complex128
	// These are the block's sums of x, |x|² and x|x|².
	sum, skewSum complex128
	powerSum     float64
	// The rest are means over the latest blocks: of x, of the power about it, of the square of a block's mean,
	// and of that square times how much the envelope beats with it.
	blocks            int
	mean              complex128
	power, line, beat float64
	spike             complex64
}

// NewDCBlocker returns a blocker for a sample rate.
func NewDCBlocker(rateHz float64) *DCBlocker {
	run := max(int(rateHz/judgedHz), 1)
	return &DCBlocker{run: run, blockRuns: int(blockSeconds*rateHz)/run + 1}
}

// Process appends the input to dst, through dsp.Sanitise and less the spike. dst may be in[:0].
func (b *DCBlocker) Process(dst, in []complex64) []complex64 {
	dst = append(dst, in...)
	out := dst[len(dst)-len(in):]
	dsp.Sanitise(out)
	for i, x := range out {
		out[i] -= b.spike
		b.runSum += complex128(x)
		b.inRun++
		if b.inRun == b.run {
			b.endRun()
		}
	}
	return dst
}

func (b *DCBlocker) endRun() {
	x := scale(b.runSum, 1/float64(b.run))
	b.runSum, b.inRun = 0, 0
	b.sum, b.powerSum, b.skewSum = b.sum+x, b.powerSum+square(x), b.skewSum+scale(x, square(x))
	b.inBlock++
	if b.inBlock == b.blockRuns {
		b.endBlock()
	}
}

func (b *DCBlocker) endBlock() {
	each := 1 / float64(b.blockRuns)
	mean, total, skew := scale(b.sum, each), b.powerSum*each, scale(b.skewSum, each)
	b.sum, b.powerSum, b.skewSum, b.inBlock = 0, 0, 0, 0

	// Beside a spike, the covariance of x and |x|² is the spike times the power of the rest.
	const precision = 1e-9
	power, beat := total-square(mean), square(mean)
	if power > precision*total {
		beat = real((skew-scale(mean, total))*cmplx.Conj(mean)) / power
	}
	b.blocks = min(b.blocks+1, memoryBlocks)
	weight := 1 / float64(b.blocks)
	b.mean += scale(mean-b.mean, weight)
	b.power += weight * (power - b.power)
	b.line += weight * (square(mean) - b.line)
	b.beat += weight * (beat - b.beat)
	b.spike = 0
	if square(b.mean) > leastShare*b.power && b.beat > leastBeat*b.line {
		b.spike = complex64(b.mean)
	}
}

func square(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }

func scale(x complex128, gain float64) complex128 { return complex(real(x)*gain, imag(x)*gain) }
