package vec

// DotReal returns the sum of x[i] times tap i, over all the taps.
func DotReal(x []complex64, taps PairedTaps) complex64 { return dotReal(x, taps) }

// DotConj returns the sum of a[i] times the conjugate of b[i], over all of a.
func DotConj(a, b []complex64) complex64 { return dotConj(a, b) }

// Correlate sets dst[i] to the sum over k of taps[k]*x[i+k*stride]. With Floats
// and a stride of 2 it filters complex samples. dst must not overlap x.
func Correlate(dst, x, taps []float32, stride int) { correlate(dst, x, taps, stride) }

// MulComplex sets dst[i] = a[i]*b[i]*scale.
func MulComplex(dst, a, b []complex64, scale complex64) { mulComplex(dst, a, b, scale) }

// Mul sets dst[i] = a[i]*b[i].
func Mul(dst, a, b []float32) { mul(dst, a, b) }

// AddScaled sets dst[i] = a[i] + scale*b[i].
func AddScaled(dst, a, b []float32, scale float32) { addScaled(dst, a, b, scale) }

// Max sets dst[i] to the greater of a[i] and b[i].
func Max(dst, a, b []float32) { greater(dst, a, b) }

// Plane sets dst[i] = a*x[i] + b*y[i] + c.
func Plane(dst, x, y []float32, a, b, c float32) { plane(dst, x, y, a, b, c) }

// Exp sets dst[i] to the exponential of x[i], or of floor where that is greater.
func Exp(dst, x []float32, floor float32) { exp(dst, x, max(floor, expMin)) }

// Log sets dst[i] to the natural logarithm of x[i], a positive normal number.
func Log(dst, x []float32) { log(dst, x) }
