package vec

// Radix4 is one pass of a Stockham FFT, from src to dst, which must not overlap.
// It splits stride interleaved transforms of n = len(src)/stride points into four
// times as many. twiddles holds exp(-2πi·k·p/n) for p below n/4, in three runs:
// k = 1, 2 and 3. len(src) is a power of two, and stride a power of four.
func Radix4(dst, src, twiddles []complex64, stride int) {
	quarter := len(src) / 4
	if !Accelerated || quarter < 4 {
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

func radix4Go(dst, src, twiddles []complex64, stride int) {
	mul := func(a, b complex64) complex64 {
		return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
	}
	quarter := len(src) / 4
	groups := quarter / stride
	for p := range groups {
		w1, w2, w3 := twiddles[p], twiddles[groups+p], twiddles[2*groups+p]
		in, out := src[p*stride:], dst[4*p*stride:]
		for q := range stride {
			a, b, c, d := in[q], in[q+quarter], in[q+2*quarter], in[q+3*quarter]
			turned := complex(imag(d)-imag(b), real(b)-real(d))
			out[q] = (a + c) + (b + d)
			out[q+stride] = mul(a-c-turned, w1)
			out[q+2*stride] = mul((a+c)-(b+d), w2)
			out[q+3*stride] = mul(a-c+turned, w3)
		}
	}
}

// MaxPower returns the greatest squared magnitude in x, or 0 if x is empty.
func MaxPower(x []complex64) (greatest float32) {
	if n := len(x) &^ 7; Accelerated && n > 0 {
		greatest, x = maxPowerAVX(&x[0], n), x[n:]
	}
	for _, v := range x {
		greatest = max(greatest, real(v)*real(v)+imag(v)*imag(v))
	}
	return greatest
}
