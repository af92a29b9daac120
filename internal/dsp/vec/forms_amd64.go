//go:build !purego

package vec

import "golang.org/x/sys/cpu"

// Each kernel's choice of form on amd64.

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func dotReal(x []complex64, taps PairedTaps) complex64 {
	if hasAVX2 && len(taps) > 0 {
		_ = x[len(taps)/2-1]
		return dotRealAVX(&x[0], &taps[0], len(taps))
	}
	return dotRealGo(x, taps)
}

func dotConj(a, b []complex64) complex64 {
	n := len(a) &^ 3
	if !hasAVX2 || n == 0 {
		return dotConjGo(a, b)
	}
	_ = b[len(a)-1]
	return dotConjAVX(&a[0], &b[0], 2*n) + dotConjGo(a[n:], b[n:])
}

func correlate(dst, x, taps []float32, stride int) {
	if len(dst) == 0 {
		return
	}
	if !hasAVX2 || len(taps) == 0 {
		correlateGo(dst, x, taps, stride)
		return
	}
	_ = x[len(dst)-1+(len(taps)-1)*stride]
	correlateAVX(&dst[0], &x[0], &taps[0], len(dst), len(taps), stride)
}

func mulComplex(dst, a, b []complex64, scale complex64) {
	if n := len(dst); hasAVX2 && n > 0 {
		_, _ = a[n-1], b[n-1]
		mulComplexAVX(&dst[0], &a[0], &b[0], 2*n, real(scale), imag(scale))
		return
	}
	mulComplexGo(dst, a, b, scale)
}

func mul(dst, a, b []float32) {
	if n := len(dst); hasAVX2 && n > 0 {
		_, _ = a[n-1], b[n-1]
		mulAVX(&dst[0], &a[0], &b[0], n)
		return
	}
	mulGo(dst, a, b)
}

func addScaled(dst, a, b []float32, scale float32) {
	if n := len(dst); hasAVX2 && n > 0 {
		_, _ = a[n-1], b[n-1]
		addScaledAVX(&dst[0], &a[0], &b[0], n, scale)
		return
	}
	addScaledGo(dst, a, b, scale)
}

func greater(dst, a, b []float32) {
	if n := len(dst); hasAVX2 && n > 0 {
		_, _ = a[n-1], b[n-1]
		maxAVX(&dst[0], &a[0], &b[0], n)
		return
	}
	maxGo(dst, a, b)
}

func plane(dst, x, y []float32, a, b, c float32) {
	if n := len(dst); hasAVX2 && n > 0 {
		_, _ = x[n-1], y[n-1]
		planeAVX(&dst[0], &x[0], &y[0], n, a, b, c)
		return
	}
	planeGo(dst, x, y, a, b, c)
}

func exp(dst, x []float32, floor float32) {
	if n := len(dst); hasAVX2 && n > 0 {
		_ = x[n-1]
		expAVX(&dst[0], &x[0], n, floor)
		return
	}
	expGo(dst, x, floor)
}

func log(dst, x []float32) {
	if n := len(dst); hasAVX2 && n > 0 {
		_ = x[n-1]
		logAVX(&dst[0], &x[0], n)
		return
	}
	logGo(dst, x)
}

func dotRealEach(dst, x []complex64, bank PairedTaps, width int, places []Place) {
	if !hasAVX2 || len(dst) == 0 || width == 0 {
		dotRealEachGo(dst, x, bank, width, places)
		return
	}
	checkPlaces(x, bank, width, places)
	dotRealEachAVX(&dst[0], &x[0], &bank[0], &places[0], len(dst), width)
}

func dotConjBlocks(dst, a, b []complex64, block int) {
	if n := len(dst) * block; hasAVX2 && n > 0 {
		_, _ = a[n-1], b[n-1]
		dotConjBlocksAVX(&dst[0], &a[0], &b[0], len(dst), 2*block)
		return
	}
	dotConjBlocksGo(dst, a, b, block)
}

func mulConj(dst, a, b []complex64) {
	if n := len(dst); hasAVX2 && n > 0 {
		_, _ = a[n-1], b[n-1]
		mulConjAVX(&dst[0], &a[0], &b[0], 2*n)
		return
	}
	mulConjGo(dst, a, b)
}

func addTurned(dst, x []complex64, scale complex64) {
	if n := len(dst); hasAVX2 && n > 0 {
		_ = x[n-1]
		addTurnedAVX(&dst[0], &x[0], 2*n, real(scale), imag(scale))
		return
	}
	addTurnedGo(dst, x, scale)
}

func squaredSizes(dst []float32, x []complex64) {
	if n := len(dst) &^ 7; hasAVX2 && n > 0 {
		squaredSizesAVX(&dst[0], &x[0], n)
		dst, x = dst[n:], x[n:]
	}
	squaredSizesGo(dst, x)
}

func total(x []float32) (sum float32) {
	if n := len(x) &^ 7; hasAVX2 && n > 0 {
		sum, x = totalAVX(&x[0], n), x[n:]
	}
	return sum + totalGo(x)
}

func energy(x []float32) (sum float64) {
	if n := len(x) &^ 15; hasAVX2 && n > 0 {
		sum, x = energyAVX(&x[0], n), x[n:]
	}
	return sum + energyGo(x)
}

func bestGain(r *Runs, to int) float32 {
	if last := to + RunsPadding - 1; hasAVX2 && to > 0 {
		_, _, _, _ = r.Gains[last], r.Re[last], r.Im[last], r.Counts[last]
		return bestRunAVX(&r.Gains[0], &r.Re[0], &r.Im[0], &r.Counts[0], to)
	}
	return bestGainGo(r, to)
}

func radix4(dst, src, twiddles []complex64, stride int) {
	quarter := len(src) / 4
	if !hasAVX2 || quarter < 4 {
		radix4Go(dst, src, twiddles, stride)
		return
	}
	_, _ = dst[len(src)-1], twiddles[3*(quarter/stride)-1]
	if stride == 1 {
		radix4FirstAVX(&dst[0], &src[0], &twiddles[0], quarter)
	} else {
		radix4AVX(&dst[0], &src[0], &twiddles[0], quarter/stride, stride)
	}
}

func maxPower(x []complex64) (greatest float32) {
	if n := len(x) &^ 7; hasAVX2 && n > 0 {
		greatest, x = maxPowerAVX(&x[0], n), x[n:]
	}
	return max(greatest, maxPowerGo(x))
}
