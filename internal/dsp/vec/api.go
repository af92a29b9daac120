package vec

// DotReal returns the sum of x[i] times tap i, over all the taps.
func DotReal(x []complex64, taps PairedTaps) complex64 {
	if Accelerated && len(taps) > 0 {
		_ = x[len(taps)/2-1]
		return dotRealAVX(&x[0], &taps[0], len(taps))
	}
	return dotRealGo(x, taps)
}

// DotConj returns the sum of a[i] times the conjugate of b[i], over all of a.
func DotConj(a, b []complex64) complex64 {
	n := len(a) &^ 3
	if !Accelerated || n == 0 {
		return dotConjGo(a, b)
	}
	_ = b[len(a)-1]
	return dotConjAVX(&a[0], &b[0], 2*n) + dotConjGo(a[n:], b[n:])
}

// Correlate sets dst[i] to the sum over k of taps[k]*x[i+k*stride]. With Floats
// and a stride of 2 it filters complex samples. dst must not overlap x.
func Correlate(dst, x, taps []float32, stride int) {
	if len(dst) == 0 {
		return
	}
	if !Accelerated || len(taps) == 0 {
		correlateGo(dst, x, taps, stride)
		return
	}
	_ = x[len(dst)-1+(len(taps)-1)*stride]
	correlateAVX(&dst[0], &x[0], &taps[0], len(dst), len(taps), stride)
}

// MulComplex sets dst[i] = a[i]*b[i]*scale.
func MulComplex(dst, a, b []complex64, scale complex64) {
	if n := len(dst); Accelerated && n > 0 {
		_, _ = a[n-1], b[n-1]
		mulComplexAVX(&dst[0], &a[0], &b[0], 2*n, real(scale), imag(scale))
		return
	}
	mulComplexGo(dst, a, b, scale)
}

// Mul sets dst[i] = a[i]*b[i].
func Mul(dst, a, b []float32) {
	if n := len(dst); Accelerated && n > 0 {
		_, _ = a[n-1], b[n-1]
		mulAVX(&dst[0], &a[0], &b[0], n)
		return
	}
	mulGo(dst, a, b)
}

// AddScaled sets dst[i] = a[i] + scale*b[i].
func AddScaled(dst, a, b []float32, scale float32) {
	if n := len(dst); Accelerated && n > 0 {
		_, _ = a[n-1], b[n-1]
		addScaledAVX(&dst[0], &a[0], &b[0], n, scale)
		return
	}
	addScaledGo(dst, a, b, scale)
}

// Max sets dst[i] to the greater of a[i] and b[i].
func Max(dst, a, b []float32) {
	if n := len(dst); Accelerated && n > 0 {
		_, _ = a[n-1], b[n-1]
		maxAVX(&dst[0], &a[0], &b[0], n)
		return
	}
	maxGo(dst, a, b)
}

// Plane sets dst[i] = a*x[i] + b*y[i] + c.
func Plane(dst, x, y []float32, a, b, c float32) {
	if n := len(dst); Accelerated && n > 0 {
		_, _ = x[n-1], y[n-1]
		planeAVX(&dst[0], &x[0], &y[0], n, a, b, c)
		return
	}
	planeGo(dst, x, y, a, b, c)
}

// Exp sets dst[i] to the exponential of x[i], or of floor where that is greater.
func Exp(dst, x []float32, floor float32) {
	floor = max(floor, expMin)
	if n := len(dst); Accelerated && n > 0 {
		_ = x[n-1]
		expAVX(&dst[0], &x[0], n, floor)
		return
	}
	expGo(dst, x, floor)
}

// Log sets dst[i] to the natural logarithm of x[i], a positive normal number.
func Log(dst, x []float32) {
	if n := len(dst); Accelerated && n > 0 {
		_ = x[n-1]
		logAVX(&dst[0], &x[0], n)
		return
	}
	logGo(dst, x)
}
