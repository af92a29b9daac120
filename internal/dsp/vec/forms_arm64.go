//go:build !purego

package vec

import (
	"math"
	"unsafe"
)

// Each kernel's choice of form on arm64, where every processor has NEON.

// first points at the first n elements of x, which may be none, and panics if it has fewer.
func first[T any](x []T, n int) *T { return unsafe.SliceData(x[:n:len(x)]) }

func dotReal(x []complex64, taps PairedTaps) complex64 {
	return dotRealNEON(first(x, len(taps)/2), unsafe.SliceData(taps), len(taps))
}

func dotRealEach(dst, x []complex64, bank PairedTaps, width int, places []Place) {
	if len(dst) == 0 || width == 0 {
		clear(dst)
		return
	}
	checkPlaces(x, bank, width, places)
	dotRealEachNEON(&dst[0], &x[0], &bank[0], &places[0], len(dst), width)
}

func dotConj(a, b []complex64) complex64 {
	return dotConjNEON(len(a), unsafe.SliceData(a), first(b, len(a)))
}

func dotConjBlocks(dst, a, b []complex64, block int) {
	n := len(dst) * block
	dotConjBlocksNEON(unsafe.SliceData(dst), first(a, n), first(b, n), len(dst), block)
}

func correlate(dst, x, taps []float32, stride int) {
	if len(dst) == 0 || len(taps) == 0 {
		clear(dst)
		return
	}
	correlateNEON(&dst[0], first(x, len(dst)+(len(taps)-1)*stride), &taps[0], len(dst), len(taps), stride)
}

func mulComplex(dst, a, b []complex64, scale complex64) {
	n := len(dst)
	mulComplexNEON(first(dst, n), first(a, n), first(b, n), n, scale)
}

func mulConj(dst, a, b []complex64) {
	n := len(dst)
	mulConjNEON(first(dst, n), first(a, n), first(b, n), n)
}

func addTurned(dst, x []complex64, scale complex64) {
	n := len(dst)
	addTurnedNEON(first(dst, n), first(x, n), n, scale)
}

func squaredSizes(dst []float32, x []complex64) {
	n := len(dst)
	squaredSizesNEON(first(dst, n), first(x, n), n)
}

func mul(dst, a, b []float32) {
	n := len(dst)
	mulNEON(first(dst, n), first(a, n), first(b, n), n)
}

func addScaled(dst, a, b []float32, scale float32) {
	n := len(dst)
	addScaledNEON(first(dst, n), first(a, n), first(b, n), n, scale)
}

func greater(dst, a, b []float32) {
	n := len(dst)
	maxNEON(first(dst, n), first(a, n), first(b, n), n)
}

func plane(dst, x, y []float32, a, b, c float32) {
	n := len(dst)
	planeNEON(first(dst, n), first(x, n), first(y, n), n, a, b, c)
}

// These are in the order in which elementwise.neon loads them.
var (
	expConstants = [...]float32{
		expMax, math.Log2E, 3 << 22,
		1, ln2, ln2 * ln2 / 2, ln2 * ln2 * ln2 / 6, ln2 * ln2 * ln2 * ln2 / 24, ln2 * ln2 * ln2 * ln2 * ln2 / 120,
	}
	logConstants = [...]float32{math.Sqrt2 / 2, 1, ln2, 2, 2. / 3, 2. / 5}
)

const ln2 = math.Ln2

func exp(dst, x []float32, floor float32) {
	n := len(dst)
	expNEON(first(dst, n), first(x, n), n, &expConstants[0], floor)
}

func log(dst, x []float32) {
	n := len(dst)
	logNEON(first(dst, n), first(x, n), n, &logConstants[0])
}

func total(x []float32) float32 { return totalNEON(unsafe.SliceData(x), len(x)) }

func energy(x []float32) float64 { return energyNEON(unsafe.SliceData(x), len(x)) }

func maxPower(x []complex64) float32 { return maxPowerNEON(unsafe.SliceData(x), len(x)) }

func bestGain(r *Runs, to int) float32 {
	return bestGainNEON(first(r.Gains, to), first(r.Re, to+1), first(r.Im, to+1), first(r.Counts, to+1), to)
}

func radix4(dst, src, twiddles []complex64, stride int) {
	quarter := len(src) / 4
	if quarter < 4 {
		radix4Go(dst, src, twiddles, stride)
		return
	}
	groups := quarter / stride
	_, _ = dst[len(src)-1], twiddles[3*groups-1]
	if stride == 1 {
		radix4FirstNEON(&dst[0], &src[0], &twiddles[0], groups)
	} else {
		radix4NEON(&dst[0], &src[0], &twiddles[0], groups, stride)
	}
}
