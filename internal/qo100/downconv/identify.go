package downconv

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	identifySamples = 2048 // about half a second
	identifyTicks   = identifySamples/tickSamples + 1 + lagTicks

	// maxOffsetHz keeps clear of the false carriers that the bit clock puts
	// 200 Hz to each side of the true one.
	maxOffsetHz     = 150
	maxDriftHzPerS  = 60
	driftStepHzPerS = 4

	// minCoherence is the least share of the power that squaring must gather in
	// one line. Only a signal with two opposite phases does that.
	minCoherence = 0.5
	// minOpposition is the least anticorrelation of a bit's two chips. It is 1
	// for Manchester code, and at most 0 for other BPSK.
	minOpposition = 0.75
	// A pair of tones can pass those tests, but it either carries no data or has
	// bits of uneven size: mean² over mean square is 0.81 for a sine.
	minReversals = 0.04
	minEvenness  = 0.88
)

// carrier is a frequency that changes steadily.
type carrier struct{ hz, driftHzPerS float64 }

// identify reports whether the output of the chip filter holds the beacon, and
// if so its carrier as of the last sample.
func identify(chips []complex64, rateHz float64) (carrier, bool) {
	x := append([]complex64(nil), chips...)
	dsp.Normalise(x)
	found, coherence := findCarrier(x, rateHz)
	if coherence < minCoherence {
		return carrier{}, false
	}
	found.remove(x, x, rateHz)
	found.hz += found.driftHzPerS * float64(len(x)) / 2 / rateHz
	return found, isManchester(x)
}

// remove writes x to dst without the carrier, whose hz holds at x's middle.
func (c carrier) remove(dst, x []complex64, rateHz float64) {
	for i, v := range x {
		t := float64(i-len(x)/2) / rateHz
		dst[i] = dsp.Mul(v, dsp.Phasor(-2*math.Pi*t*(c.hz+c.driftHzPerS*t/2)))
	}
}

// findCarrier looks for the line at twice the carrier in the square of x, which
// has unit power, at each drift in turn.
func findCarrier(x []complex64, rateHz float64) (best carrier, coherence float64) {
	periodogram, binHz := dsp.NewPeriodogram(len(x)), rateHz/float64(len(x))
	work, spectrum := make([]complex64, len(x)), make([]float64, len(x))
	middle, reach := len(x)/2, int(2*maxOffsetHz/binHz)
	var peak float64
	for drift := float64(-maxDriftHzPerS); drift <= maxDriftHzPerS; drift += driftStepHzPerS {
		carrier{driftHzPerS: drift}.remove(work, x, rateHz)
		for i, v := range work {
			work[i] = dsp.Mul(v, v)
		}
		clear(spectrum)
		periodogram.Add(spectrum, work)
		for bin := middle - reach; bin <= middle+reach; bin++ {
			if left, top, right := spectrum[bin-1], spectrum[bin], spectrum[bin+1]; top > peak {
				place := float64(bin-middle) + dsp.PeakOffset(math.Sqrt(left), math.Sqrt(top), math.Sqrt(right))
				peak, best, coherence = top, carrier{place * binHz / 2, drift}, math.Sqrt(left+top+right)
			}
		}
	}
	return best, coherence
}

// isManchester reports whether x, at 0 Hz, carries Manchester-coded data at the
// beacon's rate, at any timing.
func isManchester(x []complex64) bool {
	for start := range 2 * chipSamples {
		var bits, reversals, size, differences, sums float64
		var previous complex128
		for i := start; i+chipSamples < len(x); i += 2 * chipSamples {
			bit := complex128(x[i] - x[i+chipSamples])
			if real(bit*cmplx.Conj(previous)) < 0 {
				reversals++
			}
			bits, size, previous = bits+1, size+cmplx.Abs(bit), bit
			differences += float64(dsp.Power(complex64(bit)))
			sums += float64(dsp.Power(x[i] + x[i+chipSamples]))
		}
		if differences-sums > minOpposition*(differences+sums) && size*size > minEvenness*bits*differences &&
			min(reversals, bits-reversals) > minReversals*bits {
			return true
		}
	}
	return false
}
